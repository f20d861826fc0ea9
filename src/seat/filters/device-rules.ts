import type { InputEvent, ScrollAxis } from "../../events/index.js";
import { isPress, usesModifiers } from "../presses.js";
import { Remapper } from "../remap/remapper.js";
import type { FilterContext } from "./context.js";
import type { InputFilter, NextFilter } from "./filter.js";

function scaled(axis: ScrollAxis | null, factor: number): ScrollAxis | null {
  if (!axis || (factor === 0 && !axis.stop)) return null;
  return { value: axis.value * factor, v120: axis.v120 * factor, stop: axis.stop };
}

/** Applies the `remap`, `layers` and `scroll-factor` of each device's rules. */
export class DeviceRulesFilter implements InputFilter {
  private remapper: Remapper | undefined;

  constructor(
    private readonly seat: FilterContext,
    /** Returns whether the current event is a key that was down before its keyboard was added. */
    private readonly isInherited: () => boolean,
  ) {}

  handleEvent(event: InputEvent, next: NextFilter): void {
    const remapper = (this.remapper ??= new Remapper(this.seat, next));
    if (isPress(event))
      return this.isInherited() ? remapper.handleInherited(event) : remapper.handle(event);
    if (event.type === "device-removed") remapper.removeDevice(event.device);
    else if (usesModifiers(event)) remapper.forceHold();
    if (event.type !== "scroll") return next(event);
    const { scrollFactor } = this.seat.profileOf(event.device);
    const vertical = scaled(event.vertical, scrollFactor.vertical);
    const horizontal = scaled(event.horizontal, scrollFactor.horizontal);
    if (vertical ?? horizontal) next({ ...event, vertical, horizontal });
  }

  rulesChanged(): void {
    this.remapper?.untoggleLayers();
  }

  reset(): void {
    this.remapper?.close();
    this.remapper = undefined;
  }
}
