// Finds the mistakes in a configuration's `remap` tables and layers that its schema cannot.
import { didYouMean, messageOf } from "../../system/index.js";
import type { DeviceRule } from "../config/config.js";
import type { ConfigProblem, Path } from "../config/validate.js";
import type { Keymap } from "../keyboard/keymap.js";
import { parseAction, parseSource, simpleActionsOf, type SimpleAction } from "./actions.js";
import { chordCodes } from "./chord-codes.js";
import type { RemapTable } from "./config.js";

interface Known {
  readonly layers: readonly string[];
  readonly keymaps: readonly Keymap[];
}

function findMistake(action: SimpleAction, { layers, keymaps }: Known): string | undefined {
  if ("name" in action) {
    const { name } = action;
    const hint = didYouMean(name, layers) || ` Write [device.layers.${name}] above its keys.`;
    return layers.includes(name) ? undefined : `There is no layer "${name}".${hint}`;
  }
  for (const key of action.kind === "chord" ? action.chord : action.chords.flat()) {
    const has = (keymap: Keymap): boolean =>
      keymap.layouts.some((_, layout) => chordCodes([key], keymap, layout) !== undefined);
    if ("name" in key && keymaps.length > 0 && !keymaps.some(has))
      return `No key of the keymap gives "${key.name}". Set its layout, or write a KEY_ name.`;
  }
  return undefined;
}

function* checkTable(table: RemapTable, path: Path, known: Known): Iterable<ConfigProblem> {
  for (const [source, entry] of Object.entries(table)) {
    try {
      parseSource(source);
      const mistakes = simpleActionsOf(parseAction(entry)).map((it) => findMistake(it, known));
      for (const message of mistakes) if (message) yield { path: [...path, source], message };
    } catch (error) {
      yield { path: [...path, source], message: messageOf(error) };
    }
  }
}

export function* checkRemapping(
  rules: readonly DeviceRule[],
  keymaps: readonly Keymap[],
): Iterable<ConfigProblem> {
  const known = { keymaps, layers: rules.flatMap(({ layers = {} }) => Object.keys(layers)) };
  for (const [index, { remap = {}, layers = {} }] of rules.entries()) {
    yield* checkTable(remap, ["device", index, "remap"], known);
    for (const [name, table] of Object.entries(layers))
      yield* checkTable(table, ["device", index, "layers", name], known);
  }
}
