import { readdirSync, readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";

/** @type {(pid: number, field: number) => number} */
const overThreads = (pid, field) =>
  readdirSync(`/proc/${pid}/task`).reduce(
    (sum, task) =>
      sum + Number(readFileSync(`/proc/${pid}/task/${task}/schedstat`, "utf8").split(" ")[field]),
    0,
  );

export const cpuMicroseconds = (pid) => overThreads(pid, 0) / 1000;
export const residentMegabytes = (pid) =>
  Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]) / 1000;

/** Of any thread, in ten seconds that begin `settle` seconds from now: V8 tidies its heap in any program's first quiet ones. */
export async function idleWakeUps(pid, settle = 15) {
  await setTimeout(1000 * settle);
  const before = overThreads(pid, 2);
  await setTimeout(10_000);
  return overThreads(pid, 2) - before;
}
