// npm run fuzz -- [--seconds N] [--seed N] [RECORDING...]
// Fails if a recording crashes or hangs a replay, leaves a key down, or gives an error without a code.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { parseArgs } from "node:util";

const HANG_MS = 20_000;
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { seconds: { type: "string" }, seed: { type: "string" } },
});
const files = [...readdirSync("fixtures").map((name) => `fixtures/${name}`), ...positionals];
const folder = mkdtempSync(path.join(tmpdir(), "tsinput-fuzz-"));
const current = path.join(folder, "current");
const end = Date.now() + 1000 * Number(values.seconds ?? 60);
const outcomes = {};
let seed = Number(values.seed ?? 1);
let faults = 0;

for (; Date.now() < end; seed++) {
  const worker = spawn(process.execPath, ["scripts/fuzz/worker.mjs", current, seed, ...files], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(worker, "exit");
  const watchdog = setTimeout(() => worker.kill("SIGKILL"), HANG_MS);
  let finished = false;
  for await (const line of createInterface(worker.stdout)) {
    const [started, outcome] = line.split(" ");
    seed = Number(started);
    if (outcome) outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
    watchdog.refresh();
    finished ||= Date.now() >= end && worker.kill("SIGKILL");
  }
  clearTimeout(watchdog);
  const [status, signal] = await exited;
  if (finished) break;
  const kept = path.join(folder, `seed-${seed}`);
  renameSync(current, kept);
  console.log(`${kept}: ${signal === "SIGKILL" ? "hang" : (signal ?? `status ${status}`)}`);
  faults++;
}

console.log(`${faults} faults, up to seed ${seed}.`, outcomes);
if (faults === 0) rmSync(folder, { recursive: true });
else process.exitCode = 1;
