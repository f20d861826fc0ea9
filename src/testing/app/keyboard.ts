// The keyboard of a launched application. What its layout lacks is typed on a second keyboard,
// whose keymap is made for those characters.
import { existsSync, readlinkSync } from "node:fs";
import path from "node:path";
import type { KeymapNames } from "../../seat/index.js";
import { codeRange, keyName } from "../../system/index.js";
import { invalid } from "../errors.js";
import { VirtualKeyboard } from "../keyboard.js";
import { ReverseKeymap } from "../reverse-keymap.js";
import { kernelName } from "../virtual-device.js";
import { LazyDevice, type DeviceHost } from "./device.js";
import type { AppKeyboard } from "./types.js";
import { checkDuration, nowMs } from "./waiter.js";

type Chord = readonly string[];

const DEFAULT_DELAY_MS = 8;
/** The application must have read its events after this many characters. */
const CHARACTERS_PER_ROUND_TRIP = 16;
/** The letter keys. Browsers give other codes a meaning of their own, whatever the keymap says. */
const SPARE_CODES = [...codeRange(16, 25), ...codeRange(30, 38), ...codeRange(44, 50)];
/** A browser is given this many milliseconds to announce a text field that has just been clicked. */
const TEXT_FIELD_MS = 2000;
/** The usual names of keys whose names in the kernel differ, in lower case. */
const ALIASES: Readonly<Record<string, string>> = {
  ctrl: "leftctrl",
  control: "leftctrl",
  shift: "leftshift",
  alt: "leftalt",
  altgr: "rightalt",
  super: "leftmeta",
  meta: "leftmeta",
  escape: "esc",
  return: "enter",
  contextmenu: "compose",
};

/** Returns an XKB keymap in which each spare key types one of `characters`. */
function keymapFor(characters: readonly string[]): string {
  const keys = characters.map((character, index) => ({
    name: `<K${index}>`,
    code: (SPARE_CODES[index] ?? 0) + 8,
    keysym: `U${(character.codePointAt(0) ?? 0).toString(16).padStart(4, "0")}`,
  }));
  return `xkb_keymap {
    xkb_keycodes { minimum = 8; maximum = 255; ${keys.map(({ name, code }) => `${name} = ${code};`).join(" ")} };
    xkb_types { include "complete" };
    xkb_compatibility { include "complete" };
    xkb_symbols { ${keys.map(({ name, keysym }) => `key ${name} { type = "ONE_LEVEL", [ ${keysym} ] };`).join(" ")} };
  };`;
}

/** Recognises Chromium, and so Electron, by the resources beside its executable. */
function isChromium(pid: number): boolean {
  try {
    return existsSync(path.join(path.dirname(readlinkSync(`/proc/${pid}/exe`)), "resources.pak"));
  } catch {
    return false;
  }
}

export class Keyboard extends LazyDevice<VirtualKeyboard> implements AppKeyboard {
  private spare: VirtualKeyboard | undefined;
  /** The characters of the spare keyboard's keymap. */
  private spareCharacters: readonly string[] = [];

  constructor(
    host: DeviceHost,
    private readonly names: KeymapNames,
  ) {
    super(host);
  }

  type(text: string, { delay = DEFAULT_DELAY_MS } = {}): Promise<void> {
    return this.act(async (keyboard) => {
      checkDuration("The delay", delay);
      const [control] = /[^\P{Cc}\t\r\n]|\p{Cs}/u.exec(text) ?? [];
      if (control !== undefined)
        throw invalid(
          `${JSON.stringify(control)} is not text. \`press\` takes keys such as "Escape".`,
        );
      const characters = Array.from(text.replace(/\r\n?/g, "\n"));
      let wasSpare = false;
      for (const [index, character] of characters.entries()) {
        const chord = this.chordFor(character);
        // An X client fetches the keymap when it reads a key, so that must not have changed again.
        if (index % CHARACTERS_PER_ROUND_TRIP === 0 || wasSpare !== !chord)
          await this.host.waiter.caughtUp();
        wasSpare = !chord;
        if (chord) await this.tap(keyboard, chord, delay);
        else if (!(await this.commitInChromium(character)))
          await this.tap(...(await this.spareKeyFor(character, characters, index)), delay);
      }
    });
  }

