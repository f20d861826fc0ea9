import type * as Toml from "toml-eslint-parser";
import { requirePackage } from "../../system/index.js";
import type { Path } from "./validate.js";

type Table = Record<string | number, unknown>;

export class TomlError extends Error {
  constructor(
    readonly line: number,
    message: string,
  ) {
    super(message);
  }
}

const MAX_DEPTH = 16;

/** Suggests a correction for a line that does not parse, since the parser's message gives none. */
function advice(line: string): string {
  if (/[“”„‘’]/.test(line)) return ' Use plain quotes (") in place of typographic ones.';
  if (line.startsWith("```")) return " Take out this Markdown fence and the one at the end.";
  if (line.includes("\u00a0")) return " The line has a no-break space. Use a plain one.";
  const [, name = "", value = ""] =
    /^\s*([\w-]+)\s*[:=]\s*(.*?)\s*(?:#.*)?$/.exec(line.slice(0, 300)) ?? [];
  if (/^(true|false)$/i.test(value)) return ` Write ${name} = ${value.toLowerCase()}.`;
  if (/^-?\d*[,.]\d+$/.test(value)) return ` Write ${name} = ${Number(value.replace(",", "."))}.`;
  if (/^[a-z][^"'\\]*$/i.test(value)) return ` Write ${name} = "${value}".`;
  return /^\s*[\w-]+\s*:/.test(line) ? ' Write "=" in place of ":".' : "";
}

function parse(text: string): Toml.AST.TOMLProgram {
  const { parseTOML, ParseError } = requirePackage("toml-eslint-parser") as typeof Toml;
  try {
    return parseTOML(text, { tomlVersion: "1.1" });
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    const line = text.split("\n")[error.lineNumber - 1] ?? "";
    throw new TomlError(
      error.lineNumber,
      `This is not TOML: ${error.message.replace(/\.$/, "")}.${advice(line)}`,
    );
  }
}

/** A parsed TOML document that remembers the line of each value. */
export class TomlDocument {
  readonly value = Object.create(null) as Table;
  private readonly lines = new Map<string, number>();

  /** Throws a TomlError if the text is not TOML. */
  constructor(text: string) {
    for (const node of parse(text).body[0].body) {
      if (node.type === "TOMLKeyValue") this.readPair(node, []);
      else {
        this.tableAt(node.resolvedKey, node.loc.start.line);
        for (const pair of node.body) this.readPair(pair, node.resolvedKey);
      }
    }
  }

  /** Returns the line of a value, or of its nearest ancestor if the value is missing. */
  lineOf(path: Path): number {
    return (
      this.lines.get(path.join("\n")) ?? (path.length > 0 ? this.lineOf(path.slice(0, -1)) : 1)
    );
  }

  private recordLine(path: Path, line: number): void {
    if (path.length > MAX_DEPTH)
      throw new TomlError(line, `This is nested over ${MAX_DEPTH} deep.`);
    if (!this.lines.has(path.join("\n"))) this.lines.set(path.join("\n"), line);
  }

  private tableAt(path: Path, line: number): Table {
    let table = this.value;
    for (const [index, key] of path.entries()) {
      this.recordLine(path.slice(0, index + 1), line);
      table = (table[key] ??=
        typeof path[index + 1] === "number" ? [] : Object.create(null)) as Table;
    }
    return table;
  }

  private readPair({ key, value }: Toml.AST.TOMLKeyValue, parent: Path): void {
    const names = key.keys.map((part) => (part.type === "TOMLBare" ? part.name : part.value));
    this.read(value, [...parent, ...names]);
  }

  private read(node: Toml.AST.TOMLContentNode, path: Path): void {
    const { line } = node.loc.start;
    const [container, name] = [this.tableAt(path.slice(0, -1), line), path.at(-1) ?? ""];
    this.recordLine(path, line);
    if (node.type === "TOMLValue") {
      container[name] = node.value instanceof Date ? node.value.toISOString() : node.value;
    } else if (node.type === "TOMLArray") {
      container[name] = [];
      for (const [index, item] of node.elements.entries()) this.read(item, [...path, index]);
    } else {
      this.tableAt(path, line);
      for (const pair of node.body) this.readPair(pair, path);
    }
  }
}
