// Finds the keys of a chord in a keymap, so that "Ctrl+z" is the same shortcut in every layout.
import { codeRange, KEY } from "../../system/index.js";
import type { Keymap } from "../keyboard/keymap.js";
import { MODIFIER_BITS, MODIFIER_KEYSYMS } from "../keyboard/modifiers.js";
import { SHIFT_LEVELS, ShortcutKeysyms, TYPING_KEYS } from "../keyboard/shortcut-keysyms.js";
import type { Chord, ChordKey } from "./actions.js";

const { Ctrl, Alt, Shift, Super, AltGr } = MODIFIER_BITS;
const USUAL_MODIFIER_KEYS: ReadonlyMap<number, number> = new Map([
  [Ctrl, KEY.LEFTCTRL],
  [Alt, KEY.LEFTALT],
  [Shift, KEY.LEFTSHIFT],
  [Super, KEY.LEFTMETA],
  [AltGr, KEY.RIGHTALT],
]);
/** These select the four shift levels of a key that types. */
const LEVEL_MODIFIERS = [[], [Shift], [AltGr], [AltGr, Shift]];
const ALL_KEYS = codeRange(1, KEY.MAX);

/** An option such as ctrl:swapcaps moves a modifier away from its usual key. */
function modifierKey(keymap: Keymap, layout: number, modifier: number): number {
  const usual = USUAL_MODIFIER_KEYS.get(modifier) ?? 0;
  const sets = (code: number): boolean =>
    MODIFIER_KEYSYMS.get(keymap.keysymAt(code, layout)) === modifier;
  return sets(usual) ? usual : (ALL_KEYS.find(sets) ?? usual);
}

function keysFor(keymap: Keymap, layout: number, keysym: number): number[] | undefined {
  for (const level of SHIFT_LEVELS) {
    const has = (code: number): boolean => keymap.keysymAt(code, layout, level) === keysym;
    const code = TYPING_KEYS.find(has) ?? (level === 0 ? ALL_KEYS.find(has) : undefined);
    const modifiers = LEVEL_MODIFIERS[level] ?? [];
    if (code !== undefined)
      return [...modifiers.map((it) => modifierKey(keymap, layout, it)), code];
  }
  return undefined;
}

function codesOfKey(key: ChordKey, keymap: Keymap, layout: number): number[] | undefined {
  if ("code" in key) return [key.code];
  if ("modifier" in key) return [modifierKey(keymap, layout, key.modifier)];
  return keysFor(keymap, layout, key.keysym);
}

/** Returns the codes to press for a chord, in order, or undefined if the layout lacks a keysym. */
export function chordCodes(chord: Chord, keymap: Keymap, layout: number): number[] | undefined {
  const codes = new Set<number>();
  for (const key of chord) {
    // Applications look for a shortcut's letter in the other layouts, as the bindings do.
    const letter =
      "keysym" in key && chord.length > 1
        ? ShortcutKeysyms.of(keymap, layout).letterKeys.get(key.keysym)
        : undefined;
    const found = letter === undefined ? codesOfKey(key, keymap, layout) : [letter];
    if (!found) return undefined;
    for (const code of found) codes.add(code);
  }
  return [...codes];
}
