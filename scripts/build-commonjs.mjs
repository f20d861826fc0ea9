// Copies the library in dist/ to dist/commonjs/ as CommonJS, for hosts that can neither import nor
// require an ES module. Jest with its default configuration is one.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { transformSync } from "esbuild";
import { root } from "./run.mjs";

const dist = path.join(root, "dist");
const target = path.join(dist, "commonjs");

/** A copy takes the URL of its original, so that both find the package's other files.
 * @type {(file: string) => string} */
function toCommonJs(file) {
  const source = readFileSync(path.join(dist, file), "utf8");
  const original = path.relative(path.dirname(path.join(target, file)), path.join(dist, file));
  const ownUrl = `require("node:url").pathToFileURL(__dirname + ${JSON.stringify(`/${original}`)}).href`;
  return transformSync(source, {
    format: "cjs",
    platform: "node",
    supported: { "dynamic-import": false },
    define: { "import.meta.url": "ownUrl", TSINPUT_COMMONJS: "true" },
    banner: `"use strict";${source.includes("import.meta.url") ? ` const ownUrl = ${ownUrl};` : ""}`,
  }).code;
}

rmSync(target, { recursive: true, force: true });
for (const file of readdirSync(dist, { recursive: true, encoding: "utf8" })) {
  if (!/^(?!cli\/).*\.js$/.test(file)) continue;
  const copy = path.join(target, file);
  mkdirSync(path.dirname(copy), { recursive: true });
  writeFileSync(copy, toCommonJs(file));
}
writeFileSync(path.join(target, "package.json"), '{ "type": "commonjs" }\n');
