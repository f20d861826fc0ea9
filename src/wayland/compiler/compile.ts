// The protocol compiler, which does for TypeScript what wayland-scanner does for C. parse.ts reads
// the XML, scope.ts resolves references, and typescript.ts and markdown.ts write the output.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { fileProblem, TsinputError } from "../../system/index.js";
import { writeMarkdown } from "./markdown.js";
import { fileStem } from "./names.js";
import { readProtocol } from "./parse.js";
import { catalogueOf, Scope, type Catalogue } from "./scope.js";
import { writeTypeScript, type Imports } from "./typescript.js";

export { readProtocol } from "./parse.js";
export { systemProtocolFiles } from "./scope.js";

const CATALOGUE = "catalogue.json";

function generate(scope: Scope, imports: Imports, docs: boolean): Map<string, string> {
  const files = new Map<string, string>();
  for (const protocol of scope.protocols) {
    const stem = fileStem(protocol.name);
    for (const side of ["client", "server"] as const)
      files.set(`${stem}.${side}.ts`, writeTypeScript(protocol, side, scope, imports));
    if (docs) files.set(`${stem}.md`, writeMarkdown(protocol));
  }
  return files;
}

function save(files: ReadonlyMap<string, string>, folder: string): string[] {
  try {
    mkdirSync(folder, { recursive: true });
    for (const [name, text] of files) writeFileSync(path.join(folder, name), text);
    return [...files.keys()].map((name) => path.join(folder, name));
  } catch (error) {
    throw new TsinputError(
      "INVALID_ARGUMENT",
      `${folder} cannot be written to: ${fileProblem(error)}.`,
    );
  }
}

/**
 * Compiles a user's protocols, and returns the paths that it wrote. Nothing is written unless all
 * of them compile.
 */
export function compileProtocols(
  xmlFiles: readonly string[],
  folder: string,
  { docs = false } = {},
): string[] {
  // This resolves to dist/ both from this module and from the bundled command.
  const dist = new URL(import.meta.url.endsWith(".cjs") ? ".." : "../..", import.meta.url);
  const bundled = JSON.parse(
    readFileSync(new URL(`wayland/protocols/${CATALOGUE}`, dist), "utf8"),
  ) as Catalogue;
  const imports = { runtime: "tsinput/wayland", bundled: "tsinput/wayland/protocols/" };
  return save(generate(new Scope(xmlFiles.map(readProtocol), bundled), imports, docs), folder);
}

/**
 * Compiles the protocols that ship with tsinput, and writes the catalogue of their interfaces. Only
 * the build calls it.
 */
export function compileBundled(xmlFiles: readonly string[], folder: string): void {
  const scope = new Scope(xmlFiles.map(readProtocol), {});
  const files = generate(scope, { runtime: "../objects.js", bundled: "./" }, false);
  save(files.set(CATALOGUE, JSON.stringify(catalogueOf(scope.protocols))), folder);
}
