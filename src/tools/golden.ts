// Golden files for `tsinput replay --expect`: the events that a replay should produce, as one JSON
// object per line.
import { existsSync, renameSync, writeFileSync } from "node:fs";
import type * as Diff from "diff";
import {
  createFormatter,
  MASKED_CODE,
  isOrdinaryKey,
  type AnyEvent,
  type Formatter,
} from "../events/index.js";
import {
  codeOf,
  fileProblem,
  isError,
  printable,
  readSmallText,
  requirePackage,
  TsinputError,
} from "../system/index.js";
import type { Presenter } from "./presenter.js";

type Fields = Record<string, unknown>;

const MAX_BYTES = 256 * 1024 * 1024;
const MAX_EDITS = 2000;
const SHOWN = { context: 2, lines: 60 };
const COMMON_FIELDS = ["v", "type", "time", "device"];

const isFields = (value: unknown): value is Fields =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/**
 * Normalises a JSON value: numbers are rounded, since their last digits differ between machines,
 * and a device's defaults are dropped, since they differ between versions of libinput.
 */
function normalize(name: string, value: unknown): unknown {
  if (typeof value === "number") return Number(value.toFixed(4));
  return name === "info" && isFields(value)
    ? { name: value.name, capabilities: value.capabilities }
    : value;
}

/** Lists an object's leaves, with nested names joined by dots. */
function flatten(fields: Fields, prefix = ""): [string, unknown][] {
  return Object.entries(fields).flatMap(([name, value]): [string, unknown][] =>
    isFields(value) ? flatten(value, `${prefix}${name}.`) : [[prefix + name, value]],
  );
}

function parseLine(line: string, place: string): Fields {
  let fields: unknown;
  try {
    fields = JSON.parse(line, normalize);
  } catch {
    fields = undefined;
  }
  if (isFields(fields) && fields.v === 1 && typeof fields.type === "string") return fields;
  const isNewer = isFields(fields) && typeof fields.v === "number" && fields.v > 1;
  const problem = isNewer
    ? "this was written by a newer tsinput."
    : "this is not an event in JSON. --update writes a golden file.";
  throw new TsinputError("BAD_GOLDEN", `${place}: ${problem}`);
}

function readGolden(file: string): { fields: Fields; line: number }[] {
  try {
    return readSmallText(file, MAX_BYTES, "BAD_GOLDEN")
      .split("\n")
      .map((text, index) => ({ text: text.trim(), line: index + 1 }))
      .filter(({ text }) => text !== "" && !text.startsWith("#"))
      .map(({ text, line }) => ({ fields: parseLine(text, `${file}:${line}`), line }));
  } catch (error) {
    if (!isError(error) || codeOf(error.cause) !== "ENOENT") throw error;
    throw new TsinputError("BAD_GOLDEN", `${error.message} --update creates it.`);
  }
}

/**
 * Returns a function that formats an event for comparison. It shows only the fields that the golden
 * file has for that type, so that fields added by a later release make no difference.
 */
function createLineFormatter(golden: readonly Fields[]): (fields: Fields) => string {
  const known = new Map<unknown, Set<string>>();
  for (const fields of golden) {
    const names = known.get(fields.type) ?? new Set();
    for (const [name] of flatten(fields)) names.add(name);
    known.set(fields.type, names);
  }
  return (fields) => {
    const values = new Map(flatten(fields));
    const names = [...(known.get(fields.type) ?? values.keys())];
    const details = names
      .filter((name) => values.has(name) && !COMMON_FIELDS.includes(name))
      .map((name) => `${name}=${JSON.stringify(values.get(name))}`);
    const seconds = String(Math.round(Number(fields.time) - 1e9) / 1e6);
    return printable(
      [`${seconds} s`, `device ${String(fields.device)}`, fields.type, ...details].join("  "),
    );
  };
}

function changesBetween(expected: string[], actual: string[]): Diff.ChangeObject<string[]>[] {
  const { diffArrays } = requirePackage("diff") as typeof Diff;
  const changes = diffArrays(expected, actual, { maxEditLength: MAX_EDITS });
  if (changes) return changes;
  const first = expected.findIndex((line, index) => line !== actual[index]);
  const same = first < 0 ? expected.length : first;
  const change = (
    value: string[],
    added: boolean,
    removed: boolean,
  ): Diff.ChangeObject<string[]> => ({ value, added, removed, count: value.length });
  return [
    change(expected.slice(0, same), false, false),
    change(expected.slice(same), false, true),
    change(actual.slice(same), true, false),
  ];
}

