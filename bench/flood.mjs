// How long a key takes to reach a client while another asks the compositor for too much.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { startCompositor } from "tsinput/compositor";
import { openRig } from "tsinput/testing";
import { connect } from "tsinput/wayland";
import { ExtSessionLockManagerV1 } from "tsinput/wayland/protocols/ext-session-lock-v1.client.js";
import * as core from "tsinput/wayland/protocols/wayland.client.js";
import { openSync, ftruncateSync } from "node:fs";
import { round } from "./support/figure.mjs";
import { inScratch } from "./support/rig.mjs";

const KINDS = [
  "idle",
  "data sources",
  "objects",
  "translucent subsurfaces",
  "a grid of opaque lines",
  "commits that rearrange the scene",
  "windows",
  "screen copies",
];
const [WIDTH, HEIGHT] = [1920, 1080];
const LIMIT_MS = 100;

/** Locks, and resolves with a function that waits for the next key release. */
async function lock(socket) {
  const connection = await connect({ socket });
  connection.closed.catch(() => undefined);
  const fd = openSync(inScratch("lock-surface"), "w+");
  ftruncateSync(fd, 4 * WIDTH * HEIGHT);
  const pool = connection.bind(core.WlShm).createPool(fd, 4 * WIDTH * HEIGHT);
  const surface = connection.bind(core.WlCompositor).createSurface();
  const keyboard = connection.bind(core.WlSeat).getKeyboard();
  const held = connection.bind(ExtSessionLockManagerV1).lock();
  const role = held.getLockSurface(surface, connection.bind(core.WlOutput)).listen({
    configure(serial) {
      role.ackConfigure(serial);
      surface.attach(pool.createBuffer(0, WIDTH, HEIGHT, 4 * WIDTH, 1), 0, 0);
      surface.commit();
    },
  });
  await new Promise((enter) => keyboard.listen({ enter }));
  return () => new Promise((key) => keyboard.listen({ key }));
}

/** Returns the longest time from when `act` was due until it had finished, in milliseconds. */
async function longest(milliseconds, act) {
  let worst = 0;
  for (const end = performance.now() + milliseconds; performance.now() < end;) {
    const due = performance.now() + 5;
    await delay(5);
    await act?.();
    worst = Math.max(worst, performance.now() - due);
  }
  return worst;
}

async function measure(kind) {
  const compositor = await startCompositor({
    display: "headless",
    socket: inScratch("flood"),
    outputs: [{ width: WIDTH, height: HEIGHT }],
  });
  const rig = await openRig({ sink: compositor.sink });
  const keyboard = rig.keyboard();
  const client = spawn(process.execPath, [
    "bench/support/greedy-client.mjs",
    kind,
    compositor.socket,
  ]);
  await once(client.stdout, "data");
  const stall = await longest(3000);
  const nextKey = await lock(compositor.socket);
  const press = () => Promise.all([nextKey(), keyboard.tap("a")]);
  const whileFlooding = await longest(3000, press);
  client.kill("SIGKILL");
  const key = Math.max(whileFlooding, await longest(500, press));
  await rig.close();
  await compositor.close();
  return { stall, key };
}

export async function* flood() {
  let baseline;
  for (const kind of KINDS) {
    const { stall, key } = await measure(kind);
    baseline ??= key;
    yield {
      name: `The slowest key to the locker, beside a client of ${kind}`.replace(
        "a client of idle",
        "an idle client",
      ),
      measured: `${round(key)} ms, ${round(key / baseline)}× the idle case; the longest turn before locking took ${round(stall)} ms`,
      target: `at most ${LIMIT_MS} ms`,
      met: key <= LIMIT_MS,
    };
  }
}
