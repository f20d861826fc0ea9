// Parses the small part of YAML that `libinput record` writes, because the full parser adds a fifth
// to the time of a short replay. It declines anything else, valid or not, and leaves it to that one.
import type { TextLine } from "../line.js";

export type Path = readonly (string | number)[];

export interface ParsedYaml {
  readonly value: unknown;
  /** Returns the line of the file in which the value at `path` starts, if there is such a value. */
  readonly lineOf: (path: Path) => number | undefined;
}

/** A sequence's dash, a mapping's key or a whole value, of which a line may have one of each. */
type Token = { readonly column: number; readonly line: number } & (
  | { readonly kind: "dash" }
  | { readonly kind: "key"; readonly key: string }
  | { readonly kind: "value"; readonly value: unknown }
);

const MAX_DEPTH = 8;
const INTEGER = "(?:0|-?[1-9]\\d{0,14})";
const listOf = (item: string): string => `\\[ *(?:${item}(?:, *${item})* *)?\\]`;
/** These mean the same in YAML and in JSON. */
const JSON_VALUE = [
  ...["true", "false", INTEGER, listOf(INTEGER), listOf(listOf(INTEGER))],
  '"(?:[ !#-[\\]-~]|\\\\["\\\\])*"',
].join("|");
const LINE = new RegExp(
  `^( {0,32})(- )?(?:((?!null:|true:|false:)[a-z][\\w-]{0,30}|0|[1-9]\\d{0,4}):(?: +|$))?(?:(?:(${JSON_VALUE})|(/[\\w/.-]*))(?: +#[ -~]*| *))?$`,
);

function tokenize({ text, number: line }: TextLine): Token[] | undefined {
  const [, indent = "", dash = "", key, json, file] = LINE.exec(text) ?? [];
  if ((key ?? json ?? file) === undefined) return undefined;
  const column = indent.length + dash.length;
  const value: unknown = json === undefined ? file : JSON.parse(json);
  // A value on a line of its own may continue the one before it.
  if (dash === "" && key === undefined) return undefined;
  const tokens: Token[] = [];
  if (dash !== "") tokens.push({ kind: "dash", column: indent.length, line });
  if (key !== undefined) tokens.push({ kind: "key", key, column, line });
  if (value !== undefined) tokens.push({ kind: "value", value, column: Infinity, line });
  return tokens;
}

/** Returns undefined unless every line is in the plain style, and fits where it stands. */
export function parsePlainYaml(lines: readonly TextLine[]): ParsedYaml | undefined {
  const tokens: Token[] = [];
  for (const line of lines) {
    const found = tokenize(line);
    if (!found) return undefined;
    tokens.push(...found);
  }
  const starts = new Map<string, number>();
  let position = 0;

  /** Stops at a token that does not fit, which is then left over at the end. */
  function parseNode(first: Token, path: Path): unknown {
    starts.set(path.join(), first.line);
    if (first.kind === "value") {
      position++;
      return first.value;
    }
    const entries: [string | number, unknown][] = [];
    for (
      let token = tokens[position];
      token?.kind === first.kind && token.column === first.column && path.length < MAX_DEPTH;
      token = tokens[position]
    ) {
      const key = token.kind === "key" ? token.key : entries.length;
      const inner = [...path, key];
      if (starts.has(inner.join())) break;
      starts.set(inner.join(), token.line);
      const next = tokens[++position];
      // A sequence may be in the same column as its key.
      const isInside =
        next && next.column + Number(token.kind === "key" && next.kind === "dash") > token.column;
      entries.push([key, isInside ? parseNode(next, inner) : null]);
    }
    return first.kind === "key" ? Object.fromEntries(entries) : entries.map(([, item]) => item);
  }

  const value = tokens[0] && parseNode(tokens[0], []);
  if (value === undefined || position < tokens.length) return undefined;
  return { value, lineOf: (path) => starts.get(path.join()) };
}
