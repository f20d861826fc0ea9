// public-api.mjs [--update]: compares what users can rely on with api/*.txt, or writes those files.
// There is a file for each subpath, with every declaration that its exports lead to, and one each
// for the commands and the protocol. It also fails if an export has no TSDoc, or if a type in a
// public signature is not exported.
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
  // A declaration is recorded under the first subpath that leads to it, and ./testing leads to most.
  .sort(([first], [second]) => Number(first === "./testing") - Number(second === "./testing"))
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
/**
 * Returns whether a node is tsinput's own. Generated protocols are left out, since they follow the
 * system's XML.
 */
const isOwn = (node) =>
  /\/dist\/(?!wayland\/protocols\/)/.test(
    node
      .getSourceFile()
      .fileName.slice(root.replace(/\/$/, "").length)
      .replace(/.*node_modules.*/, ""),
  );
const isTopLevel = (node) => ts.isSourceFile(node.parent) || ts.isVariableDeclaration(node);

/**
 * Holds the declarations recorded so far, so that one which several subpaths share appears only
 * under the first.
 */
const described = new Set();

const exportsOf = (file) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));

/** @type {(file: string) => string} */
function describeModule(file) {
  const exported = exportsOf(file);
  const reached = new Set(exported.flatMap((it) => resolved(it).declarations));
  const visit = (node) => {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    for (const declaration of (symbol && resolved(symbol).declarations) || [])
      if (!ts.isSourceFile(declaration) && isOwn(declaration) && isTopLevel(declaration))
        reached.add(declaration);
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

/** Lists the exports without TSDoc, and the types in their signatures that no subpath exports. */
function findGaps() {
  const aliases = entries.flatMap(([, file]) => exportsOf(file));
  const exported = new Set(aliases.map(resolved));
  const isValue = (alias) => !alias.declarations.some(ts.isTypeOnlyImportOrExportDeclaration);
  const constructible = new Set(aliases.filter(isValue).map(resolved));
  const reached = new Set(exported);
  const visit = (node, owner) => {
    // Nobody can call the constructor of a class that is exported only as a type.
    if (ts.isConstructorDeclaration(node) && !constructible.has(owner)) return;
    const name = ts.isExpressionWithTypeArguments(node)
      ? node.expression
      : (node.typeName ?? node.qualifier);
    const symbol = name && resolved(checker.getSymbolAtLocation(name));
    if (symbol?.declarations?.some((it) => isOwn(it) && isTopLevel(it))) reached.add(symbol);
    ts.forEachChild(node, (child) => visit(child, owner));
  };
  for (const symbol of reached) for (const node of symbol.declarations) visit(node, symbol);
  return [...reached].flatMap((symbol) => {
    const { fileName } = symbol.declarations[0].getSourceFile();
    const place = `${path.relative(root, fileName).replace(/^dist(.*)\.d\.ts$/, "src$1.ts")}: ${symbol.name}`;
    if (!exported.has(symbol)) return `${place} is in a public signature, but is not exported.`;
    const isDocumented =
      symbol.getDocumentationComment(checker).length > 0 ||
      symbol.getJsDocTags(checker).some(({ name }) => name === "deprecated");
    return isDocumented ? [] : `${place} has no TSDoc.`;
  });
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
const problems = findGaps().sort();
if (patches.length > 0)
  problems.unshift(
    `${patches.join("\n")}\nThe public API has changed. If no program can break by it, run \`npm run check:api -- --update\`.`,
  );
if (problems.length > 0) fail(problems.join("\n"));
say("The public API is as recorded.");
