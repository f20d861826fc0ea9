import type { InputEvent } from "../../events/index.js";

export type NextFilter = (event: InputEvent) => void;

/**
 * A step between the devices and the keymap. It passes on, changes, drops or adds events by calling
 * `next`, at once or later. The seat drops what would be unbalanced, and ends what a filter has begun
 * when the device or the filter goes. A filter that throws is removed.
 */
export interface InputFilter {
  /** "device-added" and "device-removed" come also while locked, and are passed on whatever it does. */
  handleEvent(event: InputEvent, next: NextFilter): void;
  /**
   * On locking, unlocking and removal. What it has begun has been ended, and the `next` that it was
   * given does nothing from now on.
   */
  reset?(): void;
  /** Unless this is true it sees no input while the seat is locked, and so no password. */
  readonly whileLocked?: boolean;
}
