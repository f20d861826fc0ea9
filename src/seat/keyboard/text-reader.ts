import { keysymName, xkb, xkbText } from "./xkb.js";

/** Decides what a keyboard's events reveal of the text and keysyms that xkbcommon produces. */
export interface TextReader {
  /** Calls an xkbcommon function whose last two arguments are a buffer and its size. */
  text(name: string, ...args: (bigint | number)[]): string;
  /** Names a keysym. `absorbed` is true if the key continues or cancels a compose sequence. */
  keysym(
    keysym: number,
    how: { readonly withControl: boolean; readonly absorbed: boolean },
  ): string;
}

/** Memory outside JavaScript's heap. */
export interface NativeBuffer {
  readonly address: bigint;
  readonly size: bigint;
}

export const PLAIN_TEXT: TextReader = { text: xkbText, keysym: keysymName };

/** Stands for the keysym of a letter of another script that is pressed with Ctrl. */
export const NOT_LATIN = "not Latin";
/** These are Return, Escape and KP_Enter. */
const ENDING_KEYSYMS: ReadonlySet<number> = new Set([0xff0d, 0xff1b, 0xff8d]);
/** These are BackSpace and Delete. */
const ERASING_KEYSYMS: ReadonlySet<number> = new Set([0xff08, 0xffff]);
/** These are c, d, j, m and u. Their capitals differ only in `LOWER_CASE_BIT`. */
const CONTROL_LETTERS: ReadonlySet<number> = new Set([0x63, 0x64, 0x6a, 0x6d, 0x75]);
const LOWER_CASE_BIT = 0x20;

/**
 * Returns a reader for passwords. Each key's text overwrites `buffer` and never becomes a string,
 * and only the keysyms of editing keys are named.
 */
export function secretText(buffer: NativeBuffer): TextReader {
  return {
    text(name, ...args) {
      xkb.directInt(name, ...args, buffer.address, buffer.size);
      return "";
    },
    keysym(keysym, { withControl, absorbed }) {
      const edits =
        ENDING_KEYSYMS.has(keysym) ||
        (ERASING_KEYSYMS.has(keysym) && !absorbed) ||
        (withControl && CONTROL_LETTERS.has(keysym | LOWER_CASE_BIT));
      if (edits) return keysymName(keysym);
      return withControl && keysym > 0xff ? NOT_LATIN : "";
    },
  };
}
