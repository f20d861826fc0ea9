// Usage: npm run bench -- [--record] [--recordings FOLDER] [NAME...]
// docs/performance.md describes the method.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { compositor, renderers } from "./compositor.mjs";
import { flood } from "./flood.mjs";
import { locker } from "./locker.mjs";
import * as live from "./live.mjs";
import * as replay from "./replay.mjs";
import { seat } from "./seat.mjs";
import { service } from "./service.mjs";
import { soak } from "./soak.mjs";
import { round } from "./support/figure.mjs";
import { buildRig } from "./support/rig.mjs";
import { exitStatus, judge } from "./support/verdict.mjs";

const RECORD_FILE = new URL("recorded.json", import.meta.url);

/** @type {(problem: string) => never} */
function refuse(problem) {
  console.error(problem);
  process.exit(2);
}

function readArguments() {
  const options = { record: { type: "boolean" }, recordings: { type: "string" } };
  try {
    return parseArgs({ options, allowPositionals: true });
  } catch (error) {
    return refuse(error.message);
  }
}

const { values: flags, positionals } = readArguments();
if (flags.recordings !== undefined && !existsSync(flags.recordings))
  refuse(`There is no folder ${flags.recordings}.`);
const { paced, bursts, text, blocked, idle } = live;
const benchmarks = {
  paced,
  recordings: () => live.recordings(flags.recordings ?? "../shared/recordings"),
  bursts,
  text,
  blocked,
  idle,
  ...replay,
  seat,
  service,
  compositor,
  renderers,
  flood,
  locker,
  soak,
};
const names = positionals.length > 0 ? positionals : Object.keys(benchmarks);
const unknown = names.find((name) => !Object.hasOwn(benchmarks, name));
if (unknown !== undefined)
  refuse(`There is no benchmark ${unknown}. There are: ${Object.keys(benchmarks).join(", ")}.`);

buildRig();
const records = JSON.parse(readFileSync(RECORD_FILE, "utf8"));
const verdicts = [];
for (const benchmark of names) {
  const results = {};
  for await (const figure of benchmarks[benchmark]()) {
    const { name, measured, ratio, target, met } = figure;
    const recorded = records[benchmark]?.[name];
    const verdict = judge(figure, recorded);
    const notes = [
      target && `target: ${target}`,
      recorded?.ratio !== undefined && `recorded: ${recorded.ratio}×`,
    ].filter(Boolean);
    const note = notes.length > 0 ? ` (${notes.join("; ")})` : "";
    console.log(`${verdict.padEnd(8)}${name}\n        ${measured}${note}`);
    verdicts.push(verdict);
    if (ratio !== undefined || target)
      results[name] = { ratio: ratio && Number(round(ratio)), met };
  }
  // A benchmark that was skipped keeps its record.
  if (!flags.record || Object.keys(results).length === 0) continue;
  records[benchmark] = results;
  writeFileSync(RECORD_FILE, `${JSON.stringify(records, null, 2)}\n`);
}

const countOf = (verdict) => verdicts.filter((it) => it === verdict).length;
console.log(
  `\nMet: ${countOf("met")}. Known misses: ${countOf("missed")}. New misses: ${countOf("MISSED")}. ` +
    `Worse than recorded: ${countOf("WORSE")}.`,
);
process.exitCode = exitStatus(verdicts);
