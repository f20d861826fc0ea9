// Compares a figure with its target and with its last record, to tell a regression from a known miss.

/** A ratio may exceed its record by this fraction, to allow for noise between runs. */
export const MARGIN = 0.3;

/**
 * @typedef {{ ratio?: number, met?: boolean }} Recorded
 * @typedef {"" | "met" | "missed" | "MISSED" | "WORSE"} Verdict
 */

/**
 * Returns "WORSE" for a ratio that has grown past the margin, even if it meets its target. A miss is
 * "missed" if the record shows it or comes within the margin of it, and otherwise "MISSED".
 * @type {(figure: import("./figure.mjs").Figure, recorded?: Recorded) => Verdict}
 */
export function judge({ ratio, target, met }, recorded = {}) {
  const comparable = ratio !== undefined && recorded.ratio !== undefined;
  if (comparable && !(ratio <= recorded.ratio * (1 + MARGIN))) return "WORSE";
  if (!target) return "";
  if (met) return "met";
  return recorded.met === false || (comparable && ratio > recorded.ratio) ? "missed" : "MISSED";
}

/**
 * Returns 1 after a regression or a new miss, 3 if there are only known misses, and otherwise 0.
 * @type {(verdicts: Verdict[]) => number}
 */
export function exitStatus(verdicts) {
  if (verdicts.includes("WORSE") || verdicts.includes("MISSED")) return 1;
  return verdicts.includes("missed") ? 3 : 0;
}