  press(chord: string): Promise<void> {
    return this.act((keyboard) => this.host.driver.play(() => keyboard.tap(...this.keysOf(chord))));
  }

  down(chord: string): Promise<void> {
    return this.act((keyboard) =>
      this.host.driver.play(() => keyboard.press(...this.keysOf(chord))),
    );
  }

  up(chord: string): Promise<void> {
    return this.act((keyboard) =>
      this.host.driver.play(() => keyboard.release(...this.keysOf(chord).toReversed())),
    );
  }

  protected create(): VirtualKeyboard {
    return new VirtualKeyboard(this.host.driver, this.names);
  }

  /** Dead keys are not used, because they work only if the application has the compose tables. */
  private chordFor(character: string): Chord | undefined {
    return ReverseKeymap.for(this.names).chordFor(character);
  }

  private keysOf(chord: string): string[] {
    const keys = chord.split(/\+(?!$)/).flatMap((name) => {
      if (Array.from(name).length > 1) {
        const lower = name.toLowerCase().replace(/^arrow/, "");
        return kernelName(name.startsWith("KEY_") ? name : (ALIASES[lower] ?? lower), "KEY_");
      }
      // In a chord, "Ctrl+A" means the key A, as it does in a menu.
      const found = this.chordFor(name === chord ? name : name.toLowerCase());
      if (found) return found;
      throw invalid(
        `The layout "${this.names.layout ?? "us"}" has no key for "${name}" in "${chord}".`,
      );
    });
    return [...new Set(keys)];
  }

  private tap(keyboard: VirtualKeyboard, chord: Chord, milliseconds: number): Promise<void> {
    const step = milliseconds / (2 * chord.length);
    return this.host.driver.playTogether(() => {
      for (const key of chord) keyboard.frame({ [key]: 1 }).wait(step);
      for (const key of chord.toReversed()) keyboard.frame({ [key]: 0 }).wait(step);
    });
  }

  /**
   * Chromium drops a key whose character takes two UTF-16 units, so that goes through text-input.
   * In other toolkits such text could overtake the keys before it. Returns whether it was sent.
   */
  private async commitInChromium(character: string): Promise<boolean> {
    const { automation, waiter } = this.host;
    const client = automation.focusedClient;
    if (character.length === 1 || !client || !isChromium(client.pid)) return false;
    await waiter.caughtUp();
    const limit = nowMs() + TEXT_FIELD_MS;
    const attempt = (): { sent: boolean } | undefined => {
      const sent = automation.commitText(character);
      return sent || nowMs() > limit ? { sent } : undefined;
    };
    const { sent } = await waiter.until("a text field", attempt);
    await waiter.caughtUp();
    return sent;
  }

  /** Returns the spare key for `text[index]`. A new keymap also has those that follow and need one. */
  private async spareKeyFor(
    character: string,
    text: readonly string[],
    index: number,
  ): Promise<[VirtualKeyboard, Chord]> {
    const { driver, automation, waiter } = this.host;
    const spare = (this.spare ??= new VirtualKeyboard(driver, { name: "Scripted Text Keyboard" }));
    if (!this.spareCharacters.includes(character)) {
      const wanted = new Set<string>();
      for (let at = index; at < text.length && wanted.size < SPARE_CODES.length; at++) {
        const next = text[at] ?? "";
        if (!this.chordFor(next)) wanted.add(next);
      }
      this.spareCharacters = [...wanted];
      // A toolkit may look up a key that it has queued in whichever keymap it has by then.
      await waiter.caughtUp();
      const keymap = keymapFor(this.spareCharacters);
      automation.compositor.sink.keyboardState?.(spare.id ?? 0, { keymap, ownLocks: true });
    }
    const code = SPARE_CODES[this.spareCharacters.indexOf(character)] ?? 0;
    return [spare, [keyName(code) ?? ""]];
  }
}
