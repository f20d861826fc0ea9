// What this process holds, for the endurance tests and the soak benchmark. It needs --expose-gc.
import { readdirSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { libc } from "../../../dist/system/index.js";

const report = Buffer.alloc(1 << 18);

/** Returns the bytes that malloc has handed out and not had back, in all its arenas. */
function mallocBytes() {
  report.fill(0);
  const stream = libc.pointer("fmemopen", report, BigInt(report.length), "w");
  libc.int("malloc_info", 0, stream);
  libc.int("fclose", stream);
  const totals = report.toString("latin1", report.lastIndexOf("</heap>"), report.indexOf(0));
  const size = (type) => Number(new RegExp(`type="${type}"[^>]* size="(\\d+)"`).exec(totals)[1]);
  return size("current") + size("mmap") - size("fast") - size("rest");
}

/**
 * Returns the open fds and three sizes in megabytes, after garbage collection: the live objects in
 * V8's heap, the live blocks of malloc, and resident memory, which also shows leaked mappings.
 */
export async function footprint() {
  const least = { heap: Infinity, malloc: Infinity, resident: Infinity };
  // The least of several readings leaves out what a compilation in progress has borrowed.
  for (let round = 0; round < 5; round++) {
    await setTimeout(20);
    globalThis.gc();
    // Free pages would otherwise stay resident in malloc's arenas.
    libc.int("malloc_trim", 0n);
    const { heapUsed, rss } = process.memoryUsage();
    const bytes = { heap: heapUsed, malloc: mallocBytes(), resident: rss };
    for (const name of Object.keys(least)) least[name] = Math.min(least[name], bytes[name] / 1e6);
  }
  return { ...least, fds: readdirSync("/proc/self/fd").length };
}
