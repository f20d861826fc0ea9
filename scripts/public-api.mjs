// public-api.mjs [--update]: compares what users can rely on with api/*.txt, or writes those files.
// Each has every declaration that a subpath's exports lead to, and one has the commands and flags.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { createTwoFilesPatch } from "diff";
import ts from "typescript";
import { createProgram } from "../dist/cli/program.js";
import { readProtocol } from "../dist/wayland/compiler/compile.js";
import { fail, root, say } from "./run.mjs";

const { exports } = JSON.parse(readFileSync(path.join(root, "package.json"), "utf8"));
const entries = Object.entries(exports)
  .filter(([subpath, target]) => target.types && !subpath.includes("*"))
  .map(([subpath, { types }]) => [
    path.basename(path.resolve("/tsinput", subpath)),
    path.join(root, types),
  ]);
const program = ts.createProgram(
  entries.map(([, file]) => file),
  { module: ts.ModuleKind.NodeNext, types: ["node"] },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

const resolved = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
/** Generated protocols follow the system's XML. */
const isOwn = (node) =>
  /\/dist\/(?!wayland\/protocols\/)/.test(
    node
      .getSourceFile()
      .fileName.slice(root.replace(/\/$/, "").length)
      .replace(/.*node_modules.*/, ""),
  );
const isTopLevel = (node) => ts.isSourceFile(node.parent) || ts.isVariableDeclaration(node);

/** What subpaths share is recorded with the first. */
const described = new Set();

/** @type {(file: string) => string} */
function describeModule(file) {
  const exported = checker.getExportsOfModule(
    checker.getSymbolAtLocation(program.getSourceFile(file)),
  );
  const reached = new Set(exported.flatMap((it) => resolved(it).declarations));
  const visit = (node) => {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    for (const it of (symbol && resolved(symbol).declarations) || [])
      if (!ts.isSourceFile(it) && isOwn(it) && isTopLevel(it)) reached.add(it);
    ts.forEachChild(node, visit);
  };
  for (const node of reached) visit(node);
  const fresh = [...reached].filter((node) => !described.has(node) && described.add(node));
  const texts = fresh.map((node) =>
    printer
      .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
      .replace(/^(export )?(declare )?/, "")
      .replace(/^ +(private |#private).*\n/gm, "")
      .replace(/\[\n[^[\]{}]*\]/g, (it) => it.replace(/\s+/g, " ")),
  );
  return [
    `exports: ${exported
      .map(({ name }) => name)
      .sort()
      .join(", ")}`,
    ...texts.sort(),
  ].join("\n\n");
}

const describeCommands = () =>
  createProgram()
    .commands.flatMap((command) => [
      `${command.name()} ${command.usage()}`,
      ...command.options.map(
        ({ flags, argChoices }) => `  ${flags}${argChoices ? ` ${argChoices.join("|")}` : ""}`,
      ),
    ])
    .join("\n");

const describeProtocol = () =>
  readProtocol(path.join(root, "protocols/tsinput-v1.xml"))
    .interfaces.flatMap(({ name, version, requests, events, enums }) => [
      `${name} ${version}`,
      ...Object.entries({ request: requests, event: events }).flatMap(([kind, messages]) =>
        messages.map(
          (it, opcode) =>
            `  ${kind} ${opcode} ${it.name}(${it.args.map((arg) => `${arg.name}: ${arg.type}`).join(", ")}) since ${it.since}`,
        ),
      ),
      ...enums.map(
        (it) =>
          `  enum ${it.name}: ${it.entries.map((entry) => `${entry.name} ${entry.value}`).join(", ")}`,
      ),
    ])
    .join("\n");

const current = [
  ...entries.map(([name, file]) => [name, describeModule(file)]),
  ["commands", describeCommands()],
  ["protocol", describeProtocol()],
];
const patches = current.flatMap(([name, text]) => {
  const file = path.join(root, "api", `${name}.txt`);
  if (process.argv.includes("--update")) {
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, `${text}\n`);
  }
  const recorded = existsSync(file) ? readFileSync(file, "utf8") : "";
  return recorded === `${text}\n`
    ? []
    : createTwoFilesPatch(`api/${name}.txt`, "now", recorded, `${text}\n`);
});
if (patches.length > 0)
  fail(
    `${patches.join("\n")}\nThe public API has changed. If no program can break by it, run \`npm run check:api -- --update\`.`,
  );
say("The public API is as recorded.");