function formatDiff(
  changes: Diff.ChangeObject<string[]>[],
  lineNumbers: readonly number[],
): string[] {
  const lines: string[] = [];
  let passed = 0;
  for (const [index, { value, added, removed }] of changes.entries()) {
    if (added || removed) {
      const shown = value.slice(0, SHOWN.lines / 6).map((line) => `${added ? "+" : "-"} ${line}`);
      const more = value.length - shown.length;
      lines.push(...shown, ...(more > 0 ? [`${added ? "+" : "-"} (${more} more)`] : []));
    } else {
      const after = index === 0 ? [] : value.slice(0, SHOWN.context);
      const before =
        index === changes.length - 1 ? [] : value.slice(after.length).slice(-SHOWN.context);
      const start = passed + value.length - before.length;
      const skips =
        before.length > 0 && (index === 0 || after.length + before.length < value.length);
      const indent = (line: string): string => `  ${line}`;
      lines.push(
        ...after.map(indent),
        ...(skips ? [`@ line ${lineNumbers[start] ?? 1}`] : []),
        ...before.map(indent),
      );
    }
    if (!added) passed += value.length;
  }
  return lines.length > SHOWN.lines ? [...lines.slice(0, SHOWN.lines), "(and more)"] : lines;
}

/** Collects a replay's events, to write them or to compare them. */
export class Golden implements Presenter {
  private readonly format: Formatter;
  private readonly lines: string[] = [];
  private bytes = 0;

  constructor(
    private readonly file: string,
    private readonly showKeycodes: boolean,
  ) {
    this.format = createFormatter("json", { showKeycodes });
  }

  handleEvent(event: AnyEvent): void {
    const line = printable(JSON.stringify(JSON.parse(this.format(event), normalize)));
    if ((this.bytes += Buffer.byteLength(line) + 1) > MAX_BYTES)
      throw new TsinputError("BAD_GOLDEN", "The events are past a golden file's limit of 256 MiB.");
    this.lines.push(line);
  }

  /** Writes the golden file, and returns the number of events in it. */
  write(): number {
    try {
      writeFileSync(`${this.file}.new`, this.lines.map((line) => `${line}\n`).join(""));
      renameSync(`${this.file}.new`, this.file);
      return this.lines.length;
    } catch (error) {
      throw new TsinputError(
        "BAD_GOLDEN",
        `${this.file} cannot be written: ${fileProblem(error)}.`,
      );
    }
  }

  /**
   * Throws BAD_GOLDEN if the file exists and is not a golden file, since `write` would destroy it.
   */
  checkReplaceable(): void {
    if (!existsSync(this.file)) return;
    const text = readSmallText(this.file, MAX_BYTES, "BAD_GOLDEN");
    if (text.trim() !== "" && !/^\s*\{\s*"v":/m.test(text))
      throw new TsinputError(
        "BAD_GOLDEN",
        `${this.file} is not a golden file, so it is left as it is.`,
      );
  }

  /** Returns a readable diff against the golden file, or undefined if the events match. */
  compare(): string | undefined {
    const golden = readGolden(this.file);
    const codes = golden.map(({ fields }) => (fields.type === "key" ? Number(fields.code) : 0));
    if (codes.some((code) => (this.showKeycodes ? code === MASKED_CODE : isOrdinaryKey(code)))) {
      const problem = this.showKeycodes
        ? "without --show-keycodes. Leave it out"
        : "with --show-keycodes. Give it again";
      throw new TsinputError("BAD_GOLDEN", `${this.file} was written ${problem}.`);
    }
    const toLine = createLineFormatter(golden.map(({ fields }) => fields));
    const expected = golden.map(({ fields }) => toLine(fields));
    const actual = this.lines.map((line) => toLine(JSON.parse(line) as Fields));
    const changes = changesBetween(expected, actual);
    if (!changes.some(({ added, removed }) => added || removed)) return undefined;
    return [
      `- ${printable(this.file)}: ${expected.length} events`,
      `+ this replay: ${actual.length} events`,
      ...formatDiff(
        changes,
        golden.map(({ line }) => line),
      ),
    ].join("\n");
  }
}
