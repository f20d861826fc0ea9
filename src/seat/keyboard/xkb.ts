// Loads libxkbcommon at run time, so that the package builds without its headers.
import { lazy, SharedLibrary, TsinputError } from "../../system/index.js";

const NO_ENVIRONMENT_NAMES = 2;
const LOG_CRITICAL = 10;
const CASE_INSENSITIVE = 1;

export const xkb = new SharedLibrary("libxkbcommon.so.0");

/** Converts an evdev code to an XKB keycode. */
export const xkbKey = (code: number): number => code + 8;

/**
 * Returns this thread's `xkb_context`, which is never freed. Throws UNSUPPORTED if xkbcommon is
 * missing.
 */
export const xkbContext: () => bigint = lazy(() => {
  const context = xkb.load() ? xkb.pointer("xkb_context_new", NO_ENVIRONMENT_NAMES) : 0n;
  if (context === 0n) {
    const message =
      "Keymaps need xkbcommon and its data: `sudo apt-get install libxkbcommon0 xkb-data` on " +
      "Debian and Ubuntu, the package `libxkbcommon` elsewhere.";
    throw new TsinputError("UNSUPPORTED", message);
  }
  // xkbcommon would log to stderr. keymap-names.ts explains its failures instead.
  if (process.env.XKB_LOG_LEVEL === undefined)
    xkb.void("xkb_context_set_log_level", context, LOG_CRITICAL);
  return context;
});

const textBuffer = Buffer.alloc(256);

/**
 * Calls an xkbcommon function whose last two arguments are a buffer and its size, and returns the
 * text.
 */
export function xkbText(name: string, ...args: (bigint | number)[]): string {
  const length = xkb.directInt(name, ...args, textBuffer, BigInt(textBuffer.length));
  // Most text is one ASCII character, for which decoding and wiping the buffer would be the main cost.
  if (length === 1) {
    const character = String.fromCharCode(textBuffer[0] ?? 0);
    textBuffer[0] = 0;
    return character;
  }
  const text = textBuffer.toString("utf8", 0, Math.max(0, Math.min(length, textBuffer.length - 1)));
  textBuffer.fill(0);
  return text;
}

const lookUpName = (keysym: number): string => xkbText("xkb_keysym_get_name", keysym);
/** These are all looked up at once, since a cache that grew would record what has been typed. */
const asciiNames = lazy(() => Array.from({ length: 0x80 }, (_, keysym) => lookUpName(keysym)));

export const keysymName = (keysym: number): string => asciiNames()[keysym] ?? lookUpName(keysym);

const KEYSYM_ALIASES = new Map(Object.entries({ enter: "Return", esc: "Escape" }));

/** Returns the keysym for a character, or for a name in any case, or zero if there is none. */
export function keysymFromName(name: string): number {
  xkbContext();
  if (/^.$/u.test(name)) return xkb.int("xkb_utf32_to_keysym", name.codePointAt(0) ?? 0);
  const known = KEYSYM_ALIASES.get(name.toLowerCase()) ?? name;
  return (
    xkb.int("xkb_keysym_from_name", known, 0) ||
    xkb.int("xkb_keysym_from_name", known, CASE_INSENSITIVE)
  );
}

export const lowerKeysym = (keysym: number): number => xkb.directInt("xkb_keysym_to_lower", keysym);
