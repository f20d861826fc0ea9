import type * as Levenshtein from "fastest-levenshtein";
import { requirePackage } from "./lazy.js";

const plain = (name: string): string => name.toLowerCase().replace(/[-_\s]/g, "");
const letters = (name: string): string => name.split("").sort().join("");

/** The known name that a wrong one was most likely meant to be, if any is close. */
export function nearest(wrong: string, known: Iterable<string>): string | undefined {
  const { distance } = requirePackage("fastest-levenshtein") as typeof Levenshtein;
  const typed = plain(wrong.slice(0, 100));
  let best: { name: string; cost: number } | undefined;
  for (const name of known) {
    const candidate = plain(name);
    // KEY_ESC for KEY_ESCAPE, though KEY_SCALE differs in fewer letters.
    const abbreviates = typed.startsWith(candidate) && candidate.length > 0.6 * typed.length;
    const edits = distance(typed, candidate);
    // Two letters that have changed places are one slip.
    const swaps = edits === 2 && letters(typed) === letters(candidate);
    const cost = Math.min(swaps ? 1 : edits, abbreviates ? 1.5 : Infinity);
    if (cost < (best?.cost ?? Infinity)) best = { name, cost };
  }
  return best && best.cost <= Math.ceil(typed.length / 3) ? best.name : undefined;
}

/** A sentence, with a space before it, to put after an error. Empty if nothing is close. */
export function didYouMean(wrong: string, known: Iterable<string>): string {
  const name = nearest(wrong, known);
  return name === undefined ? "" : ` Did you mean "${name}"?`;
}
