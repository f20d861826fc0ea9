/** The options of {@link Clock.setAlarm}. */
export interface AlarmOptions {
  /**
   * Marks an alarm that sets itself again each time, as key repeat does. A replay that has reached
   * its end does not wait for such an alarm.
   */
  readonly recurring?: boolean;
}

/** The clock that timestamps an input's events: CLOCK_MONOTONIC, or a replay's virtual clock. */
export interface Clock {
  /** Returns the current time in microseconds. */
  now(): number;
  /**
   * Calls `callback` once at `time`, in microseconds, after every event from before that time.
   * Returns a function that cancels the alarm.
   */
  setAlarm(time: number, callback: () => void, options?: AlarmOptions): () => void;
}

interface Alarm extends AlarmOptions {
  readonly time: number;
  readonly callback: () => void;
}

/** Keeps alarms in the order in which they are due. Its owner watches the clock and fires them. */
export class AlarmQueue {
  /** The time at which the first alarm is due, or Infinity if there is none. */
  next = Infinity;
  private alarms: Alarm[] = [];

  /** Adds an alarm, and returns a function that cancels it. */
  add(time: number, callback: () => void, options?: AlarmOptions): () => void {
    const alarm = { time, callback, recurring: options?.recurring === true };
    this.replace(
      this.alarms.toSpliced(this.alarms.findLastIndex((it) => it.time <= time) + 1, 0, alarm),
    );
    return () => this.replace(this.alarms.filter((it) => it !== alarm));
  }

  /** Whether the queue has an alarm that is not recurring. */
  get hasOneShot(): boolean {
    return this.alarms.some(({ recurring }) => recurring !== true);
  }

  /** Removes the first alarm and calls it. */
  ringFirst(): void {
    const [first, ...rest] = this.alarms;
    this.replace(rest);
    first?.callback();
  }

  clear(): void {
    this.replace([]);
  }

  private replace(alarms: Alarm[]): void {
    this.alarms = alarms;
    this.next = alarms[0]?.time ?? Infinity;
  }
}
