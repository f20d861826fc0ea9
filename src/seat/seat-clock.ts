import { AlarmQueue, type AlarmOptions, type Clock } from "../system/index.js";
import { guarded, type ErrorHandler } from "./guarded.js";

/** The longest delay, in milliseconds. A replay's clock looks no further ahead than this. */
export const MAX_DELAY = 5000;

/**
 * The seat's clock. An alarm fires when the input's clock reaches it or when a later event arrives,
 * so input that was queued while JavaScript was busy is timed as it really happened.
 */
export class SeatClock implements Clock {
  /** The input's clock, once an input is attached. */
  source: Clock | undefined;
  private readonly queue = new AlarmQueue();
  private readonly cancels = new Set<() => void>();
  /** The time of the event or alarm that is being dispatched, in microseconds. */
  private dispatchTime: number | undefined;
  /** The latest time that the input is known to have reached, in microseconds. */
  latestTime = 0;

  private deferred: { error: unknown } | undefined;

  constructor(private readonly onError: ErrorHandler) {}

  get isDispatching(): boolean {
    return this.dispatchTime !== undefined;
  }

  /**
   * Defers an error so that `leave` throws it to the input. Returns false outside a dispatch, or if
   * an error is already deferred.
   */
  deferError(error: unknown): boolean {
    if (!this.isDispatching || this.deferred) return false;
    this.deferred = { error };
    return true;
  }

  now(): number {
    return this.dispatchTime ?? this.sourceTime();
  }

  /** Reads the input's clock, even during a dispatch. Falls back on the latest event's time. */
  sourceTime(): number {
    return guarded(() => this.source?.now(), this.onError) ?? this.latestTime;
  }

  setAlarm(time: number, callback: () => void, options?: AlarmOptions): () => void {
    const wake = (): void => {
      this.latestTime = Math.max(this.latestTime, this.sourceTime());
      this.leave(this.enter(time));
    };
    const cancelSource = this.source?.setAlarm(time, wake, options);
    const cancel = (): void => {
      this.cancels.delete(cancel);
      cancelOwn();
      if (cancelSource) guarded(cancelSource, this.onError);
    };
    const cancelOwn = this.queue.add(time, () => {
      cancel();
      callback();
    });
    this.cancels.add(cancel);
    return cancel;
  }

  /**
   * Fires the alarms that are due by `time`, and holds `now()` there. Pass the result to `leave`.
   */
  enter(time: number): number | undefined {
    const outer = this.dispatchTime;
    if (time > this.latestTime) this.latestTime = time;
    while (this.queue.next <= time) {
      this.dispatchTime = this.queue.next;
      guarded(() => this.queue.ringFirst(), this.onError);
    }
    this.dispatchTime = time;
    return outer;
  }

  /** Ends a dispatch. The outermost one throws the deferred error, if there is one. */
  leave(outer: number | undefined): void {
    this.dispatchTime = outer;
    const { deferred } = this;
    if (outer !== undefined || !deferred) return;
    this.deferred = undefined;
    throw deferred.error as Error;
  }

  /** Cancels every alarm. */
  clear(): void {
    for (const cancel of [...this.cancels]) cancel();
  }
}

/** A restartable alarm. Its callback gets the time at which it was due, in microseconds. */
export class Timer {
  private cancelAlarm: (() => void) | undefined;

  constructor(private readonly clock: SeatClock) {}

  get running(): boolean {
    return this.cancelAlarm !== undefined;
  }

  after(milliseconds: number, callback: (time: number) => void): void {
    this.set(this.clock.now() + Math.round(1000 * milliseconds), callback);
  }

  /**
   * Fires after `delay` and then every `interval`, both in milliseconds. Ticks that were missed by
   * more than a second, as over a suspend, are skipped.
   */
  repeat(delay: number, interval: number, callback: (time: number) => void): void {
    const tick = (time: number): void => {
      const { latestTime } = this.clock;
      const next = (latestTime - time > 1e6 ? latestTime : time) + Math.round(1000 * interval);
      this.set(next, tick, { recurring: true });
      callback(time);
    };
    this.set(this.clock.now() + 1000 * delay, tick, { recurring: true });
  }

  cancel(): void {
    this.cancelAlarm?.();
    this.cancelAlarm = undefined;
  }

  private set(time: number, callback: (time: number) => void, options?: AlarmOptions): void {
    this.cancel();
    const onAlarm = (): void => {
      this.cancelAlarm = undefined;
      callback(time);
    };
    this.cancelAlarm = this.clock.setAlarm(time, onAlarm, options);
  }
}
