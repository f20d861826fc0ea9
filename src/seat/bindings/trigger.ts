// Parses a binding's trigger, such as "Super+Return" or "swipe-3-left". docs/configuration.md has
// the syntax.
import { didYouMean, keyCode, keyNames, TsinputError } from "../../system/index.js";
import { MODIFIER_BITS } from "../keyboard/keyboard.js";
import { keysymFromName } from "../keyboard/xkb.js";

const { Ctrl, Alt, Shift, Super, AltGr } = MODIFIER_BITS;
const MODIFIERS = {
  Ctrl,
  Alt,
  Shift,
  Super,
  AltGr,
  Control: Ctrl,
  Logo: Super,
  Mod1: Alt,
  Mod4: Super,
};

/** The modifiers that a binding can require. Caps Lock and Num Lock are ignored. */
export const TRIGGER_MASK = Ctrl | Alt | Shift | Super | AltGr;

const DIRECTIONS = ["up", "down", "left", "right"];
const withFingers = (kind: string, counts: number[], directions: string[]): string[] =>
  counts.flatMap((fingers) => directions.map((direction) => `${kind}-${fingers}-${direction}`));
const MOTIONS = [
  ...DIRECTIONS.map((direction) => `wheel-${direction}`),
  ...withFingers("swipe", [3, 4, 5], DIRECTIONS),
  ...withFingers("pinch", [2, 3, 4, 5], ["in", "out", "clockwise", "anticlockwise"]),
];
/** These are only for spelling suggestions. A trigger may name any keysym. */
const COMMON_KEYSYMS = [
  ...["Return", "Escape", "space", "Tab", "BackSpace", "Delete", "Insert", "Home", "End", "Print"],
  ...["Page_Up", "Page_Down", "Left", "Right", "Up", "Down", "Pause", "Menu", "plus", "minus"],
  ...["Mute", "RaiseVolume", "LowerVolume", "Play", "Next", "Prev"].map((it) => `XF86Audio${it}`),
  ...["XF86MonBrightnessUp", "XF86MonBrightnessDown"],
];
const KEYSYM_ALIASES: Readonly<Record<string, string>> = { enter: "Return", esc: "Escape" };

export interface Trigger {
  /** The mask of the modifiers that must be active. */
  readonly modifiers: number;
  /** Identifies the input: "code 30", "keysym 97", or a motion such as "wheel-up". */
  readonly input: string;
  readonly isMotion: boolean;
}

export const codeInput = (code: number): string => `code ${code}`;
export const keysymInput = (keysym: number): string => `keysym ${keysym}`;

const invalid = (message: string): TsinputError => new TsinputError("INVALID_ARGUMENT", message);

function modifierBit(name: string): number {
  const found = Object.entries(MODIFIERS).find(([it]) => it.toLowerCase() === name.toLowerCase());
  if (found) return found[1];
  const hint = didYouMean(name, Object.keys(MODIFIERS));
  throw invalid(
    `"${name}" is no modifier.${hint || " There are Ctrl, Alt, Shift, Super and AltGr."}`,
  );
}

function parseInput(name: string): string {
  if (MOTIONS.includes(name)) return name;
  const code = /^(KEY|BTN)_/.test(name) ? keyCode(name) : null;
  if (code !== null) return codeInput(code);
  const keysym = keysymFromName(KEYSYM_ALIASES[name.toLowerCase()] ?? name);
  if (keysym !== 0) return keysymInput(keysym);
  if (Object.hasOwn(MODIFIERS, name)) throw invalid(`"${name}" needs a key after it.`);
  const known = /^(key|btn)_/i.test(name) ? keyNames() : [...MOTIONS, ...COMMON_KEYSYMS];
  throw invalid(`"${name}" is no key, button, wheel or gesture.${didYouMean(name, known)}`);
}

export function parseTrigger(text: string): Trigger {
  // The last plus of "Ctrl++" is the key.
  const parts = text.split(/\+(?=\s*\S)/).map((part) => part.trim());
  const input = parseInput(parts.pop() ?? "");
  const modifiers = parts.reduce((mask, name) => mask | modifierBit(name), 0);
  return { modifiers, input, isMotion: MOTIONS.includes(input) };
}
