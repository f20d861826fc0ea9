// Measures the locker against swaylock, on our compositor. Neither gets a key, so PAM is not used.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { CLI, startDesktop } from "./support/desktops.mjs";
import { round } from "./support/figure.mjs";
import { idleWakeUps, residentMegabytes } from "./support/processes.mjs";
import { median, plainEnv } from "./support/rig.mjs";

const TURNS = 31;
const NODE_STARTS = 1.3;
const MEGABYTES_OVER_NODE = 20;
const COMMANDS = { ours: [process.execPath, CLI, "lock"], swaylock: ["swaylock"] };

/** Starts a locker, and waits until libwayland's trace shows the `locked` event. */
async function lock([command, ...args], env) {
  const start = performance.now();
  const child = spawn(command, args, {
    env: { ...env, WAYLAND_DEBUG: "client" },
    stdio: ["ignore", "ignore", "pipe"],
  });
  const ended = once(child, "exit");
  await new Promise((resolve, reject) => {
    let trace = "";
    child.stderr.on(
      "data",
      (text) => /lock_v1.\d+\.locked\(/.test((trace = trace.slice(-100) + text)) && resolve(),
    );
    ended.then(() => reject(new Error(`${command} has ended: ${trace}`)));
  });
  return {
    milliseconds: performance.now() - start,
    pid: child.pid,
    stop: () => (child.kill("SIGKILL"), ended),
  };
}

function megabytesWithChildren(pid) {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ");
  return [pid, ...children.filter(Boolean)].reduce((sum, each) => {
    try {
      return sum + residentMegabytes(each);
    } catch {
      // The child has ended since it was listed.
      return sum;
    }
  }, 0);
}

/** Samples a process and its children for ten seconds, in which nobody types, and then stops it. */
async function memoryOf({ pid, stop }) {
  const samples = [];
  for (let sample = 0; sample < 100; sample++)
    samples.push(await setTimeout(100).then(() => megabytesWithChildren(pid)));
  await stop();
  return { usual: median(samples), peak: Math.max(...samples) };
}

function startBareNode() {
  const child = spawn(process.execPath, ["-e", "setTimeout(() => {}, 60000)"], { env: plainEnv });
  return { pid: child.pid, stop: () => (child.kill(), once(child, "exit")) };
}

export async function* locker() {
  const { env, stop } = await startDesktop("tsinput");
  try {
    const times = { ours: [], swaylock: [], node: [] };
    for (let turn = 0; turn < TURNS; turn++) {
      for (const [name, command] of Object.entries(COMMANDS)) {
        const running = await lock(command, env);
        times[name].push(running.milliseconds);
        await running.stop();
        await setTimeout(100);
      }
      const start = performance.now();
      spawnSync(process.execPath, ["-e", "0"], { env: plainEnv });
      times.node.push(performance.now() - start);
    }
    const [ours, swaylock, node] = Object.values(times).map(median);
    yield {
      name: "From the locker's start to `locked`",
      measured: `${round(ours)} ms beside swaylock's ${round(swaylock)} and node's ${round(node)}`,
      ratio: ours / (swaylock + node),
      target: `at most ${round(swaylock + NODE_STARTS * node)} ms`,
      met: ours <= swaylock + NODE_STARTS * node,
    };

    const memory = {
      ours: await memoryOf(await lock(COMMANDS.ours, env)),
      swaylock: await memoryOf(await lock(COMMANDS.swaylock, env)),
      node: await memoryOf(startBareNode()),
    };
    const limit = memory.node.usual + MEGABYTES_OVER_NODE;
    yield {
      name: "The idle locker's resident memory, with its helper",
      measured: `${round(memory.ours.usual)} MB beside a bare Node's ${round(memory.node.usual)} and swaylock's ${round(memory.swaylock.usual)}`,
      ratio: memory.ours.usual / memory.node.usual,
      target: `at most ${round(limit)} MB`,
      met: memory.ours.usual <= limit,
    };
    yield {
      name: "The same while it draws, with its renderer",
      measured: `${round(memory.ours.peak)} MB`,
      ratio: memory.ours.peak / memory.node.usual,
      target: `at most ${round(limit)} MB`,
      met: memory.ours.peak <= limit,
    };

    // The ten seconds end just before the locker's clock shows the next minute.
    const running = await lock(COMMANDS.ours, env);
    const count = await idleWakeUps(running.pid, 40 + ((60 + 8 - new Date().getSeconds()) % 60));
    await running.stop();
    yield {
      name: "The locker's wake-ups in 10 seconds between two minutes",
      measured: String(count),
      target: "0",
      met: count === 0,
    };
  } finally {
    await stop();
  }
}
