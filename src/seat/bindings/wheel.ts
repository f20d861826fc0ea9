import type { InputEvent } from "../../events/index.js";
import type { DeviceProfile } from "../config/profile.js";
import type { Binding, Bindings } from "./bindings.js";

/** One notch of a wheel, in libinput's v120 units. */
const NOTCH = 120;
/** A partial notch is discarded after this many microseconds. */
const PARTIAL_NOTCH_TIMEOUT = 1_000_000;
const MAX_FIRINGS = 32;
const INPUTS = {
  vertical: ["wheel-up", "wheel-down"],
  horizontal: ["wheel-left", "wheel-right"],
} as const;

type Axis = keyof typeof INPUTS;

/** Fires a wheel binding once for each whole notch, however finely the wheel reports it. */
export class WheelBindings {
  private partial: Partial<Record<Axis, { binding: Binding; amount: number; time: number }>> = {};

  constructor(
    private readonly bindings: Bindings,
    private readonly profileOf: (device: number) => DeviceProfile,
  ) {}

  /** Returns the bindings to fire, and the axes of the event that are left for the consumers. */
  update(event: InputEvent<"scroll">): {
    rest: InputEvent<"scroll"> | undefined;
    fired: Binding[];
  } {
    let rest = event;
    const fired: Binding[] = [];
    for (const axis of ["vertical", "horizontal"] as const) {
      const v120 = event[axis]?.v120 ?? 0;
      if (v120 === 0) continue;
      const binding = this.bindings.find(INPUTS[axis][v120 < 0 ? 0 : 1]);
      const previous = this.partial[axis];
      this.partial[axis] = undefined;
      if (!binding) continue;
      const continues =
        previous?.binding === binding && event.time - previous.time < PARTIAL_NOTCH_TIMEOUT;
      // The scroll factor is undone, since bindings count physical notches.
      const turned = Math.round(
        Math.abs(v120) / (this.profileOf(event.device).scrollFactor[axis] || 1),
      );
      const amount = (continues ? previous.amount : 0) + turned;
      const step = NOTCH * (binding.threshold ?? 1);
      this.partial[axis] = { binding, amount: amount % step, time: event.time };
      fired.push(...Array<Binding>(Math.min(Math.floor(amount / step), MAX_FIRINGS)).fill(binding));
      rest = { ...rest, [axis]: null };
    }
    return { rest: (rest.vertical ?? rest.horizontal) ? rest : undefined, fired };
  }

  reset(): void {
    this.partial = {};
  }
}
