// The checks that run no sample. Each returns its findings, which name the page and the line.
import { spawnSync } from "node:child_process";
import path from "node:path";
import { validate as validateDockerfile } from "dockerfile-utils";
import { SaxesParser } from "saxes";
import { parseTOML } from "toml-eslint-parser";
import ts from "typescript";
import { parse as parseYaml } from "yaml";
import { createProgram } from "../../src/cli/program.js";
import { loadConfigText } from "../../src/seat/config/load.js";
import { scratch, tempFile } from "../support/helpers.js";
import { contentOf, isScript, stepsOf, writeBlock, type Block, type Page } from "./pages.js";
import { createProject } from "./project.js";

const checkedBlocks = (pages: Page[]): Block[] =>
  pages.flatMap((page) => page.blocks).filter((block) => !block.markers["not checked"]);

/** A parser for each known language, which throws on a fault. */
const PARSERS: Record<string, (code: string, block: Block) => unknown> = {
  // The type checker and ShellCheck parse these three.
  js: () => undefined,
  ts: () => undefined,
  sh: () => undefined,
  console: (_code, block) => stepsOf(block),
  toml: (code, block) =>
    block.markers["not run"] ? parseTOML(code) : loadConfigText(code, "sample", { layout: "us" }),
  json: (code) => JSON.parse(code),
  yaml: (code) => parseYaml(code),
  xml: (code) => new SaxesParser().write(code).close(),
  ini(code) {
    const lines = code.replaceAll("\\\n", "").split("\n");
    const bad = lines.find((line) => !/^\s*([#;].*|\[.+\]|[\w.-]+ *=.*)?$/.test(line));
    if (bad) throw new Error(`This is no section, setting or comment: ${bad}`);
  },
  dockerfile(code) {
    const [fault] = validateDockerfile(code);
    if (fault) throw new Error(fault.message);
  },
  mermaid(code) {
    if (!/^(flowchart|graph|sequenceDiagram|stateDiagram-v2)\b/.test(code))
      throw new Error("The first word must name the kind of diagram.");
  },
  text(code) {
    if (/^\$ /m.test(code)) throw new Error("Commands belong in a console block.");
  },
};

export function syntaxProblems(pages: Page[]): string[] {
  return checkedBlocks(pages).flatMap((block) => {
    if (!Object.hasOwn(PARSERS, block.language))
      return `${block.where}: the language must be one of ${Object.keys(PARSERS).join(", ")}`;
    try {
      PARSERS[block.language](contentOf(block), block);
      return [];
    } catch (error) {
      return `${block.where}: ${error.message}`;
    }
  });
}

/** The codes of TypeScript's complaints about a missing annotation, which JavaScript cannot have. */
const IMPLICIT_ANY = [7005, 7006, 7019, 7022, 7023, 7031, 7034, 7053];

export function typeProblems(pages: Page[]): string[] {
  const project = createProject();
  const samples = new Map<string, Block>();
  for (const page of pages) {
    for (const block of checkedBlocks([page]).filter(isScript)) {
      // A page may write a file twice, so each sample gets a folder with the files above it.
      const folder = path.join(project, String(samples.size));
      for (const earlier of page.blocks.filter((it) => it.file && it.line < block.line))
        writeBlock(earlier, folder, earlier.file);
      samples.set(writeBlock(block, folder, block.file ?? `sample.m${block.language}`), block);
    }
  }
  const program = ts.createProgram([...samples.keys()], {
    strict: true,
    noEmit: true,
    allowJs: true,
    checkJs: true,
    skipLibCheck: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
    lib: ["lib.es2023.d.ts", "lib.esnext.disposable.d.ts"],
    types: ["node"],
    typeRoots: [path.resolve("node_modules/@types")],
  });
  return [...samples].flatMap(([file, block]) => {
    const source = program.getSourceFile(file);
    if (!source) return `${block.where}: ${block.file} is not the name of a script`;
    return [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)]
      .filter(({ code }) => block.language === "ts" || !IMPLICIT_ANY.includes(code))
      .map(
        ({ messageText }) => `${block.where}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`,
      );
  });
}

/** Returns the commands of a block, without the output that it shows. */
const commandsOf = (block: Block): string =>
  block.language === "console"
    ? stepsOf(block)
        .map((step) => `${step.command}\n`)
        .join("")
    : block.code;

export function shellProblems(pages: Page[]): string[] {
  const folder = scratch();
  const blocks = checkedBlocks(pages).filter(({ language }) => /^(sh|console)$/.test(language));
  const files = blocks.map((block, index) => tempFile(commandsOf(block), String(index), folder));
  // A person who types `cd` sees it fail (SC2164), and another block may set or use a variable.
  const flags = ["--shell=bash", "--severity=warning", "--exclude=SC2164,SC2034,SC2154"];
  const { stdout, error } = spawnSync("shellcheck", [...flags, "--format=json", ...files], {
    encoding: "utf8",
    // Under test:asan, the sanitizer would report on ShellCheck itself.
    env: { ...process.env, LD_PRELOAD: "" },
  });
  if (error) throw error;
  return JSON.parse(stdout).map(
    ({ file, code, message }) => `${blocks[files.indexOf(file)].where}: SC${code} ${message}`,
  );
}

/** A `tsinput` command with its arguments, unless that word is the package's name or a folder's. */
const COMMAND =
  /(?<!(?:npm|yarn) (?:install|add|rebuild|i) [^\n&;]*|(?:-p|cd|COPY|#.*) |[\w.-])tsinput ([a-z]+)\b(?!:)(.*?)(?= -- | #|$|['|;&)]|" )/gm;

export function flagProblems(pages: Page[]): string[] {
  const { commands } = createProgram();
  const texts = [
    ...checkedBlocks(pages)
      .filter(({ language }) => /^(sh|console|yaml|ini|dockerfile)$/.test(language))
      .map((block) => ({ where: block.where, text: commandsOf(block).replaceAll("\\\n", " ") })),
    ...pages.flatMap((page) => page.codeSpans.map((text) => ({ where: page.name, text }))),
  ];
  return texts.flatMap(({ where, text }) =>
    [...text.matchAll(COMMAND)].flatMap(([, name, rest]) => {
      if (name === "help") return [];
      const command = commands.find((it) => it.name() === name);
      if (!command) return `${where}: there is no tsinput ${name}`;
      const known = ["-h", "--help", ...command.options.flatMap((it) => [it.short, it.long])];
      return (rest.match(/(?<= )--?[a-zA-Z][\w-]*/g) ?? [])
        .filter((flag) => !known.includes(flag))
        .map((flag) => `${where}: tsinput ${name} has no ${flag}`);
    }),
  );
}
