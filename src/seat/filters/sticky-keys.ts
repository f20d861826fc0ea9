import type { InputEvent } from "../../events/index.js";
import type { StickyKeysConfig } from "../config/config.js";
import { forgetDevice, pressKey, type FilterContext } from "./context.js";
import type { InputFilter, NextFilter } from "./filter.js";

interface Modifier {
  readonly press: InputEvent<"key">;
  /** What it becomes when the finger lifts, or has become. */
  state: "latched" | "locked" | "released";
  fingerDown: boolean;
}

/** A modifier that is tapped stays down for the next key or click. Tapped twice, until a third tap. */
export function stickyKeys({ lock = true }: StickyKeysConfig, seat: FilterContext): InputFilter {
  const modifiers = new Map<number, Modifier>();

  function releaseSpent(time: number, next: NextFilter): void {
    for (const [key, { press, state, fingerDown }] of modifiers) {
      if (state !== "released" || fingerDown) continue;
      modifiers.delete(key);
      next({ ...press, time, pressed: false, seatCount: 0 });
    }
  }

  /** One that is still under a finger was part of an ordinary chord, and goes with that finger. */
  function spend(time: number, next: NextFilter, onlyHeld = false): void {
    for (const it of modifiers.values()) {
      if (it.fingerDown || (it.state === "latched" && !onlyHeld)) it.state = "released";
    }
    releaseSpent(time, next);
  }

  function handleKey(event: InputEvent<"key">, next: NextFilter): void {
    const known = modifiers.get(pressKey(event));
    if (known) {
      known.fingerDown = event.pressed;
      if (event.pressed) known.state = lock && known.state === "latched" ? "locked" : "released";
      return releaseSpent(event.time, next);
    }
    const sticks = event.pressed && seat.keyboard.isModifier(event.device, event.code);
    if (sticks)
      modifiers.set(pressKey(event), { press: event, state: "latched", fingerDown: true });
    next(event);
    if (event.pressed && !sticks) spend(event.time, next);
  }

  return {
    handleEvent(event, next) {
      if (event.type === "key") {
        handleKey(event, next);
        return;
      }
      if (event.type === "device-removed") forgetDevice(modifiers, event.device);
      next(event);
      // A latched one lasts through a drag.
      if (event.type === "pointer-button") spend(event.time, next, event.pressed);
      else if (event.type === "scroll") spend(event.time, next, true);
      else if (event.type === "touch-up" || (event.type === "tablet-tip" && !event.down))
        spend(event.time, next);
    },
    reset: () => modifiers.clear(),
  };
}
