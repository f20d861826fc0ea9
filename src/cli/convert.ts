// `tsinput convert`: writes recordings again, in another format, merged, trimmed or masked.
import { VERSION } from "../platform/index.js";
import {
  checkWritable,
  maskKeys,
  merge,
  recordingBytes,
  startOf,
  trim,
  type WritableFormat,
} from "../recording/edit/index.js";
import {
  chooseDevices,
  LIMITS,
  readRecording,
  validateDescription,
  type RecordedDevice,
  type Recording,
} from "../recording/index.js";
import { TsinputError, type Logger } from "../system/index.js";
import { usageError } from "./arguments.js";
import { formatFor, openOutput, type OutputFileFlags } from "./output-file.js";
import { loggerFor } from "./source.js";

export interface EditFlags extends OutputFileFlags {
  readonly description?: string;
  readonly device?: string[];
  readonly verbose?: boolean;
}

export interface ConvertFlags extends EditFlags {
  readonly start?: number;
  readonly end?: number;
  readonly maskKeys?: boolean;
}

function warnOfLosses(
  devices: readonly RecordedDevice[],
  format: WritableFormat,
  log: Logger,
): void {
  const hasMore = devices.some(
    ({ description: { udev, quirks, virtual } }) =>
      udev !== undefined || quirks.length > 0 || virtual === true,
  );
  if (format === "raw") log.warn("A raw dump has only the events, so the description is left out.");
  else if (format !== "libinput" && hasMore)
    log.warn(
      `The ${format} format has no udev properties or quirks, so the file may replay differently.`,
    );
}

/** Reads and merges recordings, and keeps the devices that the flags ask for. */
export async function readDevices(
  files: readonly string[],
  flags: EditFlags,
): Promise<{ devices: RecordedDevice[]; dmi: string | undefined; start: number }> {
  const log = loggerFor(flags);
  if ([...files, flags.description].filter((file) => file === "-").length > 1)
    throw usageError("Standard input can be read only once.");
  const recordings: Recording[] = [];
  for (const file of files) recordings.push(await readRecording(file, flags.description));
  for (const warning of recordings.flatMap(({ warnings }) => warnings)) log.warn(warning);

  const all = merge(recordings);
  const devices = chooseDevices(all, flags.device, ({ description }) => description);
  if (devices.length > LIMITS.devices)
    throw usageError(
      `There are ${devices.length} devices, and a recording holds ${LIMITS.devices}.`,
    );
  checkWritable(devices, formatFor(flags));
  for (const { description } of devices) {
    const problem = formatFor(flags) === "evemu" ? validateDescription(description) : undefined;
    if (problem !== undefined)
      throw new TsinputError(
        "BAD_RECORDING",
        `${description.name} does not fit evemu's format: ${problem}.`,
      );
  }
  warnOfLosses(devices, formatFor(flags), log);
  const dmi = recordings.find((recording) => recording.dmi !== undefined)?.dmi;
  return { devices, dmi, start: Number.isFinite(startOf(all)) ? startOf(all) : 0 };
}

export const RECORDER = `tsinput ${VERSION}`;

export async function convert(files: string[], flags: ConvertFlags): Promise<void> {
  const { start = 0, end = Infinity } = flags;
  if (!(start >= 0 && start <= LIMITS.seconds))
    throw usageError(`--start must be a time from 0, not ${start}.`);
  if (end < start) throw usageError(`--end must not be before ${start}, where the output starts.`);
  if (flags.description !== undefined && files.length > 1)
    throw usageError("--description describes one recording. Convert each file by itself first.");
  const write = openOutput(flags, [...files, flags.description]);

  const { devices: whole, dmi, start: first } = await readDevices(files, flags);
  const [origin, last] = [first + Math.round(start * 1e6), first + Math.round(end * 1e6)];
  let devices =
    start > 0 || end < Infinity ? whole.map((device) => trim(device, origin, last)) : whole;
  if (flags.maskKeys === true) devices = devices.map(maskKeys);
  if (startOf(devices) === Infinity) loggerFor(flags).warn("The output has no events.");
  await write(
    recordingBytes(devices, { format: formatFor(flags), recorder: RECORDER, dmi, origin }),
  );
}
