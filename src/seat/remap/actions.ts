// Parses the entries of a `remap` table or a layer into actions.
import { didYouMean, keyCode, keyNames, TsinputError } from "../../system/index.js";
import {
  findModifier,
  kernelNameFor,
  splitChord,
  suggestKey,
  unknownModifier,
} from "../bindings/trigger.js";
import { keysymFromName, lowerKeysym } from "../keyboard/xkb.js";
import { codeFromName } from "../presses.js";
import type { RemapTable, RemapTarget, TapHoldConfig } from "./config.js";

/** One key of a chord. A modifier or a keysym is found in the keymap each time it is pressed. */
export type ChordKey =
  | { readonly code: number }
  | { readonly modifier: number }
  | { readonly keysym: number; readonly name: string };
/** The keys to press, in order. It is empty for "none". */
export type Chord = readonly ChordKey[];

export type SimpleAction =
  | { readonly kind: "chord"; readonly chord: Chord }
  | { readonly kind: "sequence"; readonly chords: readonly Chord[] }
  | { readonly kind: "layer" | "toggle"; readonly name: string };

export interface TapHold extends Required<Omit<TapHoldConfig, "tap" | "hold">> {
  readonly kind: "tap-hold";
  readonly tap: SimpleAction;
  readonly hold: SimpleAction;
}

export type Action = SimpleAction | TapHold;
/** Maps a source's code to its action. */
export type ActionTable = ReadonlyMap<number, Action>;

const invalid = (message: string): TsinputError => new TsinputError("BAD_CONFIG", message);

function parseKey(name: string, isAlone: boolean): ChordKey {
  const code = keyCode(name);
  if (code !== null) return { code };
  const modifier = findModifier(name);
  if (modifier !== undefined) return { modifier };
  const keysym = keysymFromName(name);
  // As in a binding, Ctrl+Z has no Shift. A letter by itself is typed as it is written.
  if (keysym !== 0) return { keysym: isAlone ? keysym : lowerKeysym(keysym), name };
  const hint =
    suggestKey(name) || ' Write a chord as "Ctrl+z", and text as a list, such as ["h", "i"].';
  throw invalid(`"${name}" is no key or button.${hint}`);
}

function parseChord(text: string): Chord {
  if (text === "none") return [];
  const names = splitChord(text);
  for (const name of names.slice(0, -1))
    if ((findModifier(name) ?? keyCode(name)) === null) throw unknownModifier(name);
  return names.map((name) => parseKey(name, names.length === 1));
}

function parseTarget(target: RemapTarget): SimpleAction {
  if (typeof target === "string") return { kind: "chord", chord: parseChord(target) };
  const [kind, ...others] = Object.keys(target);
  if ("layer" in target && others.length === 0) return { kind: "layer", name: target.layer };
  if ("toggle" in target && others.length === 0) return { kind: "toggle", name: target.toggle };
  if (Array.isArray(target)) return { kind: "sequence", chords: target.map(parseChord) };
  const mistake = kind === undefined ? "is empty" : `has ${[kind, ...others].join(" and ")}`;
  throw invalid(`This table ${mistake}. It needs one of "layer", "toggle", or "tap" with "hold".`);
}

/** Throws BAD_CONFIG if the entry's names are unknown, or its fields do not go together. */
export function parseAction(entry: RemapTable[string]): Action {
  if (typeof entry === "string" || !("tap" in entry && "hold" in entry)) return parseTarget(entry);
  const { tap, hold, timeout = 200, flavor = "balanced", quickTap = 0, ...rest } = entry;
  for (const name of Object.keys(rest))
    throw invalid(`"${name}" goes inside "tap" or "hold", as in hold = { layer = "nav" }.`);
  const parts = { tap: parseTarget(tap), hold: parseTarget(hold) };
  if (parts.tap.kind === "layer") throw invalid('A tap cannot hold a layer. Write "toggle".');
  return { kind: "tap-hold", ...parts, timeout, flavor, quickTap };
}

/** Returns the code of the key or button that a table remaps. Throws BAD_CONFIG if it is unknown. */
export function parseSource(name: string): number {
  const code = codeFromName(name);
  if (code !== null) return code;
  const hint =
    didYouMean(name, ["pad-button-0"]) || didYouMean(kernelNameFor(name) ?? name, keyNames());
  throw invalid(`"${name}" is no key or button.${hint}`);
}

export const parseTable = (table: RemapTable): ActionTable =>
  new Map(Object.entries(table).map(([name, entry]) => [parseSource(name), parseAction(entry)]));

export const simpleActionsOf = (action: Action): SimpleAction[] =>
  action.kind === "tap-hold" ? [action.tap, action.hold] : [action];
