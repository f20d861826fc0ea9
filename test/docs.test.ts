// Every code block, link and image of README.md, CONTRIBUTING.md and docs/ is checked. This file has
// the checks that run no sample. `npm run test:docs` runs the samples, and `-- -t PAGE` picks a page.
//
//   Language     Checked here                               Run by test:docs
//   js, ts       Its types, strictly, against dist/         Yes. It must end with status 0
//   console      ShellCheck, tsinput's commands and flags   Yes. Its output must match
//   sh           The same                                   No
//   toml         Loaded as tsinput's configuration
//   json, yaml, xml, ini, dockerfile are parsed. mermaid must name its kind of diagram. text is for a
//   drawing or a message, never for a command.
//
// Any other language fails. The samples of a page run in order, in one bash and one temporary
// project. There `tsinput` is on PATH, node_modules/tsinput is this package, and npm is offline.
//
// In a console block, a line that begins with "$ " is a command, and the lines after it are its
// standard output and standard error. A line of only "…" stands for any lines, and "…" within a
// line for any text. A command must end with status 0, unless the next one is `echo $?`.
//
// A block whose first line is a comment with only a relative file name, such as `// keys.mjs` or
// `# try.toml`, is written to that file. Such a script is left to the console blocks below it, and
// is run by itself only if there are none.
//
// HTML comments directly before a block mark the exceptions. Each has a reason or a command:
//
//   <!-- not run: it needs a device -->   Only the checks here apply. TOML is only parsed.
//   <!-- not checked: it is an excerpt --> Nothing is checked or run.
//   <!-- fails: the swipe is too short --> A command of the block ends with a status other than 0.
//   <!-- set up: cp a.yml bug.yml -->      The shell runs this first. Readers do not see it.
//
// A sample that reads live devices, takes a VT or needs root must be marked "not run".
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { flagProblems, shellProblems, syntaxProblems, typeProblems } from "./docs/checks.js";
import { brokenLinks, PAGES, parsePage } from "./docs/pages.js";
import { matchesOutput } from "./docs/project.js";

/** Each check also gets a faulty page, to show that it can fail. */
const faulty = (language: string, code: string) =>
  parsePage("faulty.md", `\`\`\`${language}\n${code}\n\`\`\``);

test("the pages are found", () => {
  expect(PAGES.map((page) => page.name)).toEqual(
    expect.arrayContaining(["README.md", "docs/library.md"]),
  );
});

test("every marker is known and has its block, and every image has a description", () => {
  const page = parsePage("faulty.md", "<!-- not run -->\n\n<!-- fails: why -->\n\n![](a.png)");
  expect([...PAGES, page].flatMap((it) => it.problems)).toEqual([
    expect.stringContaining("faulty.md:1: a comment must be"),
    "faulty.md:5: no code block follows the marker above",
    "faulty.md:5: an image has no description",
  ]);
});

test("every block is in a known language, and parses", () => {
  expect(syntaxProblems(PAGES)).toEqual([]);
});

test.each([
  ["", "no language"],
  ["cobol", "STOP RUN."],
  ["console", "tsinput list"],
  ["toml", "[keybord]"],
  ["json", "{ a: 1 }"],
  ["yaml", "a: [1"],
  ["xml", "<a></b>"],
  ["ini", "[Unit]\nAfter"],
  ["dockerfile", "FROM node\nRAN true"],
  ["text", "$ tsinput list"],
])("a faulty block of '%s' is found", (language, code) => {
  expect(syntaxProblems([faulty(language, code)])).toHaveLength(1);
});

test("every script passes the type checker as printed", () => {
  const code = 'import { keyName } from "tsinput";\nkeyName("a");';
  expect(typeProblems([...PAGES, faulty("js", code), faulty("ts", code)])).toEqual(
    Array(2).fill(expect.stringContaining("faulty.md:1: Argument of type 'string'")),
  );
});

test("every command passes ShellCheck", () => {
  expect(shellProblems([...PAGES, faulty("console", "$ cat $(ls)\nit's output")])).toEqual([
    expect.stringContaining("faulty.md:1: SC2046"),
  ]);
});

test("every command and flag of tsinput exists", () => {
  const page = faulty("sh", "npx tsinput lisst\ntsinput replay a.yml \\\n  --tap -- sway --debug");
  expect(flagProblems([...PAGES, page])).toEqual([
    "faulty.md:1: there is no tsinput lisst",
    "faulty.md:1: tsinput replay has no --tap",
  ]);
});

test("every link and image leads to a file and a heading", () => {
  const text = '# A\n[a](#a) [b](#b) [c](README.md#none) ![d](none.png) <img src="none.svg">';
  const pages = [...PAGES, parsePage("faulty.md", text)];
  expect(pages.flatMap((page) => brokenLinks(page).map((it) => `${page.name}: ${it}`))).toEqual(
    ["#b", "README.md#none", "none.png", "none.svg"].map((it) => `faulty.md: ${it}`),
  );
});

test("docs/errors.md has exactly the error codes of the source, each with a cause and a cure", () => {
  const [, union] = /type ErrorCode =([^;]*);/.exec(readFileSync("src/system/errors.ts", "utf8"));
  const rows = readFileSync("docs/errors.md", "utf8").matchAll(
    /^\| `(\w+)` +\| \S.* \| \S.* \|$/gm,
  );
  expect([...rows].map(([, code]) => code).sort()).toEqual(union.match(/\w+/g).sort());
});

test.each([
  { shown: "a\n…\nd", printed: "a\nb\nc\nd\n", matches: true },
  { shown: "a\n…", printed: "a\n", matches: true },
  { shown: "took … ms (1.5)", printed: "took 12 ms (1.5)  \n", matches: true },
  { shown: "", printed: "", matches: true },
  { shown: "", printed: "a\n", matches: false },
  { shown: "a", printed: "a\nb\n", matches: false },
  { shown: "a…c", printed: "a\nb\nc\n", matches: false },
  { shown: "1.5", printed: "125\n", matches: false },
])("whether $shown matches the output $printed is $matches", ({ shown, printed, matches }) => {
  expect(matchesOutput(shown, printed)).toBe(matches);
});
