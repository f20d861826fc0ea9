import { readdirSync } from "node:fs";
import { setImmediate } from "node:timers/promises";

/** Returns the resident megabytes and open fds after garbage collection. It needs --expose-gc. */
export async function footprint() {
  for (let round = 0; round < 3; round++) {
    globalThis.gc();
    await setImmediate();
  }
  return { megabytes: process.memoryUsage.rss() / 1e6, fds: readdirSync("/proc/self/fd").length };
}
