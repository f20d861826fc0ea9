import { EV, SYN } from "../../system/index.js";
import { EventLog } from "../event-log.js";
import { LIMITS } from "../limits.js";
import { DamagedLine, LineError } from "../line.js";
import { isInt32, isUint16 } from "./numbers.js";

/** Old kernels stamp each event of a frame separately, within this many microseconds. */
const FRAME_SPREAD = 500;
/** Events whose clock starts over are put this many microseconds after those before them. */
const RESTART_PAUSE = 1_000_000;

/** Checks and stores one device's events as a reader finds them, and notes where text is missing. */
export class EventStore {
  readonly log = new EventLog();
  /** The index of the first frame after each cut. */
  readonly cuts = new Set<number>();
  /** Maps each frame at which the clock started over to what is added to the times from there. */
  readonly restarts = new Map<number, number>();
  private afterCut = false;
  private lastTime = 0;
  private offset = 0;

  /** Adds an event, any of whose numbers may be NaN. */
  add(
    lineNumber: number | undefined,
    seconds: number,
    microseconds: number,
    type: number,
    code: number,
    value: number,
  ): void {
    if (!(Math.abs(seconds) <= LIMITS.seconds && Math.abs(microseconds) < 1e6))
      throw new DamagedLine(lineNumber, "the event's time is missing or out of range");
    if (!isUint16(type) || !isUint16(code))
      throw new DamagedLine(lineNumber, "the event's type or code is missing or out of range");
    if (!isInt32(value))
      throw new DamagedLine(lineNumber, "the event's value is missing or out of range");
    const time = seconds * 1e6 + microseconds;
    try {
      if (this.afterCut) this.resume(time);
      this.lastTime = time;
      this.log.push(time + this.offset, type, code, value);
    } catch (error) {
      throw error instanceof RangeError ? new LineError(lineNumber, error.message) : error;
    }
  }

  cut(): void {
    this.afterCut = true;
    this.cuts.add(this.log.frameCount);
  }

  private resume(time: number): void {
    const { log, lastTime } = this;
    this.afterCut = false;
    if (log.length === 0) return;
    if (log.unfinished > 0 && Math.abs(time - lastTime) > FRAME_SPREAD) {
      // The frame's end was cut off, and its events must not move to the time of a later one.
      this.cuts.delete(log.frameCount);
      log.push(lastTime + this.offset, EV.SYN, SYN.REPORT, 0);
      this.cuts.add(log.frameCount);
    }
    if (log.unfinished > 0 || time > lastTime) return;
    if (time < lastTime) this.offset += lastTime - time + RESTART_PAUSE;
    this.restarts.set(log.frameCount, this.offset);
  }
}
