// The format of a golden file: a comment that names libinput's version, and then one event in JSON
// on each line.
import { existsSync, renameSync, writeFileSync } from "node:fs";
import { codeOf, fileProblem, isError, readSmallText, TsinputError } from "../../system/index.js";

export type Fields = Record<string, unknown>;

export interface GoldenEvent {
  readonly fields: Fields;
  /** Its line in the golden file, or 0 for an event of a replay. */
  readonly line: number;
}

export interface GoldenFile {
  /** The version that wrote it. The first release and `--format json` do not name one. */
  readonly libinput: string | undefined;
  readonly events: readonly GoldenEvent[];
}

export const MAX_BYTES = 256 * 1024 * 1024;
const HEADER = /^\s*# tsinput golden file, libinput (\S+)/m;

export const isFields = (value: unknown): value is Fields =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/**
 * Normalises a JSON value: numbers are rounded, since their last digits differ between machines,
 * and a device's defaults are dropped, since they differ between versions of libinput.
 */
export function normalize(name: string, value: unknown): unknown {
  if (typeof value === "number") return Number(value.toFixed(4));
  return name === "info" && isFields(value)
    ? { name: value.name, capabilities: value.capabilities }
    : value;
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

export function readGolden(file: string): GoldenFile {
  try {
    const whole = readSmallText(file, MAX_BYTES, "BAD_GOLDEN");
    const events = whole
      .split("\n")
      .map((text, index) => ({ text: text.trim(), line: index + 1 }))
      .filter(({ text }) => text !== "" && !text.startsWith("#"))
      .map(({ text, line }) => ({ fields: parseLine(text, `${file}:${line}`), line }));
    return { libinput: HEADER.exec(whole)?.[1], events };
  } catch (error) {
    if (!isError(error) || codeOf(error.cause) !== "ENOENT") throw error;
    throw new TsinputError("BAD_GOLDEN", `${error.message} --update creates it.`);
  }
}

export function writeGolden(file: string, libinput: string, lines: readonly string[]): void {
  try {
    const header = `# tsinput golden file, libinput ${libinput}`;
    writeFileSync(`${file}.new`, [header, ...lines, ""].join("\n"));
    renameSync(`${file}.new`, file);
  } catch (error) {
    throw new TsinputError("BAD_GOLDEN", `${file} cannot be written: ${fileProblem(error)}.`);
  }
}

/** Throws BAD_GOLDEN if the file exists and is not a golden file, which writing would destroy. */
export function checkReplaceable(file: string): void {
  if (!existsSync(file)) return;
  const text = readSmallText(file, MAX_BYTES, "BAD_GOLDEN");
  if (text.trim() !== "" && !HEADER.test(text) && !/^\s*\{\s*"v":/m.test(text))
    throw new TsinputError("BAD_GOLDEN", `${file} is not a golden file, so it is left as it is.`);
}
