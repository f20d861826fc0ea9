import { TsinputError } from "../../system/index.js";
import type { OptionDefinition, Options, OptionValue } from "../contract.js";

const EXPECTED = {
  string: "text",
  number: "a number",
  boolean: "true or false",
  strings: "a list of text",
};

function convert(value: OptionValue, type: OptionDefinition["type"]): OptionValue | undefined {
  if (type === "strings") {
    const list: unknown[] = Array.isArray(value) ? value : [value];
    return list.every((item) => typeof item === "string") ? list : undefined;
  }
  if (typeof value === type) return Number.isNaN(value) ? undefined : value;
  if (typeof value !== "string") return undefined;
  if (type === "boolean")
    return value === "true" || value === "false" ? value === "true" : undefined;
  return value.trim() === "" || Number.isNaN(Number(value)) ? undefined : Number(value);
}

/**
 * Returns the options that one module declared, converted to their types and with their defaults.
 * Throws INVALID_ARGUMENT for a value of the wrong type.
 */
export function resolveOptions(definitions: readonly OptionDefinition[], given: Options): Options {
  const entries = definitions.map(({ name, type, default: fallback }) => {
    const value = given[name];
    if (value === undefined) return [name, fallback] as const;
    const converted = convert(value, type);
    if (converted !== undefined) return [name, converted] as const;
    const message = `The option "${name}" must be ${EXPECTED[type]}, not ${JSON.stringify(value)}.`;
    throw new TsinputError("INVALID_ARGUMENT", message);
  });
  return Object.fromEntries(entries);
}
