// check-protocols.mjs FOLDER: compiles the system's protocols, ours and the upstream XML in FOLDER,
// type-checks the output, and compares our definitions with upstream's on the wire.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import {
  compileProtocols,
  readProtocol,
  systemProtocolFiles,
} from "../dist/wayland/compiler/compile.js";
import { fail, root, say } from "./run.mjs";

/** @type {(folder: string) => string[]} */
const xmlIn = (folder) =>
  readdirSync(folder)
    .filter((name) => name.endsWith(".xml"))
    .map((name) => path.resolve(folder, name));

/**
 * Returns a protocol's wire format, and the names that programs use. @type {(file: string) =>
 * object}
 */
function wireFormat(file) {
  const message = ({ name, since, destructor, args }) => ({
    name,
    since,
    destructor,
    args: args.map((arg) => [arg.type, arg.interface, arg.nullable]),
  });
  const values = ({ name, entries }) => [
    name,
    Object.fromEntries(entries.map((it) => [it.name, it.value])),
  ];
  return Object.fromEntries(
    readProtocol(file).interfaces.map(({ name, version, requests, events, enums }) => [
      name,
      {
        version,
        requests: requests.map(message),
        events: events.map(message),
        enums: Object.fromEntries(enums.map(values)),
      },
    ]),
  );
}

const [folder] = process.argv.slice(2);
if (folder === undefined || !existsSync(folder)) fail("Name the folder that has the upstream XML.");
const upstream = xmlIn(folder);
if (upstream.length === 0) fail(`${folder} has no XML.`);
for (const file of upstream) {
  const ours = path.join(root, "protocols", path.basename(file));
  assert.deepEqual(wireFormat(ours), wireFormat(file), `${ours} differs from ${file} on the wire.`);
}
say(`${upstream.length} definitions match upstream on the wire.`);

const project = mkdtempSync(path.join(tmpdir(), "tsinput-protocols-"));
try {
  const files = [
    ...new Set(systemProtocolFiles()),
    ...upstream,
    ...xmlIn(path.join(root, "protocols")),
  ];
  // Each protocol gets a folder of its own, since old and new protocols share names.
  files.forEach((file, index) =>
    compileProtocols([file], path.join(project, `out-${index}`), { docs: true }),
  );
  mkdirSync(path.join(project, "node_modules"));
  symlinkSync(root, path.join(project, "node_modules/tsinput"));
  writeFileSync(path.join(project, "package.json"), '{ "type": "module" }');
  const compilerOptions = {
    strict: true,
    noEmit: true,
    noUnusedLocals: true,
    verbatimModuleSyntax: true,
    module: "nodenext",
    target: "es2023",
    typeRoots: [path.join(root, "node_modules/@types")],
    types: ["node"],
    skipLibCheck: true,
  };
  writeFileSync(path.join(project, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  execFileSync(path.join(root, "node_modules/.bin/tsc"), ["--project", project], {
    stdio: "inherit",
  });
  say(`${files.length} protocols compile and pass the type checker.`);
} finally {
  rmSync(project, { recursive: true });
}
