import { LIMITS, type FrameCursor } from "../../recording/index.js";
import { FIRST_FRAME_TIME } from "./constants.js";
import type { Simulation } from "./simulation.js";

/**
 * Timers are skipped after this many microseconds without a frame, which is longer than any timeout
 * in libinput or the seat. One that is still armed is re-arming itself, as under a held key.
 */
const QUIET_LIMIT = 6_000_000;

/** The frames of one recorded device. */
export interface Track {
  /** The device's index in the simulated kernel. */
  readonly index: number;
  readonly frames: FrameCursor;
}

/** Returns the track whose next frame comes first, or undefined if none has a frame left. */
export function earliestTrack<T extends Pick<Track, "frames">>(
  tracks: readonly T[],
): T | undefined {
  let earliest: T | undefined;
  for (const track of tracks) {
    if (track.frames.time < (earliest?.frames.time ?? Infinity)) earliest = track;
  }
  return earliest;
}

/** Merges devices' frames with timers and alarms, and steps the virtual clock through them. */
export class Player {
  private readonly frame = new Int32Array(3 * LIMITS.frameEvents);
  private next: Track | undefined;
  private lastFrameTime: number;

  constructor(
    private readonly simulation: Simulation,
    private readonly tracks: readonly Track[],
    /** The timestamp of the first frame in the recording. */
    private readonly origin: number,
  ) {
    this.lastFrameTime = simulation.now;
    this.next = earliestTrack(tracks);
  }

  /** Returns when the next frame, timer or alarm is due, or Infinity if none is left. */
  nextTime(): number {
    if (!this.next && !this.simulation.alarms.hasOneShot) this.simulation.alarms.clear();
    const due = this.simulation.nextDue();
    const frameTime = this.frameTime();
    if (due > this.lastFrameTime + QUIET_LIMIT) return frameTime;
    return Math.max(this.simulation.now, Math.min(due, frameTime));
  }

  /** Advances the clock to `time`, which `nextTime` has just returned, and plays what is due. */
  step(time: number): void {
    this.simulation.moveTo(time);
    if (!this.next || time < this.frameTime()) return;
    const { index, frames } = this.next;
    const count = frames.next(this.frame);
    this.lastFrameTime = time;
    this.next = earliestTrack(this.tracks);
    this.simulation.send(index, this.frame, count);
  }

  private frameTime(): number {
    return this.next ? this.next.frames.time - this.origin + FIRST_FRAME_TIME : Infinity;
  }
}
