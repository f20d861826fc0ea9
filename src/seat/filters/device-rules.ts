import type { InputEvent, ScrollAxis } from "../../events/index.js";
import { isPress, usesModifiers, type Press } from "../presses.js";
import { Remapper } from "../remap/remapper.js";
import type { FilterContext } from "./context.js";
import type { InputFilter, NextFilter } from "./filter.js";

function scaled(axis: ScrollAxis | null, factor: number): ScrollAxis | null {
  if (!axis || (factor === 0 && !axis.stop)) return null;
  return { value: axis.value * factor, v120: axis.v120 * factor, stop: axis.stop };
}

/** Applies the `remap`, `layers` and `scroll-factor` of each device's rules. */
export class DeviceRulesFilter implements InputFilter {
  /** Each keyboard with `own-modifiers` has one under its id. All other devices share that of 0. */
  private readonly remappers = new Map<number, Remapper>();

  constructor(
    private readonly seat: FilterContext,
    /** Returns whether the current event is a key that was down before its keyboard was added. */
    private readonly isInherited: () => boolean,
  ) {}

  handleEvent(event: InputEvent, next: NextFilter): void {
    if (isPress(event)) return this.handlePress(event, next);
    if (event.type === "device-removed") {
      for (const remapper of this.all()) remapper.removeDevice(event.device);
      this.remappers.delete(event.device);
    } else if (usesModifiers(event)) this.remappers.get(0)?.decideAll("hold");
    if (event.type !== "scroll") return next(event);
    const { scrollFactor } = this.seat.profileOf(event.device);
    const vertical = scaled(event.vertical, scrollFactor.vertical);
    const horizontal = scaled(event.horizontal, scrollFactor.horizontal);
    if (vertical ?? horizontal) next({ ...event, vertical, horizontal });
  }

  rulesChanged(): void {
    for (const remapper of this.all()) remapper.rulesChanged();
  }

  reset(): void {
    for (const remapper of this.all()) remapper.close();
    this.remappers.clear();
  }

  private handlePress(event: Press, next: NextFilter): void {
    const { device } = event;
    if (!event.pressed) {
      // A reload may have moved the device to the other remapper since its press.
      for (const remapper of [0, device].map((it) => this.remappers.get(it)))
        if (remapper?.isDown(event)) remapper.handle(event);
      return;
    }
    const owner = this.seat.profileOf(device).ownModifiers ? device : 0;
    const remapper = this.remappers.get(owner) ?? new Remapper(this.seat, next);
    this.remappers.set(owner, remapper);
    if (this.isInherited()) remapper.handleInherited(event);
    else remapper.handle(event);
  }

  private all(): Remapper[] {
    return [...this.remappers.values()];
  }
}
