// virtual-keyboard-unstable-v1, through which a client types with a keymap of its own.
import type { KeyboardState } from "../../events/index.js";
import { messageOf } from "../../system/index.js";
import { ProtocolError, readSharedText, type Extension } from "../../wayland/index.js";
import {
  ZwpVirtualKeyboardManagerV1,
  ZwpVirtualKeyboardV1Error,
  type ZwpVirtualKeyboardV1,
} from "../../wayland/protocols/virtual-keyboard-unstable-v1.server.js";
import { WlKeyboardKeymapFormat } from "../../wayland/protocols/wayland.server.js";
import { offer, type Core } from "./core.js";
import type { KeyContext } from "../input/keyboard.js";
import { MAX_CODE, VirtualDevice } from "./virtual-device.js";
import { memoryAccount } from "../clients/limits.js";

function createKeyboard(core: Core, object: ZwpVirtualKeyboardV1): void {
  const { seat, input } = core;
  let context: KeyContext | undefined;
  const setMemory = memoryAccount(object);
  /** An input method has passed these keys on to the focus, and has not released them yet. */
  const passedOn = new Set<number>();

  function setSeatState(id: number | undefined, state: KeyboardState): void {
    try {
      if (id !== undefined) seat.keyboardState?.(id, { ...state, ownLocks: true });
    } catch (error) {
      throw new ProtocolError(
        object,
        ZwpVirtualKeyboardV1Error.invalidKeymapFormat,
        messageOf(error),
      );
    }
  }
  const device = new VirtualDevice(core, object, "keyboard", (id) =>
    setSeatState(id, { keymap: context?.keymap }),
  );
  const requireContext = (): KeyContext => {
    if (context) return context;
    throw new ProtocolError(object, ZwpVirtualKeyboardV1Error.noKeymap, "it needs a keymap first");
  };
  // The seat has the key down already, and would hand it back to the input method.
  const passesOn = (): boolean => core.inputMethods.has(object.client) && !core.lock.locked;

  function releasePassedOn(codes = [...passedOn]): void {
    for (const code of codes)
      if (passedOn.delete(code)) input.keyboard.keyToFocus(seat.keyboard, input.now(), code, false);
  }

  object.handle({
    keymap(format, file, size) {
      const refuse = (problem: string): never => {
        throw new ProtocolError(object, ZwpVirtualKeyboardV1Error.invalidKeymapFormat, problem);
      };
      if (format !== WlKeyboardKeymapFormat.xkbV1) refuse(`${format} is no keymap format`);
      const id = device.id();
      let keymap = "";
      try {
        keymap = readSharedText(file.fd, size);
      } catch (error) {
        refuse(messageOf(error));
      }
      setMemory(keymap.length);
      setSeatState(id, { keymap });
      context = { keymap, modifiers: { depressed: 0, latched: 0, locked: 0, layout: 0 } };
    },
    key(_time, code, state) {
      const current = requireContext();
      const pressed = state !== 0;
      if (code > MAX_CODE) return;
      if (pressed && passedOn.has(code) && !passesOn()) releasePassedOn([code]);
      if (pressed ? !passesOn() : !passedOn.delete(code)) {
        device.send({ type: "key", code, pressed, seatCount: Number(pressed) });
        return;
      }
      if (pressed) passedOn.add(code);
      input.keyboard.keyToFocus(current, input.now(), code, pressed);
    },
    modifiers(depressed, latched, locked, layout) {
      // The seat's masks are signed 32-bit integers.
      const modifiers = {
        depressed: depressed | 0,
        latched: latched | 0,
        locked: locked | 0,
        layout: layout | 0,
      };
      context = { ...requireContext(), modifiers };
      if (passesOn()) input.keyboard.contextToFocus(context);
      else setSeatState(device.id(), { modifiers });
    },
  });
  object.onDestroy(core.lock.engaging.on(releasePassedOn));
  object.onDestroy(releasePassedOn);
}

export const virtualKeyboard = (core: Core): Extension =>
  offer(ZwpVirtualKeyboardManagerV1, 1, (manager) =>
    manager.handle({
      createVirtualKeyboard(_seat, object) {
        core.input.virtualKeyboardClients.add(object.client);
        createKeyboard(core, object);
      },
    }),
  );
