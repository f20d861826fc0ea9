// Reads another process's CPU time, memory and wake-ups from /proc.
import { readdirSync, readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";

/** @type {(pid: number, field: number) => number} */
const sumSchedstat = (pid, field) =>
  readdirSync(`/proc/${pid}/task`).reduce(
    (sum, task) =>
      sum + Number(readFileSync(`/proc/${pid}/task/${task}/schedstat`, "utf8").split(" ")[field]),
    0,
  );

export const cpuMicroseconds = (pid) => sumSchedstat(pid, 0) / 1000;
export const residentMegabytes = (pid) =>
  Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]) / 1000;

/**
 * Counts the wake-ups of all of a process's threads in ten seconds. It first waits `settle`
 * seconds, because V8 compacts its heap soon after any program goes idle.
 */
export async function idleWakeUps(pid, settle = 15) {
  await setTimeout(1000 * settle);
  const before = sumSchedstat(pid, 2);
  await setTimeout(10_000);
  return sumSchedstat(pid, 2) - before;
}
