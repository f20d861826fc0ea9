import { idOfPress, type Press } from "../presses.js";
import type { TapHold } from "./actions.js";

export type Decision = "tap" | "hold";

/** A key that has been pressed, and is not yet known to be tapped or held. */
export interface Undecided {
  readonly press: Press;
  readonly action: TapHold;
}

export const deadlineOf = ({ press, action }: Undecided): number =>
  press.time + 1000 * action.timeout;

/**
 * Decides a key from the presses and releases that came after it, or returns undefined if they do
 * not yet tell. Typing rolls from one key to the next, while a shortcut's key is released first.
 */
export function decide(key: Undecided, later: readonly Press[]): Decision | undefined {
  const { flavor } = key.action;
  const pressedSince = new Set<number>();
  for (const event of later) {
    const id = idOfPress(event);
    if (event.time >= deadlineOf(key)) return "hold";
    if (id === idOfPress(key.press)) return "tap";
    // A click is no part of typing, and must not wait.
    if (event.pressed && (flavor === "hold-preferred" || event.type !== "key")) return "hold";
    if (event.pressed) pressedSince.add(id);
    else if (flavor === "balanced" && pressedSince.has(id)) return "hold";
  }
  return undefined;
}
