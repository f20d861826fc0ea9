// keyboard-shortcuts-inhibit-unstable-v1: the focused surface gets the keys of the bindings, as a
// virtual machine or a remote desktop needs. The seat decides at each press, so no key can stick.
import { inhibitShortcuts } from "../../seat/index.js";
import { ProtocolError, type Extension } from "../../wayland/index.js";
import {
  ZwpKeyboardShortcutsInhibitManagerV1,
  ZwpKeyboardShortcutsInhibitManagerV1Error,
  type ZwpKeyboardShortcutsInhibitorV1,
} from "../../wayland/protocols/keyboard-shortcuts-inhibit-unstable-v1.server.js";
import { surfaceOf, type Surface } from "../scene/surface.js";
import { offer, type Core } from "./core.js";

export function shortcutsInhibit({ seat, input: { keyboard }, lock }: Core): Extension {
  const inhibitors = new WeakMap<Surface, ZwpKeyboardShortcutsInhibitorV1>();
  const active = (): ZwpKeyboardShortcutsInhibitorV1 | undefined =>
    lock.locked || !keyboard.focus ? undefined : inhibitors.get(keyboard.focus);
  inhibitShortcuts(seat, () => active() !== undefined);
  // The protocol has no `inactive` for a loss of the focus.
  keyboard.focusChanged.on(() => active()?.sendActive());

  return offer(ZwpKeyboardShortcutsInhibitManagerV1, 1, (manager) =>
    manager.handle({
      inhibitShortcuts(object, given) {
        const surface = surfaceOf(given);
        if (inhibitors.has(surface))
          throw new ProtocolError(
            manager,
            ZwpKeyboardShortcutsInhibitManagerV1Error.alreadyInhibited,
            "the surface has an inhibitor already",
          );
        inhibitors.set(surface, object);
        object.onDestroy(() => inhibitors.delete(surface));
        if (active() === object) object.sendActive();
      },
    }),
  );
}
