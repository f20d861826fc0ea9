// Imported first, it writes the process's peak resident bytes to standard output on exit.
import { readFileSync, writeSync } from "node:fs";

process.on("exit", () => {
  const [, kilobytes] = /VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"));
  writeSync(1, `${kilobytes * 1024}\n`);
});
