// Once for each run: the cached guest, and a disk with Node and this build on it.
import { execFileSync } from "node:child_process";
import {
  chmodSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import type { TestProject } from "vitest/node";

declare module "vitest" {
  interface ProvidedContext {
    images: { guest: string; payload: string };
  }
}

const output = (command: string, args: string[] = []) =>
  execFileSync(command, args, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }).trim();

export default function setup(project: TestProject, variant = "desktop") {
  const guest = output("scripts/build-guest.sh", [variant]);
  const scratch = mkdtempSync(path.join(tmpdir(), "tsinput-payload-"));
  const tree = path.join(scratch, "tree");
  const dependencies = output("npm", ["ls", "--omit=dev", "--all", "--parseable"])
    .split("\n")
    .slice(1);
  for (const item of [
    "package.json",
    "dist",
    "prebuilds",
    "fixtures",
    "examples",
    "systemd",
    "pam",
    "test/system/guest",
    ...dependencies,
  ]) {
    cpSync(item, path.join(tree, "tsinput", path.relative(".", item)), { recursive: true });
  }
  mkdirSync(path.join(tree, "bin"));
  cpSync(process.execPath, path.join(tree, "bin/node"));
  symlinkSync("../tsinput/dist/cli/main.cjs", path.join(tree, "bin/tsinput"));
  const start =
    "export PATH=/payload/bin:$PATH\nexec node /payload/tsinput/test/system/guest/agent.mjs";
  writeFileSync(path.join(tree, "start"), `#!/bin/sh\n${start}\n`);
  chmodSync(path.join(tree, "start"), 0o755);
  output("chmod", ["-R", "a+rX", tree]);

  const payload = path.join(scratch, "payload.img");
  output("/sbin/mke2fs", ["-q", "-t", "ext4", "-d", tree, payload, "400M"]);
  rmSync(tree, { recursive: true });
  project.provide("images", { guest, payload });
  return () => rmSync(scratch, { recursive: true });
}
