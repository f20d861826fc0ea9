import { AlarmQueue, type AlarmOptions } from "../system/index.js";

const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

/** Alarms for a platform whose time passes by itself. */
export class RealAlarms {
  private readonly queue = new AlarmQueue();
  private timer: NodeJS.Timeout | undefined;
  private turn: NodeJS.Immediate | undefined;

  constructor(
    private readonly now: () => number,
    /** While events wait, one of them may be the release that makes an alarm pointless. */
    private readonly eventsWait: () => boolean,
  ) {}

  add(time: number, ring: () => void, options?: AlarmOptions): () => void {
    const cancel = this.queue.add(time, ring, options);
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
    clearImmediate(this.turn);
    if (this.queue.next === Infinity) return;
    const delay = Math.min(Math.ceil((this.queue.next - this.now()) / 1000), LONGEST_TIMEOUT_MS);
    // Node runs its timers before it looks at its fds.
    const afterInput = (): void => void (this.turn = setImmediate(() => this.ring()));
    this.timer = setTimeout(afterInput, Math.max(1, delay));
  }

  private ring(): void {
    const now = this.now();
    while (this.queue.next <= now && !this.eventsWait()) this.queue.ringFirst();
    this.arm();
  }
}
