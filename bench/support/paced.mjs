// Plays one load to several readers in turns, so that a change in the computer's speed affects all.
import { execFileSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import path from "node:path";
import { setTimeout } from "node:timers/promises";
import { cpuMicroseconds } from "./processes.mjs";
import { inScratch, median, percentile, startFeed, startReader } from "./rig.mjs";

/**
 * One turn is `frames` frames, which take `seconds`. `kind` and `hertz` are those of feed.c, and
 * `prepare` writes what else the device needs into its folder.
 * @typedef {{
 *   kind: string, hertz: number, frames: number, seconds: number, prepare?: (folder: string) => void
 * }} Load
 * @typedef {{ median: number, p99: number, cpu: number, worstCpu: number }} Result
 */

/** Each reader first gets a minute of the load, or this many frames, played quickly. */
const WARM_UP = { seconds: 60, maxFrames: 10_000, hertz: 8000 };
/** The turns of one reader take about this long together. */
const MEASURED_SECONDS = 3.5;
const MIN_TURNS = 3;

const now = () => Number(process.hrtime.bigint()) / 1000;

/** @type {(reader: string, load: Load) => Promise<object>} */
async function startWarm(reader, { kind, frames, seconds, prepare }) {
  const folder = mkdtempSync(inScratch("devices-"));
  const node = path.join(folder, kind);
  execFileSync("mkfifo", [node]);
  prepare?.(folder);
  const started = await startReader(reader, node, 0, 0);
  const repeats = Math.ceil(Math.min(WARM_UP.seconds / seconds, WARM_UP.maxFrames / frames));
  await startFeed(node, WARM_UP.hertz, repeats * frames).next();
  return { ...started, node, turns: [] };
}

/** @type {(reader: object, load: Load) => Promise<void>} */
async function playTurn({ child, node, turns }, { hertz, frames }) {
  const [start, cpuBefore] = [now(), cpuMicroseconds(child.pid)];
  await startFeed(node, hertz, frames).next();
  // The reader may still be at work on the last frame.
  await setTimeout(10);
  turns.push({ start, end: now(), cpu: cpuMicroseconds(child.pid) - cpuBefore });
}

/** @type {(reader: object) => Promise<Result>} */
async function finish({ child, next, ended, turns }) {
  child.kill();
  const [events] = await Promise.all([next(), ended]);
  const latenciesIn = ({ start, end }) =>
    events.filter(([time]) => time >= start && time < end).map(([time, arrival]) => arrival - time);
  const latencies = turns.map(latenciesIn);
  if (latencies.some(({ length }) => length === 0))
    throw new Error(`${child.spawnargs.join(" ")} got no event in one of its turns.`);
  const cpus = turns.map(({ cpu }, turn) => cpu / latencies[turn].length);
  return {
    median: median(latencies.flat()),
    p99: percentile(latencies.flat(), 0.99),
    cpu: median(cpus),
    worstCpu: Math.max(...cpus),
  };
}

/**
 * Returns each reader's latency and CPU per event, in microseconds.
 * @type {(names: string[], load: Load) => Promise<Result[]>}
 */
export async function measurePaced(names, load) {
  const readers = [];
  for (const name of names) readers.push(await startWarm(name, load));
  const turns = Math.max(MIN_TURNS, Math.round(MEASURED_SECONDS / load.seconds));
  for (let turn = 0; turn < turns; turn++)
    for (const reader of readers) await playTurn(reader, load);
  return Promise.all(readers.map(finish));
}
