// `tsinput record`: records live devices in the format of `libinput record`.
import type { Destination } from "../recording/index.js";
import {
  codeOf,
  emergencyCleanup,
  eventDeviceAt,
  listEventDevices,
  seatOf,
  TsinputError,
} from "../system/index.js";
import { Recorder } from "../tools/index.js";
import { usageError } from "./arguments.js";
import { checkFile } from "./output-file.js";
import { printNotice } from "./output.js";
import { loggerFor, namedDevices, withConsole, type SourceFlags } from "./source.js";

export interface RecordFlags extends SourceFlags {
  readonly outputFile?: string;
  readonly force?: boolean;
  readonly showKeycodes?: boolean;
  readonly last?: number;
}

const ENDING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Records until Ctrl+C, and returns the number of frames. `instruction` is printed at the start. */
export async function recordUntilInterrupted(
  operands: string[],
  flags: RecordFlags,
  instruction?: string,
): Promise<number> {
  const { outputFile = "-", last, showKeycodes = false } = flags;
  if (last !== undefined && !(last > 0)) throw usageError(`--last must be above 0, not ${last}.`);
  const toStdout = outputFile === "-";
  const destination: Destination = toStdout
    ? (text) => void process.stdout.write(text)
    : checkFile(outputFile, flags.force === true);
  const named = namedDevices(operands, flags)?.map(eventDeviceAt);
  const log = loggerFor(flags);

  return withConsole(flags, log, async (console) => {
    const { seat, kind } = await console.open({
      seat: flags.udev,
      nodes: named?.map(({ node }) => node),
    });
    const devices =
      named ??
      listEventDevices().filter(
        (device) => seatOf(device) === seat && "ID_INPUT" in device.properties,
      );
    if (devices.length === 0)
      throw new TsinputError("NO_DEVICES", `There are no input devices on ${seat}.`);
    if (toStdout && devices.length > 1 && last === undefined) {
      throw usageError(
        "Several devices need a file: give -o FILE, or name one device from `tsinput list`.",
      );
    }

    const recorder = new Recorder({
      console,
      devices,
      destination,
      showKeycodes,
      lastSeconds: last,
      log,
    });
    const stop = (): void => recorder.stop();
    const removeCleanup = emergencyCleanup.add(stop);
    for (const signal of ENDING_SIGNALS) process.on(signal, stop);
    process.stdout.on("error", (error) =>
      recorder.stop(codeOf(error) === "EPIPE" ? undefined : error),
    );
    try {
      for (const { node = "", name } of await recorder.start())
        printNotice(`Recording ${node}: ${name}`);
      const masking = showKeycodes
        ? "Keys are recorded as typed: type no password."
        : "Ordinary keys are masked.";
      printNotice(`${instruction ?? masking} Ctrl+C ends.`);
      if (kind === "direct" && showKeycodes) printNotice("That includes keys typed on other VTs.");
      const failure = await recorder.ended;
      if (failure !== undefined) throw failure as Error;
    } finally {
      stop();
      removeCleanup();
      for (const signal of ENDING_SIGNALS) process.off(signal, stop);
    }
    if (recorder.frameCount === 0)
      log.warn("No events were recorded. Has another program grabbed the device?");
    return recorder.frameCount;
  });
}

export async function record(operands: string[], flags: RecordFlags): Promise<void> {
  const frameCount = await recordUntilInterrupted(operands, flags);
  const { outputFile = "-" } = flags;
  if (frameCount > 0 && outputFile !== "-") printNotice(`Wrote ${outputFile}.`);
}
