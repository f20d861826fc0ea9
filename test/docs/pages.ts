// Reads the Markdown pages into their code blocks, links and anchors. test/docs.test.ts describes
// the conventions that they follow.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import Slugger from "github-slugger";
import MarkdownIt from "markdown-it";

const MARKERS = ["not run", "not checked", "fails", "set up"] as const;
type Marker = (typeof MARKERS)[number];

export interface Block {
  /** The page and line, such as `docs/seat.md:6`. */
  readonly where: string;
  readonly line: number;
  readonly language: string;
  readonly code: string;
  /** The file that the block's first line names. */
  readonly file: string | undefined;
  /** The text of each marker before the block. */
  readonly markers: Partial<Record<Marker, string>>;
}

export interface Page {
  readonly name: string;
  readonly blocks: Block[];
  /** The commands and names that the prose has in backticks. */
  readonly codeSpans: string[];
  readonly links: string[];
  readonly anchors: string[];
  /** Faults of the Markdown itself, such as an unknown marker. */
  readonly problems: string[];
}

/** A command of a `console` block, with the output that the page shows. */
interface Step {
  command: string;
  readonly output: string[];
}

const FILE_COMMENT = /^(?:\/\/|#|<!--) ((?![/~])[\w./-]*\.\w+|Dockerfile)(?: -->)?\n/;

export function parsePage(name: string, text: string): Page {
  const page: Page = { name, blocks: [], codeSpans: [], links: [], anchors: [], problems: [] };
  const slugger = new Slugger();
  const tokens = new MarkdownIt({ html: true }).parse(text, {});
  let markers: Block["markers"] = {};

  for (const [index, token] of tokens.entries()) {
    const line = (token.map?.[0] ?? 0) + 1;
    const where = `${name}:${line}`;
    const comment = token.type === "html_block" && /^<!--(.*)-->\s*$/s.exec(token.content)?.[1];
    if (comment) {
      const marker = MARKERS.find((it) => comment.trim().startsWith(`${it}:`));
      const reason = comment.slice(comment.indexOf(":") + 1).trim();
      if (marker && reason) markers[marker] = reason;
      else if (comment.trim() !== "prettier-ignore")
        page.problems.push(`${where}: a comment must be "${MARKERS.join(': …", "')}: …"`);
      continue;
    }
    if (token.type === "fence" || token.type === "code_block") {
      const { content: code, info } = token;
      const file = FILE_COMMENT.exec(code)?.[1];
      page.blocks.push({ where, line, language: info.trim(), code, file, markers });
    } else if (Object.keys(markers).length > 0) {
      page.problems.push(`${where}: no code block follows the marker above`);
    }
    markers = {};

    const parts = token.children ?? [token];
    if (tokens[index - 1]?.type === "heading_open") {
      const words = parts.filter(({ type }) => type === "text" || type === "code_inline");
      page.anchors.push(slugger.slug(words.map((it) => it.content).join("")));
    }
    for (const part of parts) {
      if (part.type === "code_inline") page.codeSpans.push(part.content);
      if (part.type === "link_open") page.links.push(part.attrGet("href"));
      if (part.type === "image") page.links.push(part.attrGet("src"));
      if (part.type === "image" && !part.content)
        page.problems.push(`${where}: an image has no description`);
      if (part.type.startsWith("html_"))
        for (const [, target] of part.content.matchAll(/ (?:src|srcset|href)="([^"]*)"/g))
          page.links.push(target);
    }
  }
  return page;
}

const readPage = (name: string): Page => parsePage(name, readFileSync(name, "utf8"));

export const PAGES: Page[] = [
  ...readdirSync("."),
  ...readdirSync("docs", { recursive: true, encoding: "utf8" }).map((it) => `docs/${it}`),
]
  .filter((name) => name.endsWith(".md"))
  .map(readPage);

export const isScript = ({ language }: Block): boolean => language === "js" || language === "ts";

/** Returns a block's code without the comment that names its file, if its language has no comments. */
export const contentOf = ({ code, language }: Block): string =>
  language === "json" || language === "xml" ? code.replace(FILE_COMMENT, "") : code;

/** Writes a block into `folder`, and returns the file's path. */
export function writeBlock(block: Block, folder: string, name: string): string {
  const file = path.join(folder, name);
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, contentOf(block));
  return file;
}

/** Splits a `console` block. A command goes on after a backslash, and through a here-document. */
export function stepsOf({ code }: Block): Step[] {
  const steps: Step[] = [];
  let delimiter: string | undefined;
  for (const line of code.replace(/\n$/, "").split("\n")) {
    const step = steps.at(-1);
    if (step && (delimiter || step.command.endsWith("\\"))) {
      step.command += `\n${line}`;
      if (line === delimiter) delimiter = undefined;
    } else if (line.startsWith("$ ")) {
      steps.push({ command: line.slice(2), output: [] });
      delimiter = /(?<!<)<<-? ?['"]?(\w+)/.exec(line)?.[1];
    } else if (step) {
      step.output.push(line);
    } else {
      throw new Error('A console block must begin with "$ ".');
    }
  }
  return steps;
}

/** Returns the links of a page that lead to no file, or to no heading of it. */
export function brokenLinks(page: Page): string[] {
  return page.links.filter((link) => {
    if (link.startsWith("https://")) return !URL.canParse(link);
    const [target, anchor] = decodeURI(link).split("#");
    const file = path.join(path.dirname(page.name), target);
    if (target && (file.startsWith("..") || !existsSync(file))) return true;
    if (anchor === undefined) return false;
    const linked = target ? (PAGES.find((it) => it.name === file) ?? readPage(file)) : page;
    return !linked.anchors.includes(anchor);
  });
}
