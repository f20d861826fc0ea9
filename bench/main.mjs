// Usage: npm run bench -- [NAME...]. docs/performance.md describes the method.
import { compositor } from "./compositor.mjs";
import { flood } from "./flood.mjs";
import { locker } from "./locker.mjs";
import * as live from "./live.mjs";
import * as replay from "./replay.mjs";
import { seat } from "./seat.mjs";
import { service } from "./service.mjs";
import { soak } from "./soak.mjs";
import { buildRig } from "./support/rig.mjs";

const { cpu, latency, blocked, idle } = live;
const benchmarks = {
  cpu,
  latency,
  blocked,
  idle,
  ...replay,
  seat,
  service,
  compositor,
  flood,
  locker,
  soak,
};
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(benchmarks);
const unknown = names.find((name) => !Object.hasOwn(benchmarks, name));
if (unknown !== undefined) {
  console.error(
    `There is no benchmark ${unknown}. There are: ${Object.keys(benchmarks).join(", ")}.`,
  );
  process.exit(2);
}

buildRig();
for (const benchmark of names) {
  for await (const { name, measured, target, met } of benchmarks[benchmark]()) {
    const [verdict, aim] = target ? [met ? "met" : "MISSED", ` (target: ${target})`] : ["", ""];
    console.log(`${verdict.padEnd(8)}${name}\n        ${measured}${aim}`);
    if (target && !met) process.exitCode = 1;
  }
}
