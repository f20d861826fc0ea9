// `tsinput quirks` and `tsinput measure`, which examine a recording or live devices without
// replaying them.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { loadInspection, type InspectedRecording } from "../platform/index.js";
import { chooseDevices } from "../recording/index.js";
import {
  emergencyCleanup,
  eventDeviceAt,
  listEventDevices,
  seatOf,
  TsinputError,
  type UdevDevice,
} from "../system/index.js";
import {
  MEASUREMENTS,
  measureRecording,
  quirksJson,
  quirksOfLiveDevices,
  quirksOfRecording,
  quirksText,
  suits,
  type MeasurementName,
  type SizeMm,
} from "../tools/index.js";
import { usageError } from "./arguments.js";
import { printAll } from "./output.js";
import { recordUntilInterrupted } from "./record.js";
import {
  loggerFor,
  recordingOptions,
  refuseRecordingFlags,
  type RecordingFlags,
  type SourceFlags,
} from "./source.js";

type InspectFlags = SourceFlags & RecordingFlags;

export interface QuirksFlags extends InspectFlags {
  readonly format: "text" | "json";
}

export interface MeasureFlags extends InspectFlags {
  readonly size?: SizeMm;
}

const isRecording = (operand: string | undefined): operand is string =>
  operand !== undefined && !operand.startsWith("/dev/input/");

/** Reads a recording, and keeps the devices that --device names. */
async function inspect(recording: string, flags: InspectFlags): Promise<InspectedRecording> {
  const { inspectRecording } = await loadInspection();
  const options = { recording, ...recordingOptions(flags, flags.device) };
  const whole = await inspectRecording(options, loggerFor(flags));
  const devices = flags.device?.flatMap((wanted) =>
    chooseDevices(whole.devices, [wanted], ({ node, description: { name } }) => ({ node, name })),
  );
  return { ...whole, devices: devices ?? whole.devices };
}

/** Returns the live devices that are named, or else those of the seat that are `wanted`. */
function liveDevices(
  operand: string | undefined,
  flags: InspectFlags,
  wanted: (device: UdevDevice) => boolean,
): UdevDevice[] {
  const named = [...(operand === undefined ? [] : [operand]), ...(flags.device ?? [])];
  if (named.length > 0) return named.map(eventDeviceAt);
  return listEventDevices().filter((it) => wanted(it) && seatOf(it) === (flags.udev ?? seatOf(it)));
}

export async function quirks(operand: string | undefined, flags: QuirksFlags): Promise<void> {
  if (!isRecording(operand)) refuseRecordingFlags(flags);
  const found = await (isRecording(operand)
    ? quirksOfRecording(await inspect(operand, flags))
    : quirksOfLiveDevices(
        liveDevices(operand, flags, ({ properties }) => "ID_INPUT" in properties),
      ));
  await printAll(flags.format === "json" ? quirksJson(found) : quirksText(found));
}

/** Records the live devices until Ctrl+C, with their keys masked, and reads that recording. */
async function inspectLive(
  name: MeasurementName,
  operand: string | undefined,
  flags: InspectFlags,
): Promise<InspectedRecording> {
  const nodes = liveDevices(operand, flags, (device) => suits(name, device)).map(
    ({ node }) => node,
  );
  if (nodes.length === 0)
    throw new TsinputError("NO_DEVICES", `This machine has no device to measure for ${name}.`);
  const folder = mkdtempSync(path.join(tmpdir(), "tsinput-measure-"));
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  const forget = emergencyCleanup.add(remove);
  try {
    const outputFile = path.join(folder, "recording.yml");
    const source = { console: flags.console, verbose: flags.verbose };
    await recordUntilInterrupted(nodes, { ...source, outputFile }, MEASUREMENTS[name].instruction);
    return await inspect(outputFile, { ...flags, device: undefined });
  } finally {
    forget();
    remove();
  }
}

export async function measure(
  name: MeasurementName,
  operand: string | undefined,
  flags: MeasureFlags,
): Promise<void> {
  if (flags.size && name !== "touchpad-size") throw usageError("--size is for touchpad-size.");
  const recording = await (isRecording(operand)
    ? inspect(operand, flags)
    : inspectLive(name, operand, flags));
  await printAll(await measureRecording(name, recording, flags.size));
}
