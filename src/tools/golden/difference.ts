// Compares a golden file's events with a replay's, and formats their difference.
import type * as Diff from "diff";
import { printable, requirePackage } from "../../system/index.js";
import { isFields, type Fields, type GoldenEvent } from "./file.js";

/** How much a measured number may differ: by an amount, or by a fraction of the expected one. */
export type Tolerance = { readonly amount: number } | { readonly fraction: number };

/** An event as it is compared and shown. */
interface Row {
  readonly line: number;
  readonly text: string;
  /** The part that must be equal. */
  readonly exact: string;
  /** The numbers that may differ by the tolerance. */
  readonly measured: readonly number[];
}

type Change = Diff.ChangeObject<Row[]>;

const MAX_EDITS = 2000;
const SHOWN = { context: 2, lines: 60 };
const COMMON_FIELDS = ["v", "type", "time", "device"];
/** Matches the fields that are measured. Codes, counts and slots never have a tolerance. */
const MEASURED =
  /(^|\.)(d?[xy](Mm|Unaccelerated)?|value|scale|angleDelta|pressure|distance|tilt[XY]|rotation|slider|size(Major|Minor)|wheel|position)$/;

/** Lists an object's leaves, with nested names joined by dots. */
function flatten(fields: Fields, prefix = ""): [string, unknown][] {
  return Object.entries(fields).flatMap(([name, value]): [string, unknown][] =>
    isFields(value) ? flatten(value, `${prefix}${name}.`) : [[prefix + name, value]],
  );
}

/**
 * Returns a function that prepares an event for comparison. It keeps only the fields that the golden
 * file has for that type, so that fields added by a later release make no difference.
 */
function rowMaker(golden: readonly GoldenEvent[], timed: boolean): (event: GoldenEvent) => Row {
  const known = new Map<unknown, Set<string>>();
  for (const { fields } of golden) {
    const names = known.get(fields.type) ?? new Set();
    for (const [name] of flatten(fields)) names.add(name);
    known.set(fields.type, names);
  }
  return ({ fields, line }) => {
    const values = new Map(flatten(fields));
    const names = [...(known.get(fields.type) ?? values.keys())].filter(
      (name) => values.has(name) && !COMMON_FIELDS.includes(name),
    );
    const isMeasured = (name: string): boolean =>
      MEASURED.test(name) && typeof values.get(name) === "number";
    const detail = (name: string): string => `${name}=${JSON.stringify(values.get(name))}`;
    const seconds = Math.round(Number(fields.time) - 1e9) / 1e6;
    const subject = [`device ${String(fields.device)}`, String(fields.type)];
    return {
      line,
      text: printable([`${seconds} s`, ...subject, ...names.map(detail)].join("  ")),
      exact: [...subject, ...names.map((name) => (isMeasured(name) ? name : detail(name)))].join(),
      measured: [
        timed ? seconds : 0,
        ...names.filter(isMeasured).map((it) => Number(values.get(it))),
      ],
    };
  };
}

function isWithin(expected: number, actual: number, tolerance: Tolerance): boolean {
  const allowed =
    "amount" in tolerance ? tolerance.amount : tolerance.fraction * Math.abs(expected);
  // Decimals are not exact in binary, so a difference of just the tolerance may exceed it.
  return Object.is(expected, actual) || Math.abs(expected - actual) <= allowed + 1e-9;
}

function changesBetween(expected: Row[], actual: Row[], tolerance: Tolerance): Change[] {
  const comparator = (first: Row, second: Row): boolean =>
    first.exact === second.exact &&
    first.measured.every((value, index) =>
      isWithin(value, second.measured[index] ?? NaN, tolerance),
    );
  const { diffArrays } = requirePackage("diff") as typeof Diff;
  const changes = diffArrays(expected, actual, { comparator, maxEditLength: MAX_EDITS });
  if (changes) return changes;
  const first = expected.findIndex(
    (row, index) => !actual[index] || !comparator(row, actual[index]),
  );
  const same = first < 0 ? expected.length : first;
  const change = (value: Row[], added: boolean, removed: boolean): Change => ({
    value,
    added,
    removed,
    count: value.length,
  });
  return [
    change(expected.slice(0, same), false, false),
    change(expected.slice(same), false, true),
    change(actual.slice(same), true, false),
  ];
}

function formatDiff(changes: readonly Change[], expected: readonly Row[]): string[] {
  const lines: string[] = [];
  let passed = 0;
  for (const [index, { value, added, removed }] of changes.entries()) {
    if (added || removed) {
      const shown = value
        .slice(0, SHOWN.lines / 6)
        .map(({ text }) => `${added ? "+" : "-"} ${text}`);
      const more = value.length - shown.length;
      lines.push(...shown, ...(more > 0 ? [`${added ? "+" : "-"} (${more} more)`] : []));
    } else {
      const after = index === 0 ? [] : value.slice(0, SHOWN.context);
      const before =
        index === changes.length - 1 ? [] : value.slice(after.length).slice(-SHOWN.context);
      const start = passed + value.length - before.length;
      const skips =
        before.length > 0 && (index === 0 || after.length + before.length < value.length);
      const indent = ({ text }: Row): string => `  ${text}`;
      lines.push(
        ...after.map(indent),
        ...(skips ? [`@ line ${expected[start]?.line ?? 1}`] : []),
        ...before.map(indent),
      );
    }
    if (!added) passed += value.length;
  }
  return lines.length > SHOWN.lines ? [...lines.slice(0, SHOWN.lines), "(and more)"] : lines;
}

/** Returns the lines of a diff, or none if the events match. Without `timed`, times may differ. */
export function differenceOf(
  golden: readonly GoldenEvent[],
  replayed: readonly GoldenEvent[],
  { tolerance, timed }: { tolerance: Tolerance; timed: boolean },
): string[] {
  const toRow = rowMaker(golden, timed);
  const expected = golden.map(toRow);
  const changes = changesBetween(expected, replayed.map(toRow), tolerance);
  return changes.some(({ added, removed }) => added || removed)
    ? formatDiff(changes, expected)
    : [];
}
