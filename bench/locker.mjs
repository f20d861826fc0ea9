// Measures the locker against swaylock, on our compositor. Neither gets a key, so PAM is not used.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { CLI, startDesktop } from "./support/desktops.mjs";
import { round } from "./support/figure.mjs";
import { idleWakeUps, residentMegabytes } from "./support/processes.mjs";
import { median, plainEnv } from "./support/rig.mjs";

const TURNS = 15;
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
  const processTree = () => [
    child.pid,
    ...readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, "utf8")
      .split(" ")
      .filter(Boolean),
  ];
  return {
    milliseconds: performance.now() - start,
    pid: child.pid,
    processTree,
    stop: () => (child.kill("SIGKILL"), ended),
  };
}

export async function* locker() {
  const { env, stop } = await startDesktop("tsinput");
  try {
    const times = { ours: [], swaylock: [], node: [] };
    const megabytes = {};
    for (let turn = 0; turn < TURNS; turn++) {
      for (const [name, command] of Object.entries(COMMANDS)) {
        const running = await lock(command, env);
        times[name].push(running.milliseconds);
        if (turn === 0)
          megabytes[name] = await setTimeout(2000).then(() =>
            running.processTree().reduce((sum, pid) => sum + residentMegabytes(pid), 0),
          );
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
      target: `at most ${round(swaylock + 2 * node)} ms`,
      met: ours <= swaylock + 2 * node,
    };
    yield {
      name: "The locker's resident memory, with its helper",
      measured: `${round(megabytes.ours)} MB beside swaylock's ${round(megabytes.swaylock)}`,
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
