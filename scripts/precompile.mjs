import { spawnSync } from "node:child_process";
import path from "node:path";
import { root } from "./run.mjs";

/** Writes the command's code caches. A failure only leaves it slower to start, and is ignored. */
export function precompile() {
  const script = path.join(root, "dist/cli/precompile.cjs");
  spawnSync(process.execPath, [script], { env: {}, stdio: "ignore", timeout: 60_000 });
}
