// Finds what is wrong with a configuration's shape, and says it in the user's words.
import type * as AjvModule from "ajv";
import { didYouMean, lazy, nearest, requirePackage } from "../../system/index.js";
import type { Schema } from "./schema.js";

export type Path = readonly (string | number)[];

export interface Mistake {
  readonly path: Path;
  readonly message: string;
}

const ajv = lazy(() => {
  const { Ajv } = requirePackage("ajv") as typeof AjvModule;
  const lean = { meta: false, validateSchema: false, code: { optimize: false } };
  return new Ajv({ allErrors: true, verbose: true, allowUnionTypes: true, ...lean });
});

const shown = (value: unknown): string =>
  typeof value === "object" && value !== null
    ? Array.isArray(value)
      ? `a list of ${value.length}`
      : "a table"
    : typeof value === "string"
      ? JSON.stringify(value.slice(0, 60))
      : String(value);

function expectation({ type = [], enum: names, ...schema }: Schema): string {
  if (names) return `${names.length > 1 ? "one of " : ""}${names.map(shown).join(", ")}`;
  const { minimum = 0, maximum = 0, minItems, maxItems = 0 } = schema;
  const count = minItems === maxItems ? `${maxItems}` : `${minItems ?? 0} to ${maxItems}`;
  const phrases: Record<string, string> = {
    boolean: "true or false",
    string: "text in quotes",
    number: `a number from ${minimum} to ${maximum}`,
    integer: `a whole number from ${minimum} to ${maximum}`,
    object: "a table",
    array: `a list of ${count} items`,
  };
  return [type]
    .flat()
    .map((name) => phrases[name])
    .join(" or ");
}

/** How the value was probably meant to be written. */
function rewrite(name: string, value: unknown, schema: Schema): string {
  const types = [schema.type].flat();
  const write = (text: string): string => ` Write ${name} = ${text}.`;
  if (schema.items?.type === "object" && !Array.isArray(value))
    return ` Write [[${name}]] above each.`;
  if (types.includes("string") && Array.isArray(value)) return write(shown(value.join(",")));
  const word = (typeof value === "string" ? value : shown(value)).trim().slice(0, 200);
  if (schema.enum) return didYouMean(word, schema.enum.map(String));
  if (types.includes("boolean") && /^(true|yes|on|enabled?|1)$/i.test(word)) return write("true");
  if (types.includes("boolean") && /^(false|no|off|disabled?|0)$/i.test(word))
    return write("false");
  if (typeof value !== "string") return "";
  if (schema.items?.type === "string")
    return `${write(`[${word.split(/\s+/).map(shown).join(", ")}]`)} No shell splits it.`;
  if (schema.maximum === 0xffff && /^(0x)?[\da-f]{1,4}$/i.test(word))
    return write(`0x${word.replace(/^0x/i, "")}`);
  const number = word.replace(",", ".");
  return "minimum" in schema && /^-?\d+(\.\d+)?$/.test(number) ? write(number) : "";
}

/** Every name in the schema, with the table that it belongs in. */
function homes({ properties = {}, items }: Schema, home = ""): [name: string, home: string][] {
  if (items) return homes(items, home);
  return Object.entries(properties).flatMap(([name, schema]): [string, string][] => {
    const heading = schema.items ? `[[${name}]]` : `[${name}]`;
    return [[name, home], ...homes(schema, home === "" ? heading : `the "${name}" of ${home}`)];
  });
}

function unknownName(name: string, here: Schema, root: Schema): string {
  const known = Object.keys(here.properties ?? {});
  const everywhere = homes(root);
  const home = everywhere.find(([it]) => it === name)?.[1];
  const start = `There is no setting ${shown(name)} here.`;
  if (home !== undefined) return `${start} It belongs ${home ? `in ${home}` : "at the top"}.`;
  const similar =
    nearest(name, known) ?? known.find((it) => name.startsWith(it) || it.startsWith(name));
  if (similar !== undefined) return `${start} Did you mean "${similar}"?`;
  return known.length > 12
    ? `${start} docs/configuration.md lists them.`
    : `${start} There are: ${known.join(", ")}.`;
}

function describe(error: AjvModule.ErrorObject, root: Schema): Mistake {
  const path = error.instancePath
    .split("/")
    .slice(1)
    .map((part) => part.replaceAll("~1", "/").replaceAll("~0", "~"));
  const schema = error.parentSchema as Schema;
  const { additionalProperty, missingProperty } = error.params as Partial<Record<string, string>>;
  const name = path.findLast((part) => !/^\d+$/.test(part)) ?? "the configuration";
  if (additionalProperty !== undefined)
    return {
      path: [...path, additionalProperty],
      message: unknownName(additionalProperty, schema, root),
    };
  if (missingProperty !== undefined)
    return { path, message: `This ${name} lacks "${missingProperty}".` };
  if (/Length$|^pattern$/.test(error.keyword))
    return {
      path,
      message: `"${name}" must have 1 to ${schema.maxLength ?? 0} characters, and no NUL.`,
    };
  const subject =
    name === path.at(-1) || path.length === 0 ? `"${name}"` : `Each item of "${name}"`;
  const message = `${subject} must be ${expectation(schema)}, not ${shown(error.data)}.`;
  return { path, message: message + rewrite(name, error.data, schema) };
}

export function shapeMistakes(value: unknown, schema: Schema): Mistake[] {
  const validate = ajv().compile(schema);
  if (validate(value)) return [];
  const mistakes = (validate.errors ?? []).slice(0, 100).map((error) => describe(error, schema));
  return [...new Map(mistakes.map((it) => [`${it.path.join(" ")} ${it.message}`, it])).values()];
}
