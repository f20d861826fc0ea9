import type { FilterContext } from "../filters/context.js";
import { Timer } from "../seat-clock.js";

/** The milliseconds before the first repeat, and the repeats per second. */
interface RepeatInfo {
  readonly delay: number;
  readonly rate: number;
}

/** Repeats the key that was pressed last, for the consumers or for a binding. */
export class KeyRepeat {
  /** The settings of the keyboards that no rule gives their own. */
  defaults: RepeatInfo = { delay: 600, rate: 25 };
  /** The keyboard whose key the consumers got last. */
  activeDevice = 0;
  private readonly timer: Timer;
  private key: { readonly device: number; readonly code: number } | undefined;

  constructor(
    private readonly seat: FilterContext,
    /** Runs a repeat as one step of the router. */
    private readonly batch: (work: () => void) => void,
  ) {
    this.timer = new Timer(seat.clock);
  }

  get info(): RepeatInfo {
    return this.infoOf(this.activeDevice);
  }

  /** Stops the key that was repeating, and starts this one. */
  start(key: { device: number; code: number }, callback: (time: number) => void): void {
    const { delay, rate } =
      this.seat.keyboard.stateOf(key.device).hostRepeat ?? this.infoOf(key.device);
    this.stop();
    if (rate === 0) return;
    this.key = key;
    this.timer.repeat(delay, 1000 / rate, (time) => this.batch(() => callback(time)));
  }

  /** Stops repeating. With a filter, it does so only if the repeating key has that code or device. */
  stop({ code, device }: { code?: number; device?: number } = {}): void {
    const { key } = this;
    if (!key || (code ?? key.code) !== key.code || (device ?? key.device) !== key.device) return;
    this.key = undefined;
    this.timer.cancel();
  }

  private infoOf(device: number): RepeatInfo {
    const { repeat } = this.seat.profileOf(device);
    return repeat ? { ...this.defaults, ...repeat } : this.defaults;
  }
}
