// Writes a whole recording that is in memory, in any format that can be written.
import { closeSync, writeFileSync } from "node:fs";
import { ABS, EV, TsinputError } from "../../system/index.js";
import { isContactKey, isPerTouch } from "../device-state.js";
import type { DeviceDescription, Frame, RawEvent, RecordedDevice } from "../recording.js";
import { replaceFile } from "../sectioned-file.js";
import { evemuFrame, evemuHeader, evtestFrame, evtestHeader, rawFrame } from "./write-text.js";
import { deviceText, frameText, headerText } from "../write-yaml.js";

export type WritableFormat = "libinput" | "evemu" | "evtest" | "raw";

interface WriteOptions {
  readonly format: WritableFormat;
  /** The program that a `libinput record` file names as its writer. */
  readonly recorder: string;
  readonly dmi: string | undefined;
  /** The time that becomes zero. */
  readonly origin: number;
}

const CHUNK_BYTES = 64 * 1024;

/** Splits an initial state into what a format's header can hold, and what needs a first frame. */
function splitState(
  state: RawEvent[],
  format: WritableFormat,
): [header: RawEvent[], frame: RawEvent[]] {
  if (format === "libinput") return [state, []];
  if (format === "raw") return [[], state.filter(([type]) => type !== EV.LED)];
  if (!state.some(([type, code]) => type === EV.ABS && isPerTouch(code))) return [state, []];
  const isOfTouch = ([type, code]: RawEvent): boolean =>
    type === EV.ABS
      ? code === ABS.MT_SLOT || isPerTouch(code)
      : type === EV.KEY && isContactKey(code);
  return [state.filter((event) => !isOfTouch(event)), state.filter(isOfTouch)];
}

function* pieces(
  devices: readonly RecordedDevice[],
  options: WriteOptions,
): Generator<string | Buffer> {
  const { format, recorder, dmi, origin } = options;
  const writers: Record<
    WritableFormat,
    [(device: DeviceDescription) => string, (frame: Frame) => string | Buffer]
  > = {
    libinput: [deviceText, ({ time, events }) => frameText(time, events)],
    evemu: [(device) => evemuHeader(device, dmi), evemuFrame],
    evtest: [evtestHeader, evtestFrame],
    raw: [() => "", rawFrame],
  };
  const [writeHeader, writeFrame] = writers[format];
  if (format === "libinput") {
    const unknown = { libinput: "unknown", os: "unknown", kernel: "unknown" };
    yield headerText({ ...unknown, recorder, dmi: dmi ?? "unknown" }, devices.length);
  }
  for (const { description, events: frames } of devices) {
    const [initialState, first] = splitState(description.initialState, format);
    yield writeHeader({ ...description, initialState });
    if (first.length > 0) yield writeFrame({ time: 0, events: first });
    for (const { time, events } of frames) yield writeFrame({ time: time - origin, events });
  }
}

/** Throws INVALID_ARGUMENT if the format cannot hold this many devices. */
export function checkWritable(devices: readonly RecordedDevice[], format: WritableFormat): void {
  if (format === "libinput" || devices.length === 1) return;
  const problem = `The ${format} format holds one device, and there are ${devices.length}.`;
  throw new TsinputError("INVALID_ARGUMENT", `${problem} Choose one with --device.`);
}

/** Yields a recording's bytes. */
export function* recordingBytes(
  devices: readonly RecordedDevice[],
  options: WriteOptions,
): Generator<Buffer> {
  checkWritable(devices, options.format);
  let chunk: Buffer[] = [];
  let length = 0;
  for (const piece of pieces(devices, options)) {
    chunk.push(Buffer.from(piece));
    if ((length += piece.length) < CHUNK_BYTES) continue;
    yield Buffer.concat(chunk);
    [chunk, length] = [[], 0];
  }
  yield Buffer.concat(chunk);
}

/** Replaces a file atomically with one that only its owner can read. */
export function writeBytes(file: string, chunks: Iterable<Buffer>): void {
  closeSync(
    replaceFile(file, (fd) => {
      for (const chunk of chunks) writeFileSync(fd, chunk);
    }),
  );
}
