// Measures live input, from a device's fd to the sink, against the Node floor and a plain C loop.
import { existsSync } from "node:fs";
import path from "node:path";
import { ratio, round } from "./support/figure.mjs";
import { measurePaced } from "./support/paced.mjs";
import { idleWakeUps } from "./support/processes.mjs";
import { recordedLoad } from "./support/recorded-device.mjs";
import { inScratch, measure, median, startFeed, startReader } from "./support/rig.mjs";

const READERS = ["read-tsinput", "read-floor", "c"];
const ROUNDS = 3;

const steady = (kind, hertz, seconds = 0.5) => ({
  kind,
  hertz,
  seconds,
  frames: Math.round(hertz * seconds),
});
const STEADY_LOADS = {
  "20 Hz mouse": steady("mouse", 20, 2),
  "125 Hz mouse": steady("mouse", 125),
  "500 Hz mouse": steady("mouse", 500),
  "1 kHz mouse": steady("mouse", 1000),
  "8 kHz mouse": steady("mouse", 8000),
  "ten fingers at 240 Hz": steady("touch", 240),
  "ten fingers at 1 kHz": steady("touch", 1000),
};
const RECORDINGS = {
  "recorded keyboard": "keyboard-apple-wireless-mash.evemu",
  "recorded mouse": "mouse-dell-ms116-motion.yml",
  "recorded touchpad": "touchpad-synaptics-hp8470p-two-finger-scroll.events",
  "recorded touchscreen": "touchscreen-ep0430m09-two-finger-scroll.evemu",
  "recorded pen": "pen-wacom-cintiq-13hd.evemu",
};
const BURSTS = {
  "mouse in bursts": { kind: "mouse", hertz: 0, warmUp: 100_000, frames: 200_000 },
  "ten fingers in bursts": { kind: "touch", hertz: 0, warmUp: 20_000, frames: 50_000 },
};

const withNote = (figure, note) => ({ ...figure, measured: `${figure.measured}; ${note}` });

/** @type {(name: string, load: import("./support/paced.mjs").Load) => AsyncGenerator<object>} */
async function* pacedFigures(name, load) {
  const [ours, floor, c] = await measurePaced(READERS, load);
  const latency = (baseline, theirs, limit) =>
    withNote(
      ratio(`Median latency beside ${baseline}: ${name}`, ours.median, theirs.median, "µs", limit),
      `p99 ${round(ours.p99)} µs beside ${round(theirs.p99)}`,
    );
  const cpu = (baseline, theirs, limit) =>
    withNote(
      ratio(`CPU per event beside ${baseline}: ${name}`, ours.cpu, theirs.cpu, "µs", limit),
      `worst turn ${round(ours.worstCpu)} µs beside ${round(theirs.worstCpu)}`,
    );
  yield latency("the floor", floor, 1.25);
  yield latency("C", c, load.hertz >= 500 ? 2 : undefined);
  yield cpu("the floor", floor, 1.25);
  yield cpu("C", c);
}

export async function* paced() {
  for (const [name, load] of Object.entries(STEADY_LOADS)) yield* pacedFigures(name, load);
}

/** @type {(folder: string) => AsyncGenerator<object>} */
export async function* recordings(folder) {
  if (!existsSync(folder)) {
    yield { name: "Real recordings", measured: `skipped, because there is no folder ${folder}` };
    return;
  }
  for (const [name, file] of Object.entries(RECORDINGS))
    yield* pacedFigures(name, await recordedLoad(path.join(folder, file)));
}

/** Returns each reader's median CPU per event, over runs in which they alternate. */
async function cpuOf(readers, load) {
  const results = readers.map(() => []);
  for (let turn = 0; turn < ROUNDS; turn++) {
    for (const [index, reader] of readers.entries())
      results[index].push((await measure(reader, load)).cpu);
  }
  return results.map(median);
}

export async function* bursts() {
  for (const [name, load] of Object.entries(BURSTS)) {
    const [ours, floor, c] = await cpuOf(READERS, load);
    yield ratio(`CPU per event beside the floor: ${name}`, ours, floor, "µs", 1.25);
    yield ratio(`CPU per event beside C: ${name}`, ours, c, "µs", 1.25);
  }
}

export async function* text() {
  const load = { kind: "mouse", hertz: 8000, warmUp: 12_000, frames: 8000 };
  const [ours, parsed] = await cpuOf(["read-tsinput", "read-debug-events"], load);
  yield ratio("CPU per event beside debug-events: 8 kHz mouse", ours, parsed, "µs", 0.5);
}

export async function* blocked() {
  yield await blockedAt(8000);
  yield await blockedAt(1000);
}

async function blockedAt(hertz) {
  const [frames, taps, tapHertz] = [2 * hertz, 5, 12];
  const reader = await startReader("read-blocked", "mouse", inScratch("tap"));
  const feeds = [startFeed("mouse", hertz, frames), startFeed("tap", tapHertz, 5 * taps)];
  await Promise.all(feeds.map((feed) => feed.next()));
  reader.child.stdin.end();
  const { motions, breaks, buttonTimes } = await reader.next();
  await reader.ended;
  const wellTimed = buttonTimes.filter(
    (time, index) =>
      index % 2 === 1 && Math.abs(time - buttonTimes[index - 1] - 1e6 / tapHertz) < 5000,
  ).length;
  return {
    name: `JavaScript blocked for 1 s at ${hertz / 1000} kHz`,
    measured: `${frames - motions} lost, ${breaks} out of order, ${wellTimed} of ${taps} taps timed right`,
    target: "none lost, all taps right",
    met:
      motions === frames && breaks === 0 && wellTimed === taps && buttonTimes.length === 2 * taps,
  };
}

export async function* idle() {
  const { child, next, ended } = await startReader("read-blocked", "mouse");
  await startFeed("mouse", 8000, 500).next();
  const count = await idleWakeUps(child.pid);
  child.stdin.end();
  await Promise.all([next(), ended]);
  yield {
    name: "Wake-ups of any thread in 10 idle seconds",
    measured: String(count),
    target: "0",
    met: count === 0,
  };
}
