export interface AlarmOptions {
  /** It sets itself again each time, as key repeat does, so a recording does not wait for it at its end. */
  readonly recurring?: boolean;
}

/** The time of an input's events: the monotonic clock, or a replay's virtual one. */
export interface Clock {
  /** Microseconds. */
  now(): number;
  /** `ring` is called once, after the events from before `time`. Returns a function that cancels it. */
  setAlarm(time: number, ring: () => void, options?: AlarmOptions): () => void;
}

interface Alarm extends AlarmOptions {
  readonly time: number;
  readonly ring: () => void;
}

/** Alarms in the order they are due. Its owner decides when that is. */
export class AlarmQueue {
  /** When the first is due, or Infinity. */
  next = Infinity;
  private alarms: Alarm[] = [];

  add(time: number, ring: () => void, options?: AlarmOptions): () => void {
    const alarm = { time, ring, recurring: options?.recurring === true };
    this.keep(
      this.alarms.toSpliced(this.alarms.findLastIndex((it) => it.time <= time) + 1, 0, alarm),
    );
    return () => this.keep(this.alarms.filter((it) => it !== alarm));
  }

  /** Whether any is left that does not set itself again. */
  get awaited(): boolean {
    return this.alarms.some(({ recurring }) => recurring !== true);
  }

  ringFirst(): void {
    const [first, ...rest] = this.alarms;
    this.keep(rest);
    first?.ring();
  }

  clear(): void {
    this.keep([]);
  }

  private keep(alarms: Alarm[]): void {
    this.alarms = alarms;
    this.next = alarms[0]?.time ?? Infinity;
  }
}
