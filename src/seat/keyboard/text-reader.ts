import { keysymName, xkb, xkbText } from "./xkb.js";

/** How a keyboard turns xkbcommon's answers into what its events say. */
export interface TextReader {
  /** Calls a function whose last two arguments are a buffer and its size. */
  text(name: string, ...args: (bigint | number)[]): string;
  keysym(keysym: number, withControl: boolean): string;
}

export const PLAIN_TEXT: TextReader = { text: xkbText, keysym: keysymName };

/** BackSpace, Return, Escape and KP_Enter. */
const EDITING_KEYSYMS: ReadonlySet<number> = new Set([0xff08, 0xff0d, 0xff1b, 0xff8d]);
const CONTROL_LETTERS: ReadonlySet<number> = new Set([0x63, 0x75]);

/**
 * For a password. What a key types goes to that memory, which holds the last key's alone. Events have no text, and a
 * keysym only for the keys that edit: the four above, and "c" and "u" with Ctrl.
 */
export function secretText(address: bigint, size: bigint): TextReader {
  return {
    text(name, ...args) {
      xkb.int(name, ...args, address, size);
      return "";
    },
    keysym: (keysym, withControl) =>
      EDITING_KEYSYMS.has(keysym) || (withControl && CONTROL_LETTERS.has(keysym))
        ? keysymName(keysym)
        : "",
  };
}
