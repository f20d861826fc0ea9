// Parses a binding's trigger, such as "Super+Return" or "swipe-3-left". docs/bindings.md has
// the syntax.
import { didYouMean, keyNames, TsinputError } from "../../system/index.js";
import { MODIFIER_BITS } from "../keyboard/modifiers.js";
import { keysymFromName, lowerKeysym } from "../keyboard/xkb.js";
import { codeFromName } from "../presses.js";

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

/** The triggers for a switch that turns off and on. */
export const SWITCH_INPUTS = {
  lid: ["lid-open", "lid-closed"],
  "tablet-mode": ["tablet-mode-off", "tablet-mode-on"],
  "keypad-slide": ["keypad-slide-off", "keypad-slide-on"],
} as const;

const SIDES = ["up", "down", "left", "right"];
const DIAGONALS = ["up-left", "up-right", "down-left", "down-right"];
const TURNS = ["clockwise", "anticlockwise"];
const numbered = (kind: string, numbers: number[], directions: string[]): string[] =>
  numbers.flatMap((number) => directions.map((direction) => `${kind}-${number}-${direction}`));
const ofKind = (kind: Trigger["kind"], ...names: string[][]): [string, Trigger["kind"]][] =>
  names.flat().map((name) => [name, kind]);
const NAMED_INPUTS: ReadonlyMap<string, Trigger["kind"]> = new Map([
  ...ofKind(
    "steps",
    SIDES.map((side) => `wheel-${side}`),
    numbered("pad-ring", [0, 1], TURNS),
    numbered("pad-strip", [0, 1], ["up", "down"]),
    numbered("pad-dial", [0, 1], ["up", "down"]),
  ),
  ...ofKind(
    "gesture",
    numbered("swipe", [2, 3, 4, 5], [...SIDES, ...DIAGONALS]),
    numbered("pinch", [2, 3, 4, 5], ["in", "out", ...TURNS]),
    ["top", "bottom", "left", "right"].map((edge) => `swipe-from-${edge}`),
  ),
  ...ofKind(
    "hold",
    [1, 2, 3, 4, 5].map((fingers) => `hold-${fingers}`),
  ),
  ...ofKind("switch", Object.values(SWITCH_INPUTS).flat()),
]);
/** These are only for spelling suggestions. A trigger may name any keysym. */
const COMMON_KEYSYMS = [
  ...["Return", "Escape", "space", "Tab", "BackSpace", "Delete", "Insert", "Home", "End", "Print"],
  ...["Page_Up", "Page_Down", "Left", "Right", "Up", "Down", "Pause", "Menu", "plus", "minus"],
  ...["Mute", "RaiseVolume", "LowerVolume", "Play", "Next", "Prev"].map((it) => `XF86Audio${it}`),
  ...["XF86MonBrightnessUp", "XF86MonBrightnessDown"],
];

export interface Trigger {
  /** The mask of the modifiers that must be active. */
  readonly modifiers: number;
  /** Identifies the input: "code 30", "keysym 97", `MODIFIER_INPUT`, or a name such as "wheel-up". */
  readonly input: string;
  readonly kind: "press" | "modifier" | "steps" | "gesture" | "hold" | "switch";
}

export const codeInput = (code: number): string => `code ${code}`;
export const keysymInput = (keysym: number): string => `keysym ${keysym}`;
/** Stands for any modifier key. The trigger's mask then includes that key's own modifier. */
export const MODIFIER_INPUT = "modifier";

const invalid = (message: string): TsinputError => new TsinputError("INVALID_ARGUMENT", message);

/** Splits a chord at its pluses. The last plus of "Ctrl++" is the key. */
export const splitChord = (text: string): string[] =>
  text.split(/\+(?=\s*\S)/).map((part) => part.trim());

/** Returns the mask of a modifier by any of its names, or undefined. */
export const findModifier = (name: string): number | undefined =>
  Object.entries(MODIFIERS).find(([it]) => it.toLowerCase() === name.toLowerCase())?.[1];

export function unknownModifier(name: string): TsinputError {
  const hint = didYouMean(name, Object.keys(MODIFIERS));
  return invalid(
    `"${name}" is no modifier.${hint || " There are Ctrl, Alt, Shift, Super and AltGr."}`,
  );
}

/** Returns the kernel's name of which `name` lacks only the prefix, such as "KEY_ESC" for "esc". */
export const kernelNameFor = (name: string): string | undefined =>
  keyNames().find((it) => it.slice(4) === name.toUpperCase());

/** Suggests the key that a name was meant to be, among the kernel's, the keysyms and `others`. */
export function suggestKey(name: string, others: Iterable<string> = []): string {
  const known = /^(key|btn)_/i.test(name) ? keyNames() : [...others, ...COMMON_KEYSYMS];
  const prefixed = kernelNameFor(name);
  return prefixed ? didYouMean(prefixed, [prefixed]) : didYouMean(name, known);
}

function parseInput(name: string): Trigger {
  const kind = NAMED_INPUTS.get(name);
  if (kind) return { input: name, kind, modifiers: 0 };
  const code = codeFromName(name);
  if (code !== null) return { input: codeInput(code), kind: "press", modifiers: 0 };
  const keysym = lowerKeysym(keysymFromName(name));
  if (keysym !== 0) return { input: keysymInput(keysym), kind: "press", modifiers: 0 };
  const modifiers = findModifier(name);
  if (modifiers !== undefined) return { input: MODIFIER_INPUT, kind: "modifier", modifiers };
  const hint = suggestKey(name, [...NAMED_INPUTS.keys(), "pad-button-0"]);
  throw invalid(`"${name}" is no key, button, wheel, gesture or switch.${hint}`);
}

export function parseTrigger(text: string): Trigger {
  const parts = splitChord(text);
  const trigger = parseInput(parts.pop() ?? "");
  let { modifiers } = trigger;
  for (const name of parts) {
    const bit = findModifier(name);
    if (bit === undefined) throw unknownModifier(name);
    modifiers |= bit;
  }
  if (trigger.kind === "switch" && modifiers !== 0)
    throw invalid(`"${trigger.input}" is a switch, which takes no modifiers.`);
  return { ...trigger, modifiers };
}
