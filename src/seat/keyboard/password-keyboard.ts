// The seat's interface to a screen locker. It turns a Wayland compositor's key events into editing
// commands, writes their text only to native memory, and keeps working without any XKB data.
import type { KeyboardState, KeySymbols } from "../../events/index.js";
import { messageOf, type Logger } from "../../system/index.js";
import { systemLocale } from "./compose.js";
import { Keyboard } from "./keyboard.js";
import { KeyLabels } from "./labels.js";
import { NOT_LATIN, secretText, type NativeBuffer } from "./text-reader.js";
import { ensureDeadKeys, fallbackKeymap } from "./xkb-fallbacks.js";

/** With "insert", the key's text is in the buffer. It may be empty or a control character. */
type EditCommand = "insert" | "erase" | "clear" | "cancel" | "submit";

interface PasswordKeyboardOptions {
  /** Receives the text of each key. The caller wipes it. */
  readonly textBuffer: NativeBuffer;
  /** Called for each press and repeat, with undefined if the key has no command. */
  readonly onCommand: (command: EditCommand | undefined) => void;
  /** Resolves when all the key events that the compositor has sent so far have been delivered. */
  readonly flushInput: () => Promise<void>;
  readonly log: Logger;
}

/** The keys of an on-screen keyboard. `modifiers` is a mask of `MODIFIER_BITS`. */
export interface VirtualKeys {
  readonly layouts: readonly string[];
  readonly initialLayout: number;
  label(code: number, modifiers: number, layout: number): string;
  tap(code: number, modifiers: number, layout: number): void;
}

/** These are swaylock's bindings, by keysym in lower case. */
const COMMANDS: Readonly<Partial<Record<string, EditCommand>>> = {
  return: "submit",
  kp_enter: "submit",
  escape: "cancel",
  backspace: "erase",
  delete: "erase",
};
const CONTROL_COMMANDS: typeof COMMANDS = {
  ...COMMANDS,
  ...{ m: "submit", j: "submit", d: "submit", c: "cancel" },
  ...{ u: "clear", backspace: "clear", delete: "clear" },
};
/** A layout without these letters has their bindings on the keys where a US keyboard has them. */
const LETTERS_BY_CODE: Readonly<Partial<Record<number, string>>> = {
  22: "u",
  32: "d",
  36: "j",
  46: "c",
  50: "m",
};
const KEY_ENTER = 28;
const DEFAULT_REPEAT = { delay: 600, rate: 25 };
/** No real device has these ids. The first has no keymap of its own, and so uses the fallback. */
const FALLBACK_DEVICE = -1;
const VIRTUAL_DEVICE = -2;

function commandOf(code: number, { keysym, modifiers }: KeySymbols): EditCommand | undefined {
  const name = keysym === NOT_LATIN ? (LETTERS_BY_CODE[code] ?? "") : keysym.toLowerCase();
  return modifiers.includes("Ctrl") ? CONTROL_COMMANDS[name] : (COMMANDS[name] ?? "insert");
}

export class PasswordKeyboard {
  private readonly keyboard: Keyboard;
  private readonly held = new Set<number>();
  private repeating: { readonly code: number; timer?: NodeJS.Timeout } | undefined;

  constructor(private readonly options: PasswordKeyboardOptions) {
    const { log, textBuffer } = options;
    const keymaps = new Map([["", fallbackKeymap(log)]]);
    ensureDeadKeys(systemLocale(), log);
    this.keyboard = new Keyboard(keymaps, undefined, systemLocale(), secretText(textBuffer));
  }

  get capsLock(): boolean {
    return this.keyboard.modifiers.active.includes("CapsLock");
  }

  /** The name of the active layout, such as "German". */
  get layoutName(): string {
    return this.keyboard.active.keymap.layouts[this.keyboard.modifiers.layout] ?? "";
  }

