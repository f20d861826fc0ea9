// Parses the output of `libinput debug-events`, as a Node program without tsinput would.
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { meter, node } from "./meter.mjs";

const MOTION =
  /POINTER_MOTION +([+\d.]+)s\t *([-\d.]+)\/ *([-\d.]+) \( *([-+\d.]+)\/ *([-+\d.]+)\)/;

const child = spawn("stdbuf", ["-oL", "libinput", "debug-events", "--device", node], {
  stdio: ["ignore", "pipe", "ignore"],
});
const childCpu = () => Number.parseInt(readFileSync(`/proc/${child.pid}/schedstat`, "utf8")) / 1000;
const record = meter(() => child.kill(), childCpu);

createInterface(child.stdout).on("line", (line) => {
  const match = MOTION.exec(line);
  if (match)
    record(
      Number(match[1]),
      Number(match[2]) + Number(match[3]) + Number(match[4]) + Number(match[5]),
    );
  else if (line.includes("DEVICE_ADDED")) console.log('"ready"');
});
