// Load this with --import to print the process's peak resident bytes to stdout on exit.
import { readFileSync, writeSync } from "node:fs";

process.on("exit", () => {
  const [, kilobytes] = /VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"));
  writeSync(1, `${kilobytes * 1024}\n`);
});
