import { AlarmQueue, type AlarmOptions, type Clock } from "../system/index.js";

/**
 * The seat's clock. An alarm rings when the input's clock reaches it or when a later event arrives,
 * so input that was queued while JavaScript was busy is timed as it really happened.
 */
export class Timeline implements Clock {
  source: Clock | undefined;
  private readonly queue = new AlarmQueue();
  private readonly cancels = new Set<() => void>();
  /** While the seat handles an event or an alarm: the time of that. */
  private moment: number | undefined;
  /** How far the input is known to have got. */
  reached = 0;

  private failure: { error: unknown } | undefined;

  constructor(private readonly onError: (error: unknown) => void) {}

  get isStopped(): boolean {
    return this.moment !== undefined;
  }

  /** Keeps an error, to throw it to the input once the event or alarm has been handled. False if it cannot. */
  keepError(error: unknown): boolean {
    if (!this.isStopped || this.failure) return false;
    this.failure = { error };
    return true;
  }

  now(): number {
    return this.moment ?? this.source?.now() ?? this.reached;
  }

  setAlarm(time: number, ring: () => void, options?: AlarmOptions): () => void {
    const wake = (): void => {
      this.reached = Math.max(this.reached, this.source?.now() ?? 0);
      this.leave(this.enter(time));
    };
    const cancelWake = this.source?.setAlarm(time, wake, options);
    const cancel = (): void => {
      this.cancels.delete(cancel);
      cancelWake?.();
      cancelOwn();
    };
    const cancelOwn = this.queue.add(time, () => {
      cancel();
      ring();
    });
    this.cancels.add(cancel);
    return cancel;
  }

  /** Rings what is due by `time`, and stops the clock there. Give the result to `leave`. */
  enter(time: number): number | undefined {
    const outer = this.moment;
    if (time > this.reached) this.reached = time;
    while (this.queue.next <= time) {
      this.moment = this.queue.next;
      try {
        this.queue.ringFirst();
      } catch (error) {
        this.onError(error);
      }
    }
    this.moment = time;
    return outer;
  }

  leave(outer: number | undefined): void {
    this.moment = outer;
    const { failure } = this;
    if (outer !== undefined || !failure) return;
    this.failure = undefined;
    throw failure.error as Error;
  }

  clear(): void {
    for (const cancel of [...this.cancels]) cancel();
  }
}

/** One alarm that is set and cancelled over and over. */
export class Timer {
  private cancelAlarm: (() => void) | undefined;

  constructor(private readonly timeline: Timeline) {}

  get running(): boolean {
    return this.cancelAlarm !== undefined;
  }

  after(milliseconds: number, ring: (time: number) => void): void {
    this.set(this.timeline.now() + 1000 * milliseconds, ring);
  }

  /** Beats that were missed by more than a second, as over a suspend, are not made up for. */
  repeat(delay: number, interval: number, ring: (time: number) => void): void {
    const beat = (time: number): void => {
      const { reached } = this.timeline;
      const next = (reached - time > 1e6 ? reached : time) + Math.round(1000 * interval);
      this.set(next, beat, { recurring: true });
      ring(time);
    };
    this.set(this.timeline.now() + 1000 * delay, beat, { recurring: true });
  }

  cancel(): void {
    this.cancelAlarm?.();
    this.cancelAlarm = undefined;
  }

  private set(time: number, ring: (time: number) => void, options?: AlarmOptions): void {
    this.cancel();
    const onAlarm = (): void => {
      this.cancelAlarm = undefined;
      ring(time);
    };
    this.cancelAlarm = this.timeline.setAlarm(time, onAlarm, options);
  }
}
