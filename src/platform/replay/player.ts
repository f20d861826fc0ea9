import { LIMITS, type FrameCursor } from "../../recording/index.js";
import { FIRST_FRAME_TIME, type VirtualTime } from "./virtual-time.js";

/**
 * Longer than any timeout in libinput or the seat. A timer that is still armed after this much
 * silence is re-arming itself, as under a held key, and would do so all through a gap of any length.
 */
const QUIET_LIMIT = 6_000_000;

export interface Track {
  /** The virtual machine's number for the device. */
  readonly node: number;
  readonly frames: FrameCursor;
}

/** Merges devices' frames with timers and alarms, and steps the virtual clock through them. */
export class Player {
  private readonly frame = new Int32Array(3 * LIMITS.frameEvents);
  private next: Track | undefined;
  private lastFrameTime: number;

  constructor(
    private readonly time: VirtualTime,
    private readonly tracks: readonly Track[],
    /** The recording's own time for its first frame. */
    private readonly origin: number,
  ) {
    this.lastFrameTime = time.now;
    this.next = this.earliest();
  }

  /** When the next frame or timer is due. Infinity once there is neither. */
  nextTime(): number {
    if (!this.next && !this.time.alarms.awaited) this.time.alarms.clear();
    const due = this.time.nextDue();
    const frameTime = this.frameTime();
    if (due > this.lastFrameTime + QUIET_LIMIT) return frameTime;
    return Math.max(this.time.now, Math.min(due, frameTime));
  }

  /** `time` is what `nextTime` has just given. */
  step(time: number): void {
    this.time.moveTo(time);
    if (!this.next || time < this.frameTime()) return;
    const { node, frames } = this.next;
    const count = frames.next(this.frame);
    this.lastFrameTime = time;
    this.next = this.earliest();
    this.time.send(node, this.frame, count);
  }

  private frameTime(): number {
    return this.next ? this.next.frames.time - this.origin + FIRST_FRAME_TIME : Infinity;
  }

  private earliest(): Track | undefined {
    let earliest: Track | undefined;
    for (const track of this.tracks) {
      if (track.frames.time < (earliest?.frames.time ?? Infinity)) earliest = track;
    }
    return earliest;
  }
}
