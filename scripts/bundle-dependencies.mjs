// Bundles the libraries whose own dependencies users should not have to install, each with the
// licences of all that it contains. "imports" in package.json names the results.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { buildSync } from "esbuild";
import { fail, root } from "./run.mjs";

const EXPORTS = {
  // Its optional usocket brings in node-gyp 7 and over a hundred more packages.
  "dbus-next": `{
    BodyReader: require("dbus-next/lib/dbus-buffer"),
    ...require("dbus-next/lib/variant"),
    ...require("dbus-next/lib/marshall-compat"),
  }`,
  // The CommonJS copy of the library could not load this ES module, and few users need these two.
  pixelmatch: '{ pixelmatch: require("pixelmatch").default }',
  pngjs: '{ PNG: require("pngjs").PNG }',
  ajv: '{ Ajv: require("ajv").Ajv }',
};

/** @type {(folder: string) => string} */
function licenceOf(folder) {
  const read = (/** @type {string} */ file) => readFileSync(path.join(root, folder, file), "utf8");
  const { name, version } = JSON.parse(read("package.json"));
  const file = readdirSync(path.join(root, folder)).find((it) => /^licen[cs]e/i.test(it));
  return `${name} ${version}\n\n${read(file ?? fail(`${name} has no licence file to ship.`))}`;
}

for (const [name, exported] of Object.entries(EXPORTS)) {
  const { metafile } = buildSync({
    stdin: { contents: `module.exports = ${exported};`, resolveDir: root },
    absWorkingDir: root,
    outfile: `dist/bundled/${name}.cjs`,
    bundle: true,
    platform: "node",
    metafile: true,
    logLevel: "warning",
    banner: { js: `// The licences of this code are in ${name}.LICENSE.txt.` },
  });
  const folders = Object.keys(metafile.inputs).flatMap(
    (file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? [],
  );
  writeFileSync(
    path.join(root, `dist/bundled/${name}.LICENSE.txt`),
    [...new Set(folders)].map(licenceOf).join(`\n${"-".repeat(80)}\n`),
  );
}
