import { TsinputError } from "../../system/index.js";
import type { Router } from "../router.js";
import type { SeatKeyboard } from "../seat.js";
import type { Keyboard } from "./keyboard.js";

/** Creates `seat.keyboard`, the public view of the seat's keyboard state. */
export function createSeatKeyboard(
  keys: Keyboard,
  router: Router,
  checkOpen: () => void,
  onChange: () => void,
): SeatKeyboard {
  return {
    get keymap() {
      checkOpen();
      return keys.active.keymap.text;
    },
    get layouts() {
      return keys.active.keymap.layouts;
    },
    get modifiers() {
      return keys.modifiers;
    },
    get repeat() {
      return router.repeat.info;
    },
    setLayout(index) {
      checkOpen();
      const { layouts } = keys.physical.keymap;
      if (layouts[index] === undefined) {
        const message = `There is no layout ${index}: the keymap has ${layouts.length}, counted from 0.`;
        throw new TsinputError("INVALID_ARGUMENT", message);
      }
      keys.setLayout(index);
      onChange();
      router.gate.syncKeyboard();
    },
  };
}
