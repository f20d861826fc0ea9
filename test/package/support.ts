// A user's home and shell, outside the checkout, and the packed tarball.
import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { promisify } from "node:util";
import { afterAll } from "vitest";

export const home = mkdtempSync(path.join(tmpdir(), "tsinput-package-"));
export const inHome = (...parts: string[]) => path.join(home, ...parts);
const env = {
  // A user's shell has neither npm's variables nor this checkout's tools.
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(?!config_(registry|ca))|INIT_CWD)/.test(name),
    ),
  ),
  PATH: [
    inHome("traps"),
    ...process.env.PATH.split(":").filter((it) => !it.includes("node_modules")),
  ].join(":"),
};
export const run = (cwd: string, command: string, ...args: string[]) =>
  promisify(execFile)(command, args, { cwd, env }).then(
    ({ stdout }) => stdout.trim(),
    (error) => Promise.reject(new Error(error.message + error.stdout)),
  );

afterAll(() => rmSync(home, { recursive: true, force: true }));

mkdirSync(inHome("traps"));
for (const name of ["apt", "apt-get", "sudo"]) {
  const script = `#!/bin/sh\ntouch ${inHome("apt-was-called")}\nexit 1\n`;
  writeFileSync(inHome("traps", name), script, { mode: 0o755 });
}

export const pack = async () =>
  inHome(await run(".", "npm", "pack", "--silent", "--pack-destination", home));

export function newProject() {
  const project = mkdtempSync(inHome("project-"));
  writeFileSync(path.join(project, "package.json"), '{ "type": "module" }');
  return project;
}
