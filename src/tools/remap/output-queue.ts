import type { RawEvent } from "../../recording/index.js";
import { monotonicNow } from "../../system/index.js";

/** A device that takes frames, as a uinput device does. */
export interface FrameOutput {
  readonly closed: boolean;
  send(events: readonly RawEvent[]): void;
}

/** The kernel may keep as few as 64 events for a reader, and each key takes two. */
const MAX_BURST = 8;
const PAUSE_MS = 4;

/**
 * Writes frames in order, and pauses where a reader would lose or reorder keys: in a long sequence,
 * and between keys on two devices, since a reader empties one device before it reads the next.
 */
export class OutputQueue {
  private readonly waiting: { output: FrameOutput; events: readonly RawEvent[]; isKey: boolean }[] =
    [];
  /** The latest keys that have followed each other without a pause. */
  private burst: { readonly output: FrameOutput; count: number; time: number } | undefined;
  private timer: NodeJS.Timeout | undefined;

  /** Sends a frame that passes through unchanged. */
  send(output: FrameOutput, events: readonly RawEvent[]): void {
    this.waiting.push({ output, events, isKey: false });
    if (!this.timer) this.flush();
  }

  sendKey(output: FrameOutput, event: RawEvent): void {
    this.waiting.push({ output, events: [event], isKey: true });
    if (!this.timer) this.flush();
  }

  /** Discards what has not been written. */
  clear(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.waiting.length = 0;
  }

  private flush(): void {
    for (let next; (next = this.waiting[0]);) {
      if (next.isKey && !this.joinBurst(next.output)) {
        this.timer = setTimeout(() => {
          this.timer = this.burst = undefined;
          this.flush();
        }, PAUSE_MS);
        return;
      }
      this.waiting.shift();
      if (!next.output.closed) next.output.send(next.events);
    }
  }

  /** Counts a key that is about to be written. Returns false if it must wait for a pause. */
  private joinBurst(output: FrameOutput): boolean {
    const time = monotonicNow();
    if (!this.burst || time - this.burst.time > 1000 * PAUSE_MS)
      this.burst = { output, count: 0, time };
    this.burst.time = time;
    return this.burst.output === output && ++this.burst.count <= MAX_BURST;
  }
}
