// Sends the presses that remapping makes. A code that several sources hold goes up with the last.
import { BTN, isButtonCode } from "../../system/index.js";
import type { FilterContext } from "../filters/context.js";
import type { NextFilter } from "../filters/filter.js";
import { codeOfPress, idOfPress, PressCounter, type Press } from "../presses.js";

const PEN_BUTTONS: readonly number[] = [BTN.STYLUS, BTN.STYLUS2, BTN.STYLUS3];

/** Returns `source` as a press or release of another code, whose kind may differ. */
function withCode(source: Press, code: number, pressed: boolean): Press {
  if (code === codeOfPress(source)) return { ...source, pressed };
  if (source.type === "tablet-button" && PEN_BUTTONS.includes(code))
    return { ...source, code, pressed };
  const { time, device } = source;
  const type = isButtonCode(code) ? "pointer-button" : "key";
  return { type, time, device, code, pressed, seatCount: Number(pressed) };
}

export class RemapOutput {
  private readonly holders = new PressCounter<string>();

  constructor(
    private readonly next: NextFilter,
    private readonly keyboard: FilterContext["keyboard"],
  ) {}

  /** With `retypes`, a key other than a modifier is typed even if it is already down. */
  press(source: Press, codes: readonly number[], retypes: boolean): void {
    for (const code of codes) {
      const event = withCode(source, code, true);
      const isNew = this.count(event);
      if (!isNew && (!retypes || this.keyboard.isModifier(source.device, code))) continue;
      if (!isNew) this.next(withCode(source, code, false));
      this.next(event);
    }
  }

  release(source: Press, codes: readonly number[]): void {
    for (const code of codes.toReversed()) {
      const event = withCode(source, code, false);
      if (this.count(event)) this.next(event);
    }
  }

  private count(event: Press): boolean {
    return this.holders.update(`${event.type} ${idOfPress(event)}`, event.pressed);
  }
}
