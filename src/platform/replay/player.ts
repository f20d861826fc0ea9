import { LIMITS, type FrameCursor } from "../../recording/index.js";
import type { LibinputContext } from "../libinput/context.js";

/** The virtual time of every recording's first frame: 1000 s, as on a machine that has booted. */
export const FIRST_FRAME_TIME = 1_000_000_000;

/**
 * Longer than any timeout in libinput. A timer that is still armed after this much silence is
 * re-arming itself, as under a held key, and would do so all through a gap of any length.
 */
const QUIET_LIMIT = 6_000_000;

export interface Track {
  /** The virtual machine's number for the device. */
  readonly node: number;
  readonly frames: FrameCursor;
}

/** Merges devices' frames with libinput's timers, and steps the virtual clock through them. */
export class Player {
  private readonly frame = new Int32Array(3 * LIMITS.frameEvents);
  private next: Track | undefined;
  private timer = 0;
  private lastFrameTime: number;

  constructor(
    private readonly libinput: LibinputContext,
    private readonly tracks: readonly Track[],
    /** The recording's own time for its first frame. */
    private readonly origin: number,
    private readonly clock: { now: number },
  ) {
    this.lastFrameTime = clock.now;
    this.next = this.earliest();
  }

  /** When the next frame or timer is due. Infinity once there is neither. */
  nextTime(): number {
    while (this.libinput.called) this.run();
    const frameTime = this.frameTime();
    const timerCounts = this.timer !== 0 && this.timer <= this.lastFrameTime + QUIET_LIMIT;
    return timerCounts ? Math.max(this.clock.now, Math.min(this.timer, frameTime)) : frameTime;
  }

  /** `time` is what `nextTime` has just given. */
  step(time: number): void {
    this.clock.now = time;
    if (this.timer !== 0 && this.timer <= time) this.run();
    if (!this.next || time < this.frameTime()) return;
    const { node, frames } = this.next;
    this.libinput.native.inject(node, this.frame, frames.next(this.frame), time);
    this.lastFrameTime = time;
    this.next = this.earliest();
    this.run();
  }

  private run(): void {
    this.libinput.called = false;
    this.timer = this.libinput.native.runAt(this.clock.now);
    this.libinput.flush();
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
