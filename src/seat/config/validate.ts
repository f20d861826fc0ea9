// Validates a configuration against its JSON schema, and rewrites Ajv's errors as advice for the
// user.
import type * as AjvModule from "ajv";
import { didYouMean, lazy, nearest, requirePackage } from "../../system/index.js";
import type { Schema } from "./schema.js";

/** The names and indices that lead to a value in the configuration. */
export type Path = readonly (string | number)[];

export interface ConfigProblem {
  readonly path: Path;
  readonly message: string;
}

const ajv = lazy(() => {
  const { Ajv } = requirePackage("#ajv") as Pick<typeof AjvModule, "Ajv">;
  const lean = { meta: false, validateSchema: false, code: { optimize: false } };
  return new Ajv({ allErrors: true, verbose: true, allowUnionTypes: true, ...lean });
});

const describeValue = (value: unknown): string =>
  typeof value === "object" && value !== null
    ? Array.isArray(value)
      ? `a list of ${value.length}`
      : "a table"
    : typeof value === "string"
      ? JSON.stringify(value.slice(0, 60))
      : String(value);

function describeSchema({ type = [], enum: names, ...schema }: Schema): string {
  if (names) return `${names.length > 1 ? "one of " : ""}${names.map(describeValue).join(", ")}`;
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

/** Suggests how a value was probably meant to be written. */
function suggestValue(name: string, value: unknown, schema: Schema): string {
  const types = [schema.type].flat();
  const write = (text: string): string => ` Write ${name} = ${text}.`;
  if (schema.items?.type === "object" && !Array.isArray(value))
    return ` Write [[${name}]] above each.`;
  if (types.includes("string") && !types.includes("array") && Array.isArray(value))
    return write(describeValue(value.join(",")));
  const word = (typeof value === "string" ? value : describeValue(value)).trim().slice(0, 200);
  if (schema.enum) return didYouMean(word, schema.enum.map(String));
  if (types.includes("boolean") && /^(true|yes|on|enabled?|1)$/i.test(word)) return write("true");
  if (types.includes("boolean") && /^(false|no|off|disabled?|0)$/i.test(word))
    return write("false");
  if (typeof value !== "string") return "";
  if (schema.items?.type === "string")
    return `${write(`[${word.split(/\s+/).map(describeValue).join(", ")}]`)} No shell splits it.`;
  if (schema.maximum === 0xffff && /^(0x)?[\da-f]{1,4}$/i.test(word))
    return write(`0x${word.replace(/^0x/i, "")}`);
  const number = word.replace(",", ".");
  return "minimum" in schema && /^-?\d+(\.\d+)?$/.test(number) ? write(number) : "";
}

/** Lists every name in the schema, with the table that it belongs in. */
function locateNames(
  { properties = {}, items }: Schema,
  table = "",
): [name: string, home: string][] {
  if (items) return locateNames(items, table);
  return Object.entries(properties).flatMap(([name, schema]): [string, string][] => {
    const heading = schema.items ? `[[${name}]]` : `[${name}]`;
    return [
      [name, table],
      ...locateNames(schema, table === "" ? heading : `the "${name}" of ${table}`),
    ];
  });
}

function describeUnknownName(name: string, here: Schema, root: Schema): string {
  const known = Object.keys(here.properties ?? {});
  const everywhere = locateNames(root);
  const table = everywhere.find(([it]) => it === name)?.[1];
  const start = `There is no setting ${describeValue(name)} here.`;
  if (table !== undefined) return `${start} It belongs ${table ? `in ${table}` : "at the top"}.`;
  const similar =
    nearest(name, known) ?? known.find((it) => name.startsWith(it) || it.startsWith(name));
  if (similar !== undefined) return `${start} Did you mean "${similar}"?`;
  return known.length > 12
    ? `${start} docs/configuration.md lists them.`
    : `${start} There are: ${known.join(", ")}.`;
}

function toProblem(error: AjvModule.ErrorObject, root: Schema): ConfigProblem {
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
      message: describeUnknownName(additionalProperty, schema, root),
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
  const message = `${subject} must be ${describeSchema(schema)}, not ${describeValue(error.data)}.`;
  return { path, message: message + suggestValue(name, error.data, schema) };
}

export function schemaProblems(value: unknown, schema: Schema): ConfigProblem[] {
  const validate = ajv().compile(schema);
  if (validate(value)) return [];
  const problems = (validate.errors ?? []).slice(0, 100).map((error) => toProblem(error, schema));
  return [...new Map(problems.map((it) => [`${it.path.join(" ")} ${it.message}`, it])).values()];
}
