// Suggests the name that a misspelled one was meant to be, for error messages.
import type * as Levenshtein from "fastest-levenshtein";
import { requirePackage } from "./installation.js";

const normalise = (name: string): string => name.toLowerCase().replace(/[-_\s]/g, "");
const sortLetters = (name: string): string => name.split("").sort().join("");

/** Returns the known name that is closest to `wrong`, or undefined if none is close. */
export function nearest(wrong: string, known: Iterable<string>): string | undefined {
  const { distance } = requirePackage("fastest-levenshtein") as typeof Levenshtein;
  const typed = normalise(wrong.slice(0, 100));
  let best: { name: string; cost: number } | undefined;
  for (const name of known) {
    const candidate = normalise(name);
    // A prefix is preferred, so KEY_ESCAPE gives KEY_ESC though KEY_SCALE is fewer edits away.
    const abbreviates = typed.startsWith(candidate) && candidate.length > 0.6 * typed.length;
    const edits = distance(typed, candidate);
    // A transposition counts as one edit.
    const swaps = edits === 2 && sortLetters(typed) === sortLetters(candidate);
    const cost = Math.min(swaps ? 1 : edits, abbreviates ? 1.5 : Infinity);
    if (cost < (best?.cost ?? Infinity)) best = { name, cost };
  }
  return best && best.cost <= Math.ceil(typed.length / 3) ? best.name : undefined;
}

/** Returns ` Did you mean "NAME"?` to append to an error, or nothing if no name is close. */
export function didYouMean(wrong: string, known: Iterable<string>): string {
  const name = nearest(wrong, known);
  return name === undefined ? "" : ` Did you mean "${name}"?`;
}
