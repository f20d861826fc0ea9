/** One notch of a wheel, in v120 units. */
export const NOTCH = 120;

export const clampToUnit = (value: number): number => Math.min(Math.max(value, 0), 1);

/** Adds up one wheel's high-resolution turns, for a target that takes only whole notches. */
export class NotchCounter {
  private remainder = 0;

  /** Returns how many notches this turn completes. Turning back discards the partial notch. */
  add(v120: number): number {
    const total = (Math.sign(this.remainder) === -Math.sign(v120) ? 0 : this.remainder) + v120;
    this.remainder = total % NOTCH;
    return Math.trunc(total / NOTCH);
  }
}
