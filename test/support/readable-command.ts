import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { execFileSync } from "node:child_process";
import { tmpdir } from "node:os";
import path from "node:path";
import { afterAll, beforeAll } from "vitest";

/** A copy of the package that any user can read, wherever the checkout is. Returns the start of a command line. */
export function useReadableCommand() {
  const folder = mkdtempSync(path.join(tmpdir(), "tsinput-readable-"));
  beforeAll(() => {
    const dependencies = execFileSync("npm", ["ls", "--omit=dev", "--all", "--parseable"], {
      encoding: "utf8",
    })
      .trim()
      .split("\n")
      .slice(1);
    for (const item of ["package.json", "dist/cli", "dist/bundled", "prebuilds", ...dependencies])
      cpSync(item, path.join(folder, path.relative(".", item)), { recursive: true });
    cpSync(process.execPath, path.join(folder, "node"));
    execFileSync("chmod", ["-R", "a+rX", folder]);
  }, 60_000);
  afterAll(() => rmSync(folder, { recursive: true }));
  return [path.join(folder, "node"), path.join(folder, "dist/cli/main.cjs")];
}
