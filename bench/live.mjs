// Measures live input, from a device's fd to the sink, against a plain C loop.
import { ratio, round } from "./support/figure.mjs";
import { idleWakeUps } from "./support/processes.mjs";
import { inScratch, measure, median, percentile, startFeed, startReader } from "./support/rig.mjs";

const ROUNDS = 3;
const LOADS = {
  "8 kHz mouse": { kind: "mouse", hertz: 8000, warmUp: 12_000, frames: 12_000 },
  "ten fingers at 1 kHz": { kind: "touch", hertz: 1000, warmUp: 2500, frames: 1500 },
  "ten fingers at 240 Hz": { kind: "touch", hertz: 240, warmUp: 720, frames: 480 },
  "mouse in bursts": { kind: "mouse", hertz: 0, warmUp: 100_000, frames: 200_000 },
  "ten fingers in bursts": { kind: "touch", hertz: 0, warmUp: 20_000, frames: 50_000 },
};

/** Runs the readers alternately, so that a change in the computer's speed affects them all. */
async function runAlternately(readers, load) {
  const results = readers.map(() => []);
  for (let turn = 0; turn < ROUNDS; turn++) {
    for (const [index, reader] of readers.entries())
      results[index].push(await measure(reader, load));
  }
  return results;
}

export async function* cpu() {
  for (const [name, load] of Object.entries(LOADS)) {
    const readers = ["read-tsinput", "c", ...(load.hertz === 8000 ? ["read-debug-events"] : [])];
    const [ours, c, text] = (await runAlternately(readers, load)).map((runs) =>
      median(runs.map((it) => it.cpu)),
    );
    yield ratio(`CPU per event beside C: ${name}`, ours, c, "µs", 1.25);
    if (text) yield ratio(`CPU per event beside debug-events: ${name}`, ours, text, "µs", 0.5);
  }
}

export async function* latency() {
  const load = { kind: "mouse", hertz: 1000, warmUp: 4000, frames: 2000, timed: true };
  const [ours, c] = (await runAlternately(["read-tsinput", "c"], load)).map((runs) =>
    runs.flatMap((it) => it.latencies),
  );
  const figure = ratio("Median latency at 1 kHz beside C", median(ours), median(c), "µs", 2.5);
  const [ourTail, cTail] = [ours, c].map((it) => round(percentile(it, 0.99)));
  yield { ...figure, measured: `${figure.measured}; p99 ${ourTail} µs beside ${cTail}` };
}

export async function* blocked() {
  yield await blockedAt(8000);
  // At this rate JavaScript's own thread has been reading, through inline dispatch.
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
