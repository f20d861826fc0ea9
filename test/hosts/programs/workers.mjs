// Runs the checks in several workers at once, and then in this thread.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import checks from "./imported.mjs";

const workers = [1, 2, 3].map(() => new Worker(new URL("main.mjs", import.meta.url)));
await Promise.all(workers.map((worker) => once(worker, "exit")));
for (const [, check] of checks) await check();
