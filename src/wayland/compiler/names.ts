// Converts a protocol's snake_case names to TypeScript identifiers. A name that would clash gets a
// trailing underscore.
const RESERVED = new Set(
  (
    "arguments await break case catch class const continue debugger default delete do else enum eval " +
    "export extends false finally for function if implements import in instanceof interface let new " +
    "null package private protected public return static super switch this throw true try typeof " +
    "undefined var void while with yield"
  ).split(" "),
);

/** The members that every object has, and `then`, which would make an object pass for a promise. */
const INHERITED = new Set([...Object.getOwnPropertyNames(Object.prototype), "then"]);
const CLIENT_MEMBERS = new Set(["version", "alive", "objectId", "listen", "forget"]);
/** The globals that generated code refers to, which a class must not shadow. */
const GLOBALS = new Set(["Uint8Array", "ArrayBufferView", "Object"]);

export const camelCase = (name: string): string =>
  name
    .replace(/^_+(?=\D)/, "")
    .replace(/(?<!^)_+(.?)/g, (_, letter: string) => letter.toUpperCase());

const capitalize = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);
const escapeIf = (clashes: boolean, name: string): string => (clashes ? `${name}_` : name);

export function className(name: string): string {
  const converted = capitalize(camelCase(name));
  return escapeIf(GLOBALS.has(converted), converted);
}

export const enumName = (owner: string, name: string): string => className(`${owner}_${name}`);
export const handlerName = (name: string): string =>
  escapeIf(INHERITED.has(camelCase(name)), camelCase(name));
export const requestName = (name: string): string =>
  escapeIf(CLIENT_MEMBERS.has(camelCase(name)), handlerName(name));
export const eventName = (name: string): string => `send${capitalize(camelCase(name))}`;
export const parameterName = (name: string): string =>
  escapeIf(RESERVED.has(camelCase(name)), camelCase(name));

/** Returns the start of the names of a protocol's generated files. */
export const fileStem = (protocol: string): string => protocol.replaceAll("_", "-");
