import { readdirSync, readFileSync } from "node:fs";

/** Returns 0 for a process that has gone, or that has no parent. */
export function parentOf(pid: number): number {
  try {
    // The name in brackets may itself contain brackets and spaces.
    return Number(readFileSync(`/proc/${pid}/stat`, "utf8").replace(/.*\) /s, "").split(" ")[1]);
  } catch {
    return 0;
  }
}

/** Returns the ids of a process's children, of theirs, and so on. */
export function descendantsOf(pid: number): number[] {
  const processes = readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name))
    .map((name) => ({ id: Number(name), parent: parentOf(Number(name)) }));
  const found = new Set([pid]);
  for (const ancestor of found) {
    for (const { id, parent } of processes) if (parent === ancestor) found.add(id);
  }
  return [...found].slice(1);
}
