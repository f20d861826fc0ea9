// compositor.mjs CONSOLE [OPTIONS]: a program on the library. It runs each line of the FIFO
// ~/control, and then creates ~/done.
import { openSync, writeFileSync } from "node:fs";
import { Socket } from "node:net";
import { createInterface } from "node:readline";
import { startCompositor } from "tsinput/compositor";

const options = JSON.parse(process.argv[3] ?? "{}");
const compositor = await startCompositor({
  console: process.argv[2],
  obeyUnlock: true,
  ...options,
});
const control = new Socket({ fd: openSync("control", "r+"), writable: false });
createInterface(control).on("line", (line) => {
  new Function("compositor", line)(compositor);
  writeFileSync("done", "");
});
console.log("WAYLAND_DISPLAY");
