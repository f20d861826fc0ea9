import type { InputEvent } from "../../events/index.js";
import type { DeviceProfile } from "../config/profile.js";
import type { Binding, Bindings } from "./bindings.js";

const NOTCH = 120;
/** A part of a notch from longer ago than this was another movement. */
const FORGET_AFTER = 1_000_000;
const MAX_FIRINGS = 32;
const CAUSES = {
  vertical: ["wheel-up", "wheel-down"],
  horizontal: ["wheel-left", "wheel-right"],
} as const;

type Axis = keyof typeof CAUSES;

/** Fires once for each whole notch, however finely a wheel reports it. */
export class WheelBindings {
  private turns: Partial<Record<Axis, { binding: Binding; amount: number; time: number }>> = {};

  constructor(
    private readonly bindings: Bindings,
    private readonly profileOf: (device: number) => DeviceProfile,
  ) {}

  /** Returns what is left of the event for the consumers, and the bindings to fire. */
  take(event: InputEvent<"scroll">): { rest: InputEvent<"scroll"> | undefined; fired: Binding[] } {
    let rest = event;
    const fired: Binding[] = [];
    for (const axis of ["vertical", "horizontal"] as const) {
      const v120 = event[axis]?.v120 ?? 0;
      if (v120 === 0) continue;
      const binding = this.bindings.find(CAUSES[axis][v120 < 0 ? 0 : 1]);
      const earlier = this.turns[axis];
      this.turns[axis] = undefined;
      if (!binding) continue;
      const goesOn = earlier?.binding === binding && event.time - earlier.time < FORGET_AFTER;
      // A notch is a notch, whatever the scroll factor.
      const turned = Math.round(
        Math.abs(v120) / (this.profileOf(event.device).scrollFactor[axis] || 1),
      );
      const amount = (goesOn ? earlier.amount : 0) + turned;
      const step = NOTCH * (binding.threshold ?? 1);
      this.turns[axis] = { binding, amount: amount % step, time: event.time };
      fired.push(...Array<Binding>(Math.min(Math.floor(amount / step), MAX_FIRINGS)).fill(binding));
      rest = { ...rest, [axis]: null };
    }
    return { rest: (rest.vertical ?? rest.horizontal) ? rest : undefined, fired };
  }

  reset(): void {
    this.turns = {};
  }
}
