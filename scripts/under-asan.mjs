// Runs the fast tests with the addons built for AddressSanitizer, in a copy of the checkout.
// A command after `--` runs in their place.
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { root } from "./run.mjs";

/** @type {(command: string, ...args: string[]) => string} */
const output = (command, ...args) =>
  execFileSync(command, args, { cwd: root, encoding: "utf8" }).trim();

const copy = mkdtempSync(path.join(tmpdir(), "tsinput-asan-"));
process.on("exit", () => rmSync(copy, { recursive: true }));
for (const file of output("git", "ls-files", "--cached", "--others", "--exclude-standard").split(
  "\n",
)) {
  if (existsSync(path.join(root, file))) cpSync(path.join(root, file), path.join(copy, file));
}
// node_modules is copied, since `npm ls` would not follow a link.
output("cp", "-a", "node_modules", copy);

/** @type {(command: string[], env: Record<string, string>) => void} */
function runInCopy([command, ...args], env) {
  const { status } = spawnSync(command, args, {
    cwd: copy,
    stdio: "inherit",
    env: { ...process.env, ...env },
  });
  if (status !== 0) process.exit(1);
}

const flags = "-fsanitize=address -fno-omit-frame-pointer -g";
runInCopy([process.execPath, "scripts/build.mjs"], { CXXFLAGS: flags, LDFLAGS: flags });
const sanitized = {
  LD_PRELOAD: ["libasan.so", "libstdc++.so.6"]
    .map((name) => output("g++", `-print-file-name=${name}`))
    .join(":"),
  // Node does not free its own memory on exit, so leaks are left to the soak benchmark.
  ASAN_OPTIONS: "detect_leaks=0",
};
// The build could not write the code caches, because it cannot load these addons.
runInCopy([process.execPath, "dist/cli/precompile.cjs"], sanitized);
runInCopy(
  process.argv.length > 2 ? process.argv.slice(2) : ["vitest", "run", "--project", "fast"],
  sanitized,
);