  /** Applies wl_keyboard's keymap, modifiers or repeat_info. An unusable keymap is only logged. */
  setState(device: number, state: KeyboardState): void {
    try {
      this.keyboard.setHostState(device, state);
      if (state.keymap !== undefined) this.keyboard.activate(device);
    } catch (error) {
      this.options.log.warn(`The compositor's keymap is not used. ${messageOf(error)}`);
    }
  }

  removeDevice(device: number): void {
    this.keyboard.removeDevice(device);
  }

  key(source: number, code: number, pressed: boolean): void {
    if (pressed === this.held.has(code)) return;
    if (!pressed) {
      this.held.delete(code);
      this.keyboard.release(code);
      if (this.repeating?.code === code) this.stopRepeat();
      return;
    }
    this.held.add(code);
    const device = this.isMapped(source, code) ? source : FALLBACK_DEVICE;
    const symbols = this.keyboard.press(device, code);
    const command = commandOf(code, symbols);
    if (!this.keyboard.isModifier(device, code)) this.stopRepeat();
    if (symbols.repeats && device !== VIRTUAL_DEVICE) this.startRepeat(device, code);
    this.options.onCommand(command);
  }

  /** Creates the keys of an on-screen keyboard, with the keymap that is active now. */
  createVirtualKeys(): VirtualKeys {
    const { keyboard } = this;
    if (keyboard.active.keymap.keysymAt(KEY_ENTER, 0) === 0) keyboard.activate(FALLBACK_DEVICE);
    const { text: keymap, layouts } = keyboard.active.keymap;
    const initialLayout = keyboard.modifiers.layout;
    const labels = new KeyLabels(keymap);
    const setModifiers = (depressed: number, layout: number): void => {
      const modifiers = { depressed, latched: 0, locked: keyboard.modifiers.locked, layout };
      this.setState(VIRTUAL_DEVICE, { modifiers });
    };
    this.setState(VIRTUAL_DEVICE, { keymap });
    setModifiers(0, initialLayout);
    return {
      layouts,
      initialLayout,
      label: (code, modifiers, layout) =>
        labels.of(code, modifiers | keyboard.modifiers.locked, layout),
      tap: (code, modifiers, layout) => {
        setModifiers(modifiers, layout);
        for (const pressed of [true, false]) this.key(VIRTUAL_DEVICE, code, pressed);
        // All keyboards share their modifiers, so these must not outlast the tap.
        setModifiers(0, layout);
      },
    };
  }

  /** Forgets an unfinished compose sequence. */
  resetCompose(): void {
    this.keyboard.forgetCompose();
  }

  /** Stops key repeat. The keymaps last as long as the process, since events may still arrive. */
  close(): void {
    this.stopRepeat();
  }

  /** A keymap that lacks both this key and Enter is broken rather than sparse on purpose. */
  private isMapped(device: number, code: number): boolean {
    const { keymap, layout } = this.keyboard.stateOf(device);
    return [KEY_ENTER, code].some((it) => keymap.keysymAt(it, layout) !== 0);
  }

  private startRepeat(device: number, code: number): void {
    const { delay, rate } = this.keyboard.stateOf(device).hostRepeat ?? DEFAULT_REPEAT;
    if (rate === 0) return;
    const repeating: PasswordKeyboard["repeating"] = (this.repeating = { code });
    const repeat = (): void => {
      if (this.repeating !== repeating) return;
      const command = commandOf(code, this.keyboard.repeat(device, code));
      // A held Enter is one attempt, and a held Escape cancels once.
      this.options.onCommand(command === "submit" || command === "cancel" ? undefined : command);
      schedule(1000 / rate);
    };
    const schedule = (ms: number): void => {
      // After a stall the timer fires before the key's release has been read.
      const flush = (): void => void this.options.flushInput().then(repeat, () => undefined);
      repeating.timer = setTimeout(flush, ms);
    };
    schedule(delay);
  }

  private stopRepeat(): void {
    clearTimeout(this.repeating?.timer);
    this.repeating = undefined;
  }
}
