// Blocks JavaScript for a second while the mouse is fed, and prints a report when stdin ends.
import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { openPipes } from "./open-pipes.mjs";

const buttonTimes = [];
let motions = 0;
let breaks = 0;
let lastStep = 0;

const input = await openPipes(process.argv.slice(2), {
  settings: { tap: true },
  onEvent({ type, time, dxUnaccelerated: step }) {
    if (type === "pointer-button") buttonTimes.push(time);
    if (type !== "pointer-motion") return;
    // The feeder's steps count from one to seven.
    if (step !== (lastStep % 7) + 1) breaks++;
    lastStep = step;
    if (++motions === 800) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);
  },
});
console.log('"ready"');
await once(process.stdin.resume(), "end");
await setTimeout(300);
console.log(JSON.stringify({ motions, breaks, buttonTimes }));
await input.close();
