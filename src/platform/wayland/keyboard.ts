import { messageOf, type Logger } from "../../system/index.js";
import { readSharedText } from "../../wayland/index.js";
import {
  WlKeyboardKeymapFormat,
  WlKeyboardKeyState,
  type WlKeyboard,
} from "../../wayland/protocols/wayland.client.js";
import { release, type DeviceContext } from "./host-device.js";

/**
 * Turns wl_keyboard's events into key events. Keys that are already down when the surface gains
 * focus are not reported, because they were typed for another client.
 */
export function listenToKeyboard(
  keyboard: WlKeyboard,
  { id, sink, build, send, time, isWanted }: DeviceContext,
  log: Logger,
): () => void {
  const down = new Set<number>();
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
      for (const code of down) send(build.key(id, time(), code, false, 0));
      down.clear();
      sink.keyboardState?.(id, { modifiers: { depressed: 0, latched: 0, ...locks } });
    },
    key(_, milliseconds, code, state) {
      const pressed = state === WlKeyboardKeyState.pressed;
      if (!focused || down.has(code) === pressed || state > WlKeyboardKeyState.pressed) return;
      down[pressed ? "add" : "delete"](code);
      send(build.key(id, time(milliseconds), code, pressed, Number(pressed)));
    },
    modifiers(_, depressed, latched, locked, layout) {
      locks = { locked, layout };
      sink.keyboardState?.(id, { modifiers: { depressed, latched, locked, layout } });
    },
    repeatInfo: (rate, delay) => sink.keyboardState?.(id, { repeat: { rate, delay } }),
  });
  return () => release(keyboard, 3);
}
