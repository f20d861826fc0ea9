import { EV, SYN } from "../system/index.js";
import { LIMITS } from "./limits.js";

export type RawEvent = readonly [type: number, code: number, value: number];

export interface Frame {
  /** The time in microseconds. */
  readonly time: number;
  /** The frame's events, without the SYN_REPORT. */
  readonly events: readonly RawEvent[];
}

const FIRST_CHUNK_EVENTS = 256;
const LARGEST_CHUNK_EVENTS = 65_536;

/** Reads a log a frame at a time, into a buffer that it reuses. */
export interface FrameCursor {
  /** The next frame's timestamp in the recording's microseconds, or Infinity after the last. */
  readonly time: number;
  /** Writes the next frame as type, code and value triples, and returns their number. */
  next(target: Int32Array): number;
}

/**
 * Stores one device's evdev events, in eight bytes each and eight more for each frame. It grows by
 * chunks, so a long recording is never in memory twice.
 */
export class EventLog {
  /** Each event is a word for its type and code, and one for its value. SYN_REPORT ends a frame. */
  private readonly chunks: Int32Array[] = [];
  private used = 0;
  private readonly times: number[] = [];
  /** Each type and code that occurs, packed into one word. */
  private readonly kinds = new Set<number>();
  private total = 0;
  private inFrame = 0;

  static from(frames: Iterable<Frame>): EventLog {
    const log = new EventLog();
    for (const { time, events } of frames) {
      for (const event of events) log.push(time, ...event);
      log.push(time, EV.SYN, SYN.REPORT, 0);
    }
    return log;
  }

  get length(): number {
    return this.total;
  }

  get frameCount(): number {
    return this.times.length;
  }

  /** The time of the last frame, or -Infinity if there is none. */
  get lastTime(): number {
    return this.times.at(-1) ?? -Infinity;
  }

  /** How many events follow the last SYN_REPORT. The kernel would not have delivered them. */
  get unfinished(): number {
    return this.inFrame;
  }

  /** Returns each type and code that occurs, once. */
  codes(): [type: number, code: number][] {
    return [...this.kinds].map((word) => [word >>> 16, word & 0xffff]);
  }

  /**
   * Appends an event, with `time` in microseconds. Throws a RangeError past one of the `LIMITS`.
   */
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
    const kind = (chunk[this.used++] = (type << 16) | code);
    // V8 inlines `has`, but not `add`.
    if (!this.kinds.has(kind)) this.kinds.add(kind);
    chunk[this.used++] = value;
    if (type === EV.SYN && code === SYN.REPORT) {
      // The wall clock that older recorders use can step back.
      this.times.push(Math.max(time, this.times[this.times.length - 1] ?? time));
      this.inFrame = 0;
    }
  }

  /** Yields each frame as an object, which is simpler and slower than `frames`. */
  *[Symbol.iterator](): Generator<Frame> {
    const words = new Int32Array(3 * Math.min(this.total, LIMITS.frameEvents));
    for (const cursor = this.frames(); cursor.time < Infinity;) {
      const { time } = cursor;
      const events: RawEvent[] = [];
      for (let offset = 0, end = 3 * (cursor.next(words) - 1); offset < end; offset += 3)
        events.push([words[offset] ?? 0, words[offset + 1] ?? 0, words[offset + 2] ?? 0]);
      yield { time, events };
    }
  }

  frames(): FrameCursor {
    const { chunks, times } = this;
    let frame = 0;
    let chunkIndex = 0;
    let offset = 0;
    const cursor = {
      time: times[0] ?? Infinity,
      next(target: Int32Array): number {
        let count = 0;
        for (let word = -1; word !== 0 && frame < times.length; count++) {
          const chunk = chunks[chunkIndex] as Int32Array;
          word = chunk[offset] as number;
          target[3 * count] = word >>> 16;
          target[3 * count + 1] = word & 0xffff;
          target[3 * count + 2] = chunk[offset + 1] as number;
          offset += 2;
          if (offset === chunk.length) {
            chunkIndex++;
            offset = 0;
          }
        }
        cursor.time = times[++frame] ?? Infinity;
        return count;
      },
    };
    return cursor;
  }
}
