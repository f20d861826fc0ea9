// Builds the C programs, and runs a reader against a feeder.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { nodeHeaderRoot } from "../../scripts/system-packages.mjs";

export const scratch = mkdtempSync(path.join(tmpdir(), "tsinput-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
export const inScratch = (name) => path.resolve(scratch, name);

/** Extra certificates triple Node's own start-up, which would flatter a ratio to it. */
export const plainEnv = { PATH: process.env.PATH };

export function buildRig() {
  const libinput = execFileSync("pkg-config", ["--cflags", "--libs", "libinput"], {
    encoding: "utf8",
  })
    .trim()
    .split(/\s+/);
  const compile = (compiler, output, ...args) =>
    execFileSync(compiler, ["-O2", "-o", inScratch(output), ...args]);
  compile("cc", "feed", "bench/native/feed.c");
  compile("cc", "baseline", "bench/native/baseline.c", ...libinput);
  const headers = `-I${nodeHeaderRoot() ?? "/usr"}/include/node`;
  compile("cc", "floor.node", "-shared", "-fPIC", headers, "bench/native/floor.c", ...libinput);
  compile(
    "c++",
    "pipe-evdev.so",
    "-shared",
    "-fPIC",
    "-Inative",
    "bench/native/pipe-evdev.cc",
    "native/libinput/simulated/kernel-device.cc",
  );
  execFileSync("mkfifo", ["mouse", "touch", "tap"].map(inScratch));
}

/** Starts a program that prints JSON lines. `next` resolves with each in turn. */
export function startJson(command, args, env = {}) {
  const child = spawn(command, args.map(String), {
    env: { ...plainEnv, ...env },
    stdio: ["pipe", "pipe", "inherit"],
    timeout: 300_000,
  });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const next = async () => {
    const { value, done } = await lines.next();
    if (done) throw new Error(`${command} ${args.join(" ")} ended early.`);
    return JSON.parse(value);
  };
  return { child, next, ended: once(child, "exit") };
}

/**
 * Starts "c", or a script in this folder, and waits until it is reading. `fifo` is a path, or the
 * name of one in the scratch folder.
 */
export async function startReader(reader, fifo, ...args) {
  const [command, ...script] =
    reader === "c"
      ? [inScratch("baseline")]
      : [process.execPath, "--expose-gc", `bench/support/${reader}.mjs`];
  const env = {
    TSINPUT_LOG: "error",
    LD_PRELOAD: inScratch("pipe-evdev.so"),
    BENCH_DEVICES: path.dirname(inScratch(fifo)),
    BENCH_FLOOR: inScratch("floor.node"),
  };
  const started = startJson(command, [...script, inScratch(fifo), ...args], env);
  await started.next();
  return started;
}

export const startFeed = (fifo, hertz, frames) =>
  startJson(inScratch("feed"), [inScratch(fifo), path.basename(fifo), hertz, frames]);

/** Returns the reader's CPU microseconds per event. */
export async function measure(reader, { kind, hertz, warmUp, frames }) {
  const eventsPerFrame = kind === "touch" ? 11 : 1;
  const started = await startReader(reader, kind, warmUp * eventsPerFrame, frames * eventsPerFrame);
  // The feeder runs until the reader has had enough, so a lost frame is simply replaced.
  const feed = startFeed(kind, hertz, 100 * (warmUp + frames));
  const result = await started.next();
  feed.child.kill();
  await Promise.all([started.ended, feed.ended]);
  return result;
}

export function percentile(values, fraction) {
  return values.toSorted((a, b) => a - b)[Math.floor(fraction * (values.length - 1))];
}
export const median = (values) => percentile(values, 0.5);
