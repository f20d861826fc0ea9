import { messageOf, type Logger } from "../../system/index.js";
import { readSharedText } from "../../wayland/index.js";
import {
  WlKeyboardKeymapFormat,
  WlKeyboardKeyState,
  type WlKeyboard,
} from "../../wayland/protocols/wayland.client.js";
import { HostPresses } from "../common/host-presses.js";
import { release, type SeatContext } from "./host.js";

/**
 * Turns wl_keyboard's events into key events. Keys that are already down when the surface gains
 * focus are not reported, because they were typed for another client.
 */
export function listenToKeyboard(
  keyboard: WlKeyboard,
  context: SeatContext,
  log: Logger,
): () => void {
  const { id, sink, isWanted } = context;
  const keys = new HostPresses(context, "key");
  let focused = false;
  let locks = { locked: 0, layout: 0 };
  keyboard.listen({
    keymap(format, file, size) {
      if (format !== WlKeyboardKeymapFormat.xkbV1) return;
      try {
        sink.keyboardState?.(id, { keymap: readSharedText(file.fd, size) });
      } catch (error) {
        log.warn(`The compositor's keymap cannot be read: ${messageOf(error)}`);
      }
    },
    enter: (_, surface) => (focused = isWanted(surface)),
    leave() {
      focused = false;
      keys.releaseAll();
      sink.keyboardState?.(id, { modifiers: { depressed: 0, latched: 0, ...locks } });
    },
    key(_, milliseconds, code, state) {
      if (focused && state <= WlKeyboardKeyState.pressed)
        keys.set(code, state === WlKeyboardKeyState.pressed, milliseconds);
    },
    modifiers(_, depressed, latched, locked, layout) {
      locks = { locked, layout };
      sink.keyboardState?.(id, { modifiers: { depressed, latched, locked, layout } });
    },
    repeatInfo: (rate, delay) => sink.keyboardState?.(id, { repeat: { rate, delay } }),
  });
  return () => release(keyboard, 3);
}
