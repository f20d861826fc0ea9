// Sends the presses that remapping makes. A code that several sources hold goes up with the last.
import { BTN, isButtonCode } from "../../system/index.js";
import { markTap, type FilterContext } from "../filters/context.js";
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

  /** With `isTap`, the last code is typed even if it is already down, and however slow keys are set. */
  press(source: Press, codes: readonly number[], isTap = false): void {
    for (const code of codes) {
      const event = withCode(source, code, true);
      const isNew = this.count(event);
      const retypes = isTap && !isNew && !this.keyboard.isModifier(source.device, code);
      if (retypes) this.send(withCode(source, code, false), isTap);
      if (isNew || retypes) this.send(event, isTap);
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

  private send(event: Press, isTap: boolean): void {
    this.next(isTap ? markTap(event) : event);
  }
}
