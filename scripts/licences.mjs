import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { fail, root } from "./run.mjs";

/** @type {(folder: string) => string} */
function licenceOf(folder) {
  const read = (/** @type {string} */ file) => readFileSync(path.join(root, folder, file), "utf8");
  const { name, version } = JSON.parse(read("package.json"));
  const file = readdirSync(path.join(root, folder)).find((it) => /^licen[cs]e/i.test(it));
  return `${name} ${version}\n\n${read(file ?? fail(`${name} has no licence file to ship.`))}`;
}

/** Writes dist/bundled/NAME.LICENSE.txt, for the packages among the files that were bundled.
 * @type {(name: string, inputs: string[]) => void} */
export function writeLicences(name, inputs) {
  const folders = inputs.flatMap(
    (file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? [],
  );
  writeFileSync(
    path.join(root, `dist/bundled/${name}.LICENSE.txt`),
    [...new Set(folders)].map(licenceOf).join(`\n${"-".repeat(80)}\n`),
  );
}
