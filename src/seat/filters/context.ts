import type { InputEvent } from "../../events/index.js";
import type { DeviceProfile } from "../config/profile.js";
import type { Keyboard } from "../keyboard/keyboard.js";
import type { SeatClock } from "../seat-clock.js";
import type { NextFilter } from "./filter.js";

/** What the built-in filters know of the seat. */
export interface FilterContext {
  readonly clock: SeatClock;
  readonly keyboard: Keyboard;
  readonly profileOf: (device: number) => DeviceProfile;
}

/** Names a key or button of one device. */
export const pressKey = ({ device, code }: { device: number; code: number }): number =>
  device * 0x10000 + code;

export function forgetDevice(presses: Map<number, unknown> | Set<number>, device: number): void {
  for (const key of presses.keys()) if (Math.floor(key / 0x10000) === device) presses.delete(key);
}

export function button(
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
  next(button(origin, code, true));
  next(button(origin, code, false));
}

/** How far the pointer has strayed from where it was at `restart`. */
export class Drift {
  private dx = 0;
  private dy = 0;
  private last: { x: number; y: number } | undefined;

  get distance(): number {
    return Math.hypot(this.dx, this.dy);
  }

  /** Returns whether the event moved the pointer. */
  follow(event: InputEvent): boolean {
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
