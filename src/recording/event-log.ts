import { EV, SYN } from "../system/index.js";
import { LIMITS } from "./limits.js";

const FIRST_CHUNK_EVENTS = 256;
const LARGEST_CHUNK_EVENTS = 65_536;

/** Reads a log a frame at a time, into a buffer that it reuses. */
export interface FrameCursor {
  /** When the next frame ended, in the recording's microseconds. Infinity after the last. */
  readonly time: number;
  /** Writes the next frame as type, code and value triples, and returns their number. */
  next(target: Int32Array): number;
}

/**
 * One device's events, in eight bytes each and eight more for each frame. It grows by chunks, so a
 * long recording is never in memory twice.
 */
export class EventLog {
  /** Type and code share a word, and the value has the next. A frame's last event is its report. */
  private readonly chunks: Int32Array[] = [];
  private used = 0;
  private readonly times: number[] = [];
  /** Each type and code that occurs, as one word. */
  private readonly kinds = new Set<number>();
  private total = 0;
  private inFrame = 0;

  get length(): number {
    return this.total;
  }

  /** Events after the last report, which no reader of the device would have been given. */
  get unfinished(): number {
    return this.inFrame;
  }

  /** The types and codes that occur, each once. */
  codes(): [type: number, code: number][] {
    return [...this.kinds].map((word) => [word >>> 16, word & 0xffff]);
  }

  /** Throws a RangeError past a limit. */
  push(time: number, type: number, code: number, value: number): void {
    if (++this.inFrame > LIMITS.frameEvents) {
      throw new RangeError(`more than ${LIMITS.frameEvents} events without a SYN_REPORT`);
    }
    if (++this.total > LIMITS.events) throw new RangeError(`more than ${LIMITS.events} events`);
    let chunk = this.chunks[this.chunks.length - 1];
    if (chunk === undefined || this.used === chunk.length) {
      chunk = new Int32Array(
        2 * Math.min(Math.max(this.total, FIRST_CHUNK_EVENTS), LARGEST_CHUNK_EVENTS),
      );
      this.chunks.push(chunk);
      this.used = 0;
    }
    this.kinds.add((chunk[this.used++] = (type << 16) | code));
    chunk[this.used++] = value;
    if (type === EV.SYN && code === SYN.REPORT) {
      // The wall clock that older recorders use can step back.
      this.times.push(Math.max(time, this.times[this.times.length - 1] ?? time));
      this.inFrame = 0;
    }
  }

  frames(): FrameCursor {
    const { chunks, times } = this;
    let frame = 0;
    let chunkIndex = 0;
    let at = 0;
    const cursor = {
      time: times[0] ?? Infinity,
      next(target: Int32Array): number {
        let count = 0;
        for (let word = -1; word !== 0 && frame < times.length; count++) {
          const chunk = chunks[chunkIndex] as Int32Array;
          word = chunk[at] as number;
          target[3 * count] = word >>> 16;
          target[3 * count + 1] = word & 0xffff;
          target[3 * count + 2] = chunk[at + 1] as number;
          at += 2;
          if (at === chunk.length) {
            chunkIndex++;
            at = 0;
          }
        }
        cursor.time = times[++frame] ?? Infinity;
        return count;
      },
    };
    return cursor;
  }
}
