import { AlarmQueue, type AlarmOptions } from "../../system/index.js";

const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

/** Fires alarms from Node's timers, for a platform whose clock runs in real time. */
export class RealTimeAlarms {
  private readonly queue = new AlarmQueue();
  private timer: NodeJS.Timeout | undefined;
  private immediate: NodeJS.Immediate | undefined;

  constructor(
    private readonly now: () => number,
    /** Alarms wait for pending events, because one may be the release that cancels an alarm. */
    private readonly hasPendingEvents: () => boolean,
  ) {}

  add(time: number, callback: () => void, options?: AlarmOptions): () => void {
    const cancel = this.queue.add(time, callback, options);
    this.arm();
    return () => {
      cancel();
      this.arm();
    };
  }

  clear(): void {
    this.queue.clear();
    this.arm();
  }

  private arm(): void {
    clearTimeout(this.timer);
    clearImmediate(this.immediate);
    if (this.queue.next === Infinity) return;
    const delay = Math.min(Math.ceil((this.queue.next - this.now()) / 1000), LONGEST_TIMEOUT_MS);
    // Node runs timers before it polls fds, so the alarms wait one more turn for any input.
    const afterInput = (): void => void (this.immediate = setImmediate(() => this.fireDue()));
    this.timer = setTimeout(afterInput, Math.max(1, delay));
  }

  private fireDue(): void {
    const now = this.now();
    while (this.queue.next <= now && !this.hasPendingEvents()) this.queue.ringFirst();
    this.arm();
  }
}
