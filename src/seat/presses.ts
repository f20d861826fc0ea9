// Identifies keys and buttons of every kind, for the filters, the bindings and the configuration.
import type { InputEvent } from "../events/index.js";
import { keyCode } from "../system/index.js";

/** A press or release of a key or button of any device. */
export type Press = InputEvent<
  "key" | "pointer-button" | "tablet-button" | "pad-key" | "pad-button"
>;

/** libinput numbers a pad's buttons, so they get codes of ours, above all of the kernel's. */
export const FIRST_PAD_BUTTON = 0x1000;

export const isPress = (event: InputEvent): event is Press => "pressed" in event;

export const codeOfPress = (event: Press): number =>
  event.type === "pad-button" ? FIRST_PAD_BUTTON + event.number : event.code;

/** Returns the code for a name such as "KEY_A", "BTN_SIDE" or "pad-button-3", or else null. */
export function codeFromName(name: string): number | null {
  if (/^(KEY|BTN)_/.test(name)) return keyCode(name);
  const number = /^pad-button-(\d{1,2})$/.exec(name)?.[1];
  return number === undefined ? null : FIRST_PAD_BUTTON + Number(number);
}

/** Returns a map key for one key or button of one device. */
export const pressId = ({ device, code }: { device: number; code: number }): number =>
  device * 0x10000 + code;

export const idOfPress = (event: Press): number =>
  pressId({ device: event.device, code: codeOfPress(event) });

/** Deletes a device's entries from a collection that is keyed by `pressId`. */
export function deleteDevice(presses: Map<number, unknown> | Set<number>, device: number): void {
  for (const key of presses.keys()) if (Math.floor(key / 0x10000) === device) presses.delete(key);
}

/** Returns whether an event begins something that a held modifier would change, as in Ctrl+click. */
export function usesModifiers(event: InputEvent): boolean {
  switch (event.type) {
    case "scroll":
      return [event.vertical, event.horizontal].some((axis) => axis?.stop === false);
    case "tablet-tip":
      return event.down;
    case "pad-ring":
    case "pad-strip":
      return event.position >= 0;
    default:
      return ["touch-down", "swipe-begin", "pinch-begin", "pad-dial"].includes(event.type);
  }
}

/** Counts the holders of each key or button. */
export class PressCounter<Id = number> {
  private readonly counts = new Map<Id, number>();

  get held(): Id[] {
    return [...this.counts.keys()];
  }

  has(id: Id): boolean {
    return this.counts.has(id);
  }

  /** Counts a press or release. Returns whether it is the first press, or the last release. */
  update(id: Id, pressed: boolean): boolean {
    const count = (this.counts.get(id) ?? 0) + (pressed ? 1 : -1);
    if (count > 0) this.counts.set(id, count);
    else this.counts.delete(id);
    return count === Number(pressed);
  }

  clear(): void {
    this.counts.clear();
  }
}
