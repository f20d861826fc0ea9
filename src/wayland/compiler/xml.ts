import { SaxesParser } from "saxes";
import { TsinputError } from "../../system/index.js";

const MAX_DEPTH = 8;

export interface Element {
  readonly tag: string;
  readonly attributes: Readonly<Partial<Record<string, string>>>;
  readonly children: Element[];
  readonly line: number;
  text: string;
}

export const errorAt = (file: string, line: number, cause: string): TsinputError =>
  new TsinputError("BAD_PROTOCOL", `${file}:${line}: ${cause}`);

/**
 * Parses XML into a tree with line numbers. Entities that the document defines itself are refused,
 * not expanded.
 */
export function parseXml(text: string, file: string): Element {
  const parser = new SaxesParser();
  const document: Element = { tag: "", attributes: {}, children: [], line: 1, text: "" };
  const open = [document];
  const top = (): Element => open.at(-1) ?? document;
  let line = 1;
  let closed = document;
  parser.on("opentagstart", () => (line = parser.line - Number(parser.column === 0)));
  parser.on("opentag", ({ name, attributes }) => {
    const element = { tag: name, attributes, children: [], line, text: "" };
    top().children.push(element);
    if (open.push(element) > MAX_DEPTH)
      throw errorAt(file, line, `This is nested over ${MAX_DEPTH} deep.`);
  });
  parser.on("closetag", () => (closed = open.pop() ?? document));
  for (const kind of ["text", "cdata"] as const) parser.on(kind, (more) => (top().text += more));
  parser.on("error", ({ message }) => {
    const cause = message.replace(/^\d+:\d+: |\.$/g, "");
    const hint =
      cause === "unexpected close tag"
        ? ` The <${closed.tag}> of line ${closed.line} is still open.`
        : "";
    throw errorAt(file, parser.line, `This is not XML: ${cause}.${hint}`);
  });
  // XML allows nothing before its declaration, and pasted text often has a blank line there.
  parser.write(text.replace(/^(\s+)(<\?xml.*?\?>)/s, "$2$1")).close();
  return document.children[0] ?? document;
}
