import { Pacer, untilAborted } from "../../forward/index.js";
import type { Clock } from "../../system/index.js";

/** A step may return a promise, for which the later steps wait. */
type Step = () => Promise<void> | void;

/** Runs steps in order, as far apart in real time as they were added on the rig's clock. */
export class PacedQueue {
  /** The microseconds that have passed on the rig's clock. */
  private now = (): number => 0;
  private readonly pacer: Pacer;
  private steps: { time: number; run: Step }[] = [];
  private lastTime = 0;
  private running: Promise<void> | undefined;

  /** A step that fails aborts `stop`, and nothing runs once that has aborted. */
  constructor(
    speed: number,
    private readonly stop: AbortController,
  ) {
    this.pacer = new Pacer(speed);
  }

  /** Follows the rig's clock from now on. Until then, no time passes between steps. */
  follow(clock: Clock): void {
    const start = clock.now();
    this.now = () => clock.now() - start;
  }

  add(run: Step): void {
    if (this.stop.signal.aborted) return;
    this.steps.push({ time: this.now(), run });
    // This starts in a microtask, so after the test's synchronous calls.
    this.running ??= Promise.resolve().then(() => this.run());
  }

  /** Resolves when real time has caught up with the rig's clock. Rejects once `stop` has aborted. */
  async flush(): Promise<void> {
    this.add(() => undefined);
    await this.running;
    this.stop.signal.throwIfAborted();
  }

  private async run(): Promise<void> {
    const { signal } = this.stop;
    try {
      this.pacer.restart(this.lastTime);
      while (this.steps.length > 0) {
        for (const { time, run } of this.steps.splice(0)) {
          await this.pacer.until(time, signal);
          this.lastTime = time;
          const pending = run();
          if (!pending) continue;
          await untilAborted(pending, signal);
          this.pacer.restart(time);
        }
      }
    } catch (error) {
      this.steps = [];
      this.stop.abort(error);
    }
    this.running = undefined;
  }
}
