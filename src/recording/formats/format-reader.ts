import type { EventLog } from "../event-log.js";
import { LIMITS } from "../limits.js";
import { LineError, type Line } from "../line.js";
import type { RawEvent, RecordedDevice } from "../recording.js";

/** A device, with what its file says only in passing. `readRecording` decides whether that counts. */
export interface FoundDevice extends RecordedDevice {
  /** The state that the list of its codes gives. */
  readonly headerState?: readonly RawEvent[];
  /** The axes' resolutions that are only in comments, by code. */
  readonly commentedResolutions?: ReadonlyMap<number, number>;
}

/** What a reader found in one file. */
export interface Contents {
  readonly dmi: string | undefined;
  readonly devices: FoundDevice[];
  readonly warnings: string[];
}

/** Reads one format line by line, starting with the line by which the format was recognised. */
export interface FormatReader {
  /**
   * Returns "data" for a line of the recording, "blank" for one that says nothing, and "foreign"
   * for other text. Throws a LineError for a line of the recording that is damaged.
   */
  read(line: Line): "data" | "blank" | "foreign";
  finish(): Contents;
}

export const isInt32 = (value: unknown): value is number =>
  typeof value === "number" && (value | 0) === value;
export const isUint16 = (value: unknown): value is number =>
  isInt32(value) && value >= 0 && value <= 0xffff;

/** Checks an event's numbers, any of which may be NaN, and stores it. */
export function storeEvent(
  log: EventLog,
  lineNumber: number | undefined,
  seconds: number,
  microseconds: number,
  type: number,
  code: number,
  value: number,
): void {
  if (!(Math.abs(seconds) <= LIMITS.seconds && Math.abs(microseconds) < 1e6)) {
    throw new LineError(lineNumber, "the event's time is missing or out of range");
  }
  if (!isUint16(type) || !isUint16(code)) {
    throw new LineError(lineNumber, "the event's type or code is missing or out of range");
  }
  if (!isInt32(value))
    throw new LineError(lineNumber, "the event's value is missing or out of range");
  try {
    log.push(seconds * 1e6 + microseconds, type, code, value);
  } catch (error) {
    throw error instanceof RangeError ? new LineError(lineNumber, error.message) : error;
  }
}
