// Decides which keysyms a key stands for in a shortcut, where a layout lacks Latin letters or needs
// Shift for its digits. It is decided for the whole layout, so that each letter has one key.
import { codeRange } from "../../system/index.js";
import type { Keymap } from "./keymap.js";
import { lowerKeysym } from "./xkb.js";

const LETTERS = codeRange(0x61, 0x7a);
/** These are 1 to 9 and then 0, as on the number row. */
const DIGITS = [...codeRange(0x31, 0x39), 0x30];
const NUMBER_ROW = codeRange(2, 11);
/** These are the keys of a US keyboard's letters. */
const LETTER_KEYS = [...codeRange(16, 25), ...codeRange(30, 38), ...codeRange(44, 50)];
/** These are all the keys that type, with the 102nd key and the Japanese ones last. */
export const TYPING_KEYS = [...LETTER_KEYS, ...NUMBER_ROW, 12, 13, 26, 27, 39, 40, 41, 43].concat([
  51, 52, 53, 86, 89, 124,
]);
export const SHIFT_LEVELS = [0, 1, 2, 3];

const isAscii = (keysym: number): boolean => keysym < 0x80;
/** Function and modifier keys count too, since no layout translates them. */
const isLatin = (keysym: number): boolean =>
  keysym < 0x100 || (keysym >= 0xfe00 && keysym <= 0xffff);

/** Maps each keysym at a shift level, in lower case, to the first typing key that has it. */
function keysAt(keymap: Keymap, layout: number, level: number): Map<number, number> {
  const entries = TYPING_KEYS.map(
    (code) => [lowerKeysym(keymap.keysymAt(code, layout, level)), code] as const,
  );
  return new Map(entries.toReversed());
}

/** The meaning of the keys in shortcuts, for one layout of a keymap. */
export class ShortcutKeysyms {
  private static readonly cache = new WeakMap<Keymap, ShortcutKeysyms[]>();
  /** Maps each letter that the keymap has in any layout to its one key. */
  readonly letterKeys = new Map<number, number>();
  /** Maps keys to the letter or digit that they stand for. */
  private readonly aliases = new Map<number, number>();
  private readonly hasLatinLetters: boolean;

  private constructor(
    private readonly keymap: Keymap,
    private readonly layout: number,
  ) {
    const layouts = keymap.layouts.map((_, index) => keysAt(keymap, index, 0));
    const own = layouts[layout] ?? new Map<number, number>();
    const countLetters = (keys: Map<number, number>): number =>
      LETTERS.filter((it) => keys.has(it)).length;
    this.hasLatinLetters = countLetters(own) > LETTERS.length / 2;
    const shifted = (keysym: number, levels: number[]): (number | undefined)[] =>
      levels.map((level) => keysAt(keymap, layout, level).get(keysym));

    // A few Latin letters in another script's layout are not where people look for them.
    const byLetters = layouts.toSorted((a, b) => countLetters(b) - countLetters(a));
    const sources = this.hasLatinLetters ? [own, ...byLetters] : byLetters;
    for (const keys of sources)
      for (const letter of LETTERS) this.assign(letter, [keys.get(letter)]);
    // Another layout's key for a letter may have one of this layout's letters on it.
    for (const letter of LETTERS) {
      if (this.letterKeys.has(letter) || !sources.some((keys) => keys.has(letter))) continue;
      this.assign(letter, [...shifted(letter, SHIFT_LEVELS), ...LETTER_KEYS]);
    }

    const withShift = keysAt(keymap, layout, 1);
    for (const [index, digit] of DIGITS.entries()) {
      const code = withShift.get(digit) ?? NUMBER_ROW[index] ?? 0;
      if (!own.has(digit) && own.size > LETTERS.length && !this.aliases.has(code))
        this.aliases.set(code, digit);
    }
  }

  static of(keymap: Keymap, layout: number): ShortcutKeysyms {
    const tables = this.cache.get(keymap) ?? [];
    this.cache.set(keymap, tables);
    return (tables[layout] ??= new ShortcutKeysyms(keymap, layout));
  }

  /** Returns the keysyms that a key stands for without Shift, the best match first. */
  unshifted(code: number): number[] {
    const { keymap, layout } = this;
    const base = lowerKeysym(keymap.keysymAt(code, layout));
    const alias = this.aliases.get(code) ?? 0;
    const latin =
      isLatin(base) && this.hasLatinLetters
        ? 0
        : (keymap.layouts
            .map((_, other) => (other === layout ? 0 : lowerKeysym(keymap.keysymAt(code, other))))
            .find((it) => it !== 0 && isLatin(it)) ?? 0);
    // Hebrew has a slash on the key Q, which must not hide the letter.
    const ranked =
      isAscii(base) && LETTERS.includes(alias) ? [alias, base, latin] : [base, alias, latin];
    return ranked.filter((it) => it !== 0 && (this.letterKeys.get(it) ?? code) === code);
  }

  /** Gives a letter the first of `codes` that is free, unless it has a key. */
  private assign(letter: number, codes: readonly (number | undefined)[]): void {
    const code = codes.find((it) => it !== undefined && !this.aliases.has(it));
    if (code === undefined || this.letterKeys.has(letter)) return;
    this.letterKeys.set(letter, code);
    this.aliases.set(code, letter);
  }
}
