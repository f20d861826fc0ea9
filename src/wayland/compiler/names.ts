const RESERVED = new Set(
  (
    "arguments await break case catch class const continue debugger default delete do else enum eval " +
    "export extends false finally for function if implements import in instanceof interface let new " +
    "null package private protected public return static super switch this throw true try typeof " +
    "undefined var void while with yield"
  ).split(" "),
);

/** What every object has already. A `then` would make it pass for a promise. */
const INHERITED = new Set([...Object.getOwnPropertyNames(Object.prototype), "then"]);
const CLIENT_MEMBERS = new Set(["version", "alive", "objectId", "listen", "forget"]);
/** What generated code itself refers to. */
const GLOBALS = new Set(["Uint8Array", "ArrayBufferView", "Object"]);

export const camelCase = (name: string): string =>
  name
    .replace(/^_+(?=\D)/, "")
    .replace(/(?<!^)_+(.?)/g, (_, letter: string) => letter.toUpperCase());

const capital = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);
const unless = (taken: boolean, name: string): string => (taken ? `${name}_` : name);

export function className(name: string): string {
  const made = capital(camelCase(name));
  return unless(GLOBALS.has(made), made);
}

export const enumName = (owner: string, name: string): string => className(`${owner}_${name}`);
export const handlerName = (name: string): string =>
  unless(INHERITED.has(camelCase(name)), camelCase(name));
export const requestName = (name: string): string =>
  unless(CLIENT_MEMBERS.has(camelCase(name)), handlerName(name));
export const eventName = (name: string): string => `send${capital(camelCase(name))}`;
export const parameterName = (name: string): string =>
  unless(RESERVED.has(camelCase(name)), camelCase(name));

/** The files of a protocol start with this. */
export const fileStem = (protocol: string): string => protocol.replaceAll("_", "-");
