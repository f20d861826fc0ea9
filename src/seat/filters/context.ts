// What the built-in filters share.
import type { InputEvent } from "../../events/index.js";
import { isButtonCode } from "../../system/index.js";
import type { DeviceProfile } from "../config/profile.js";
import type { Keyboard } from "../keyboard/keyboard.js";
import { codeOfPress, type Press } from "../presses.js";
import type { SeatClock } from "../seat-clock.js";
import type { NextFilter } from "./filter.js";

/** The parts of the seat that the built-in filters use. */
export interface FilterContext {
  readonly clock: SeatClock;
  readonly keyboard: Keyboard;
  readonly profileOf: (device: number) => DeviceProfile;
}

/**
 * Returns the code under which slow keys and bounce keys time a press, or undefined if it is no key.
 * They come before the remapping, so that they see neither its taps nor its chords. A key or button
 * that is simply remapped to another counts as that one.
 */
export function timedKeyOf(event: Press, { profileOf }: FilterContext): number | undefined {
  const action = profileOf(event.device).remap.get(codeOfPress(event));
  const [only, ...others] = action?.kind === "chord" ? action.chord : [];
  if (only && "code" in only && others.length === 0)
    return isButtonCode(only.code) ? undefined : only.code;
  const isDisabled = action?.kind === "chord" && !only;
  return event.type === "key" && !isDisabled ? event.code : undefined;
}

export function buttonEvent(
  { device, time }: { device: number; time: number },
  code: number,
  pressed: boolean,
): InputEvent {
  return { type: "pointer-button", time, device, code, pressed, seatCount: Number(pressed) };
}

export function click(
  origin: { device: number; time: number },
  code: number,
  next: NextFilter,
): void {
  next(buttonEvent(origin, code, true));
  next(buttonEvent(origin, code, false));
}

/** Measures how far the pointer has moved since the last `restart`. */
export class Displacement {
  private dx = 0;
  private dy = 0;
  private last: { x: number; y: number } | undefined;

  get distance(): number {
    return Math.hypot(this.dx, this.dy);
  }

  /** Adds an event's motion. Returns false if the event is not pointer motion. */
  update(event: InputEvent): boolean {
    if (event.type === "pointer-motion") {
      this.dx += event.dx;
      this.dy += event.dy;
    } else if (event.type === "pointer-motion-absolute") {
      this.dx += event.x - (this.last ?? event).x;
      this.dy += event.y - (this.last ?? event).y;
      this.last = event;
    } else return false;
    return true;
  }

  restart(): void {
    this.dx = this.dy = 0;
  }
}
