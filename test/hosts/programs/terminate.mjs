// Ends workers that are busy in the addons, at varying moments. The arguments are the package's
// dist/ folder, the way to end them ("terminate" or "exit"), the number of turns, and the jobs.
import assert from "node:assert";
import { once } from "node:events";
import { readdirSync, readlinkSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { setTimeout as delay, setImmediate as nextTurn } from "node:timers/promises";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";

const [dist, ending, turns, ...names] = isMainThread ? process.argv.slice(2) : workerData.args;
const load = (file) => import(`${dist}/${file}.js`);

/** Each job prepares, and returns a step that the worker repeats. */
const JOBS = {
  // This job does not load tsinput, so it shows what the runtime itself loses with a worker.
  async control(inCallback) {
    return inCallback;
  },
  async rig(inCallback) {
    const [{ createSeat }, { openRig }] = [await load("index"), await load("testing/index")];
    return async () => {
      const sink = createSeat({ systemDefaults: false, onEvent: inCallback });
      const rig = await openRig({ sink, settings: { tap: true } });
      rig.touchpad().tap();
      rig.pen();
      rig.keyboard().type("a");
      for (const device of rig.input.devices) device.settings();
      await rig.close();
    };
  },
  async wayland(inCallback) {
    const { connect, WaylandServer } = await load("wayland");
    const { WlSeat } = await load("wayland/protocols/wayland.server");
    const client = await load("wayland/protocols/wayland.client");
    return async () => {
      const server = new WaylandServer();
      server.addGlobal(WlSeat, { version: 1, bind: inCallback });
      const connection = await connect({ fd: server.createClientFd() });
      connection.bind(client.WlSeat);
      await connection.roundtrip();
      connection.close();
      server.close();
    };
  },
  // In this job and the next, the worker spends most of its time in the addons' constructors.
  async constructors(inCallback) {
    const { loadAddon, system } = await load("system/index");
    const [input, udev, secret, render, wayland, seat] = [
      "input",
      "udev",
      "secret",
      "render",
      "wayland",
      "seat",
    ].map(loadAddon);
    const timer = system().createTimer();
    const callbacks = new Proxy({}, { get: () => inCallback });
    const refused = (make) => {
      try {
        make();
      } catch {
        return;
      }
      throw new Error(`${make} did not fail`);
    };
    return () => {
      const context = new input.Context(false, false, 1000);
      context.call(inCallback);
      context.close();
      new udev.Monitor("input").close();
      new secret.Secret().wipe();
      new render.Memory(-1, 4096, 0).close();
      new wayland.Server(callbacks, 10).close();
      new (system().FdWatcher)(timer, inCallback).close();
      new (system().ThreadedFdWatcher)(timer, inCallback).close();
      refused(() => new render.Memory(-1, 0, 0));
      refused(() => new seat.Seat());
    };
  },
  async servers(inCallback) {
    const { Server } = (await load("system/index")).loadAddon("wayland");
    const callbacks = new Proxy({}, { get: () => inCallback });
    return () => new Server(callbacks, 10).close();
  },
  async watchers(inCallback) {
    const { system } = await load("system/index");
    for (const Watcher of [system().FdWatcher, system().ThreadedFdWatcher]) {
      const timer = system().createTimer();
      system().setTimer(timer, 1);
      new Watcher(timer, inCallback).watch(true, false);
    }
    return nextTurn;
  },
};

async function runWorker(name, turn) {
  const worker = new Worker(new URL(import.meta.url), {
    workerData: { args: process.argv.slice(2), name, turn },
  });
  const exited = once(worker, "exit");
  if (ending === "terminate") {
    await once(worker, "message");
    // This delay is not a wait for anything. It varies the moment.
    await delay((turn * 7) % 30);
    await worker.terminate();
  }
  await exited;
}

function targetOf(fd) {
  try {
    return readlinkSync(`/proc/self/fd/${fd}`);
  } catch {
    return "closed since it was listed";
  }
}

/** Counts sockets, timers and the like. Files are left out, because a runtime opens its caches. */
const countFds = () =>
  readdirSync("/proc/self/fd").filter((fd) => /^(anon_inode|socket):/.test(targetOf(fd))).length;

/** Runs a worker for each job, and returns once their threads have ended. */
async function runWorkers(jobs, turn) {
  await Promise.all(jobs.map((name) => runWorker(name, turn)));
  // Deno reports a worker's exit before its thread, which it names, has ended.
  const isWorker = (task) =>
    readFile(`/proc/self/task/${task}/comm`, "utf8").then(
      (it) => it.startsWith("worker-"),
      () => false,
    );
  while ((await Promise.all(readdirSync("/proc/self/task").map(isWorker))).includes(true))
    await delay(5);
}

async function countLostFds(jobs) {
  await runWorkers(jobs, 0);
  const before = countFds();
  for (let turn = 1; turn <= Number(turns); turn++) await runWorkers(jobs, turn);
  return countFds() - before;
}

if (isMainThread) {
  // Deno would otherwise open its sockets for signals some time after the start.
  process.on("SIGUSR2", () => {});
  // Deno loses the epoll fd and the eventfd of its own loop with each worker.
  const lostByRuntime = await countLostFds(names.map(() => "control"));
  const lost = (await countLostFds(names)) - lostByRuntime;
  // A worker that is terminated while it hands a socket to libwayland loses that one fd.
  if (ending === "exit" || !names.includes("wayland"))
    assert.ok(lost <= 0, `${lost} fds were left open, and ${lostByRuntime} by the runtime`);
  console.log("survived");
} else {
  let calls = 0;
  const step = await JOBS[workerData.name](() => {
    if (ending === "exit" && calls++ === workerData.turn) process.exit();
  });
  if (ending === "terminate") await step();
  parentPort.postMessage("busy");
  // Deno ends a worker only between turns of its loop.
  for (;;) {
    for (const end = Date.now() + 20; Date.now() < end;) await step();
    await nextTurn();
  }
}
