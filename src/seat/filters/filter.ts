import type { InputEvent } from "../../events/index.js";

/** Passes an event to the next filter, or from the last filter to the keymap. */
export type NextFilter = (event: InputEvent) => void;

/**
 * A step between the devices and the keymap. It passes on, changes, drops or adds events by calling
 * `next`, at once or later. The seat drops unbalanced presses and releases, and releases what a
 * filter has pressed when the device or the filter is removed. A filter that throws is removed.
 */
export interface InputFilter {
  /**
   * Handles one event. Hotplug events arrive even while the seat is locked, and are passed on
   * whatever the filter does.
   */
  handleEvent(event: InputEvent, next: NextFilter): void;
  /**
   * Called on locking, unlocking and removal. The filter's presses are released for it, and every
   * `next` that it has been given so far stops working.
   */
  reset?(): void;
  /** Unless this is true, the filter sees no input while the seat is locked, and so no password. */
  readonly whileLocked?: boolean;
}
