import { setImmediate, setTimeout } from "node:timers/promises";
import { monotonicNow, TsinputError } from "../system/index.js";

/**
 * After falling this many microseconds behind, the schedule shifts. Catching up would bunch frames
 * together, which changes what the desktop makes of them and can overflow the kernel's buffer.
 */
const MAX_LATENESS = 10_000;
/** Node's timers fire at once for a longer delay than this. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;
/** Even with nothing to wait for, the event loop gets a turn after this many steps. */
const STEPS_PER_TURN = 256;

/** Follows the times of a recording or of a rig's clock in real time. */
export class Pacer {
  /** One moment on both clocks. Waits are measured from it, so that they do not drift. */
  private anchor: { real: number; virtual: number } | undefined;
  private steps = 0;

  constructor(private readonly speed: number) {
    if (!(speed > 0))
      throw new TsinputError("INVALID_ARGUMENT", `The speed must be above 0, not ${speed}.`);
  }

  /** Makes this moment stand for `time`. Otherwise the first call of `until` does. */
  restart(time: number): void {
    this.anchor = { real: monotonicNow(), virtual: time };
  }

  /** Waits until `time`, in microseconds, is due. Rejects if `signal` aborts. */
  async until(time: number, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (++this.steps % STEPS_PER_TURN === 0) await setImmediate(undefined, { signal });
    this.anchor ??= { real: monotonicNow(), virtual: time };
    const due = this.anchor.real + (time - this.anchor.virtual) / this.speed;
    for (let left; (left = due - monotonicNow()) > 0;)
      await setTimeout(Math.min(left / 1000, MAX_TIMEOUT_MS), undefined, { signal });
    if (monotonicNow() - due > MAX_LATENESS) this.restart(time);
  }
}
