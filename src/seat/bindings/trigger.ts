// The text that says what sets a binding off, such as "Super+Return" or "swipe-3-left".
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

/** The modifiers that a binding cares about. The locks are not among them. */
export const CHORD_MASK = Ctrl | Alt | Shift | Super | AltGr;

const STRAIGHT = ["up", "down", "left", "right"];
const withFingers = (kind: string, counts: number[], directions: string[]): string[] =>
  counts.flatMap((fingers) => directions.map((direction) => `${kind}-${fingers}-${direction}`));
const MOTIONS = [
  ...STRAIGHT.map((direction) => `wheel-${direction}`),
  ...withFingers("swipe", [3, 4, 5], STRAIGHT),
  ...withFingers("pinch", [2, 3, 4, 5], ["in", "out", "clockwise", "anticlockwise"]),
];
/** For suggestions only. Any keysym will do. */
const COMMON_KEYSYMS = [
  ...["Return", "Escape", "space", "Tab", "BackSpace", "Delete", "Insert", "Home", "End", "Print"],
  ...["Page_Up", "Page_Down", "Left", "Right", "Up", "Down", "Pause", "Menu", "plus", "minus"],
  ...["Mute", "RaiseVolume", "LowerVolume", "Play", "Next", "Prev"].map((it) => `XF86Audio${it}`),
  ...["XF86MonBrightnessUp", "XF86MonBrightnessDown"],
];
const OTHER_NAMES: Readonly<Record<string, string>> = { enter: "Return", esc: "Escape" };

export interface Trigger {
  readonly modifiers: number;
  /** "code 30", "keysym 97", or one of the motions. */
  readonly cause: string;
  readonly isMotion: boolean;
}

export const codeCause = (code: number): string => `code ${code}`;
export const keysymCause = (keysym: number): string => `keysym ${keysym}`;

const refusal = (message: string): TsinputError => new TsinputError("INVALID_ARGUMENT", message);

function modifierBit(name: string): number {
  const found = Object.entries(MODIFIERS).find(([it]) => it.toLowerCase() === name.toLowerCase());
  if (found) return found[1];
  const hint = didYouMean(name, Object.keys(MODIFIERS));
  throw refusal(
    `"${name}" is no modifier.${hint || " There are Ctrl, Alt, Shift, Super and AltGr."}`,
  );
}

function causeOf(name: string): string {
  if (MOTIONS.includes(name)) return name;
  const code = /^(KEY|BTN)_/.test(name) ? keyCode(name) : null;
  if (code !== null) return codeCause(code);
  const keysym = keysymFromName(OTHER_NAMES[name.toLowerCase()] ?? name);
  if (keysym !== 0) return keysymCause(keysym);
  if (Object.hasOwn(MODIFIERS, name)) throw refusal(`"${name}" needs a key after it.`);
  const known = /^(key|btn)_/i.test(name) ? keyNames() : [...MOTIONS, ...COMMON_KEYSYMS];
  throw refusal(`"${name}" is no key, button, wheel or gesture.${didYouMean(name, known)}`);
}

export function parseTrigger(text: string): Trigger {
  // The last plus of "Ctrl++" is the key.
  const parts = text.split(/\+(?=\s*\S)/).map((part) => part.trim());
  const cause = causeOf(parts.pop() ?? "");
  const modifiers = parts.reduce((mask, name) => mask | modifierBit(name), 0);
  return { modifiers, cause, isMotion: MOTIONS.includes(cause) };
}
