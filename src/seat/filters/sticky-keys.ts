import type { InputEvent } from "../../events/index.js";
import type { StickyKeysConfig } from "../config/config.js";
import { deleteDevice, pressId } from "../presses.js";
import type { FilterContext } from "./context.js";
import type { InputFilter, NextFilter } from "./filter.js";

interface Modifier {
  readonly press: InputEvent<"key">;
  /** The state that the modifier has once its key is physically up. */
  state: "latched" | "locked" | "released";
  physicallyDown: boolean;
}

/**
 * Keeps a tapped modifier down for the next key or click, as XKB's StickyKeys does. A second tap
 * locks it until a third.
 */
export function stickyKeys({ lock = true }: StickyKeysConfig, seat: FilterContext): InputFilter {
  const modifiers = new Map<number, Modifier>();

  function sendReleases(time: number, next: NextFilter): void {
    for (const [key, { press, state, physicallyDown }] of modifiers) {
      if (state !== "released" || physicallyDown) continue;
      modifiers.delete(key);
      next({ ...press, time, pressed: false, seatCount: 0 });
    }
  }

  /**
   * Uses up the latched modifiers. One that is physically down was part of an ordinary chord, and
   * is released with its key.
   */
  function unlatch(time: number, next: NextFilter, onlyHeld = false): void {
    for (const modifier of modifiers.values()) {
      if (modifier.physicallyDown || (modifier.state === "latched" && !onlyHeld))
        modifier.state = "released";
    }
    sendReleases(time, next);
  }

  function handleKey(event: InputEvent<"key">, next: NextFilter): void {
    const known = modifiers.get(pressId(event));
    if (known) {
      known.physicallyDown = event.pressed;
      if (event.pressed) known.state = lock && known.state === "latched" ? "locked" : "released";
      return sendReleases(event.time, next);
    }
    const sticks = event.pressed && seat.keyboard.isModifier(event.device, event.code);
    if (sticks)
      modifiers.set(pressId(event), { press: event, state: "latched", physicallyDown: true });
    next(event);
    if (event.pressed && !sticks) unlatch(event.time, next);
  }

  return {
    handleEvent(event, next): void {
      if (event.type === "key") return handleKey(event, next);
      if (event.type === "device-removed") deleteDevice(modifiers, event.device);
      next(event);
      // A latched modifier lasts through a drag, so only the button's release uses it up.
      if (event.type === "pointer-button") unlatch(event.time, next, event.pressed);
      else if (event.type === "scroll") unlatch(event.time, next, true);
      else if (event.type === "touch-up" || (event.type === "tablet-tip" && !event.down))
        unlatch(event.time, next);
    },
    reset: () => modifiers.clear(),
  };
}
