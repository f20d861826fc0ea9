// Measures the replay command, from its start to its exit.
import { execFileSync } from "node:child_process";
import { appendFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { ratio, round } from "./support/figure.mjs";
import { inScratch, median, plainEnv } from "./support/rig.mjs";

const COMMAND = "dist/cli/main.cjs";
const HERTZ = 8000;
const EVENTS_PER_FRAME = 3;
/** A tablet is apart, because libinput has libwacom read its whole database for one. */
const SMALL_FILES = {
  "`libinput record` file": "fixtures/mouse.yml",
  "evemu file": "fixtures/wheel.events",
  "evtest file": "fixtures/single-touch.evtest",
  "file of a tablet": "fixtures/pen.yml",
};

function timeNode(...args) {
  const start = performance.now();
  const output = execFileSync(process.execPath, args, { env: plainEnv, encoding: "utf8" });
  return { milliseconds: performance.now() - start, output };
}

/** Writes a scripted mouse's recording, with the layout and comments of `libinput record`. */
function writeRecording(file, seconds) {
  writeFileSync(
    file,
    readFileSync("fixtures/mouse.yml", "utf8").replace(/(?<= {2}events:\n)[^]*/, ""),
  );
  const pad = (number, width) => String(number).padStart(width);
  for (let second = 0; second < seconds; second++) {
    let text = "";
    for (let frame = 0; frame < HERTZ; frame++) {
      const row = (type, code, value, comment) =>
        `    - [${pad(second, 3)}, ${pad((frame * 1e6) / HERTZ, 6)}, ${pad(type, 3)}, ${pad(code, 3)}, ${pad(value, 7)}] # ${comment}\n`;
      const step = 1 + (frame % 7);
      text += "  - evdev:\n";
      text += row(2, 0, step, `EV_REL / REL_X                ${pad(step, 6)}`);
      text += row(2, 1, -1, "EV_REL / REL_Y                    -1");
      text += row(0, 0, 0, "------------ SYN_REPORT (0) ---------- +0ms");
    }
    appendFileSync(file, text);
  }
}

function replayLong(seconds) {
  const file = inScratch("long.yml");
  writeRecording(file, seconds);
  const runs = [1, 2, 3].map(() =>
    timeNode(
      "--import",
      "./bench/support/with-peak-memory.mjs",
      COMMAND,
      "replay",
      "--quiet",
      file,
    ),
  );
  rmSync(file);
  return {
    seconds: median(runs.map((it) => it.milliseconds)) / 1000,
    bytes: median(runs.map((it) => Number(it.output.trim().split("\n").at(-1)))),
    events: seconds * HERTZ * EVENTS_PER_FRAME,
  };
}

export function* long() {
  const [minute, tenfold] = [replayLong(60), replayLong(600)];
  yield {
    name: "Replay of 60 s at 8 kHz",
    measured: `${round(60 / minute.seconds)}× real time, ${round(minute.bytes / 1e6)} MB`,
    ratio: minute.seconds / 60,
    target: "at least 55×, under 150 MB",
    met: 60 / minute.seconds >= 55 && minute.bytes < 150e6,
  };
  yield ratio("Ten times that file: time", tenfold.seconds, minute.seconds, "s", 11);
  const growth = (tenfold.bytes - minute.bytes) / (tenfold.events - minute.events);
  yield {
    name: "Ten times that file: memory",
    measured: `${round(growth)} bytes for each further evdev event`,
    target: "at most 24",
    met: growth <= 24,
  };
}

export function* startup() {
  for (const [kind, file] of Object.entries(SMALL_FILES)) {
    const runs = Array.from({ length: 31 }, () => [
      timeNode(COMMAND, "replay", file),
      timeNode("-e", "0"),
    ]);
    const [ours, node] = [0, 1].map((which) => median(runs.map((run) => run[which].milliseconds)));
    yield ratio(`Replay of a small ${kind} beside \`node -e 0\``, ours, node, "ms", 2.5);
  }
}
