// Writes dist/man/, which npm installs with the command if package.json lists its pages.
import { mkdirSync, writeFileSync } from "node:fs";
import { manualPages } from "../dist/cli/documents.js";
import { createProgram } from "../dist/cli/program.js";

const folder = new URL("../dist/man/", import.meta.url);
mkdirSync(folder, { recursive: true });
for (const [name, text] of manualPages(createProgram())) writeFileSync(new URL(name, folder), text);
