// Parsers for the values of command-line flags.
import { InvalidArgumentError } from "commander";
import type { Options } from "../platform/index.js";
import { keyCode, TsinputError } from "../system/index.js";
import type { Tolerance } from "../tools/index.js";

/** Makes the error for a wrong command line, which ends the command with status 2. */
export const usageError = (message: string): Error => new TsinputError("INVALID_ARGUMENT", message);

export const collect = (value: string, previous: string[] = []): string[] => [...previous, value];

export function parseNumber(text: string): number {
  if (text.trim() === "" || Number.isNaN(Number(text)))
    throw new InvalidArgumentError("It is not a number.");
  return Number(text);
}

export function parseTolerance(text: string): Tolerance {
  const value = parseNumber(text.replace(/%$/, ""));
  if (!(value >= 0 && Number.isFinite(value)))
    throw new InvalidArgumentError("It must be a finite number, 0 or more.");
  return text.endsWith("%") ? { fraction: value / 100 } : { amount: value };
}

export function parseCount(text: string): number {
  if (!/^\d{1,3}$/.test(text))
    throw new InvalidArgumentError("It must be a whole number below 1000.");
  return Number(text);
}

export function parseNumbers(text: string, separator: RegExp, count?: number): number[] {
  const numbers = text.trim().split(separator).map(parseNumber);
  if (numbers.length !== (count ?? numbers.length))
    throw new InvalidArgumentError(`It must have ${count ?? 0} numbers.`);
  return numbers;
}

export function parseButton(text: string): number {
  const code = /^\d+$/.test(text) ? Number(text) : keyCode(text);
  if (code === null)
    throw new InvalidArgumentError("It is not the name of a button, such as BTN_MIDDLE.");
  return code;
}

/** Turns repeated NAME=VALUE flags into platform options. A repeated name becomes a list. */
export function parseOptions(assignments: readonly string[] = [], flag = "--option"): Options {
  const values = new Map<string, string[]>();
  for (const assignment of assignments) {
    const [, name, value = "true"] = /^([^=]+)(?:=(.*))?$/s.exec(assignment) ?? [];
    if (name === undefined) throw usageError(`${flag} takes NAME=VALUE, not "${assignment}".`);
    values.set(name, collect(value, values.get(name)));
  }
  return Object.fromEntries(
    [...values].map(([name, list]) => [name, list.length === 1 ? list[0] : list]),
  );
}
