// `tsinput list`: describes the live devices, or those of a recording.
import type { OpenOptions } from "../platform/index.js";
import { createLogger, TsinputError } from "../system/index.js";
import {
  deviceListJson,
  deviceListText,
  libinputListText,
  listDevices,
  type DeviceList,
} from "../tools/index.js";
import { printAll } from "./output.js";
import {
  namedDevices,
  platformFor,
  recordingOptions,
  refuseRecordingFlags,
  withConsole,
  type RecordingFlags,
  type SourceFlags,
} from "./source.js";

export interface ListFlags extends SourceFlags, RecordingFlags {
  readonly format: "table" | "json" | "libinput";
}

export async function list(operand: string | undefined, flags: ListFlags): Promise<void> {
  // Warnings are not logged, since the list itself says which devices were refused and why.
  const logger = createLogger(flags.verbose === true ? "debug" : "error");
  const isNode = operand?.startsWith("/dev/input/") === true;
  const device = namedDevices(isNode ? [operand] : [], flags);
  const recording = isNode ? undefined : operand;
  if (recording !== undefined && (device ?? flags.udev) !== undefined) {
    throw new TsinputError("INVALID_ARGUMENT", "Give a recording or live devices, not both.");
  }
  if (recording === undefined) refuseRecordingFlags(flags);
  const open = (options: OpenOptions): Promise<DeviceList> => listDevices({ ...options, logger });
  const found = await (recording === undefined
    ? withConsole(flags, logger, (console) =>
        open({ platform: platformFor(flags), console, options: { seat: flags.udev, device } }),
      )
    : open({ recording, options: recordingOptions(flags) }));
  if (flags.format !== "libinput")
    await printAll(flags.format === "json" ? deviceListJson(found) : deviceListText(found));
  else if (found.devices.length > 0) await printAll(libinputListText(found.devices));
}
