import { keysymName, xkb, xkbText } from "./xkb.js";

/** How a keyboard turns xkbcommon's answers into what its events say. */
export interface TextReader {
  /** Calls a function whose last two arguments are a buffer and its size. */
  text(name: string, ...args: (bigint | number)[]): string;
  /** `absorbed` if the key is part of a compose sequence, or has ended one. */
  keysym(
    keysym: number,
    how: { readonly withControl: boolean; readonly absorbed: boolean },
  ): string;
}

export const PLAIN_TEXT: TextReader = { text: xkbText, keysym: keysymName };

export const NOT_LATIN = "not Latin";
const BACKSPACE = 0xff08;
/** Return, Escape and KP_Enter. */
const ENDING_KEYSYMS: ReadonlySet<number> = new Set([0xff0d, 0xff1b, 0xff8d]);
/** C and U, in both cases. */
const CONTROL_LETTERS: ReadonlySet<number> = new Set([0x43, 0x55, 0x63, 0x75]);

/**
 * For a password. What a key types goes to that memory, which holds the last key's alone. Events have no text, and a
 * keysym only for the keys that edit. With Ctrl, that of any other script's letter is NOT_LATIN.
 */
export function secretText(address: bigint, size: bigint): TextReader {
  return {
    text(name, ...args) {
      xkb.quick(name, ...args, address, size);
      return "";
    },
    keysym(keysym, { withControl, absorbed }) {
      const edits =
        ENDING_KEYSYMS.has(keysym) ||
        (keysym === BACKSPACE && !absorbed) ||
        (withControl && CONTROL_LETTERS.has(keysym));
      if (edits) return keysymName(keysym);
      return withControl && keysym > 0xff ? NOT_LATIN : "";
    },
  };
}
