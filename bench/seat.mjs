// Measures what the seat adds to a motion event, its first key, and a modifier beside a letter.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { createSeat } from "../dist/index.js";
import { openDrivenDevice } from "./support/driven-device.mjs";
import { ratio, round } from "./support/figure.mjs";
import { measure, median } from "./support/rig.mjs";

const EVENTS = 2_000_000;
const TURNS = 7;
const LIMIT_MICROSECONDS = 1;
const PROCESSES = 11;
const FIRST_KEY_LIMIT_MICROSECONDS = 300;

async function openMouse(sink) {
  const { input, send, builder, id } = await openDrivenDevice(sink, ["pointer"]);
  const move = (time, step) => send(builder.pointerMotion(id, time, step, -step, step, -step));
  return { input, move };
}

function timeMotion({ input, move }) {
  const [start, time] = [performance.now(), input.now()];
  // The cursor sweeps across both outputs and against their edges.
  for (let index = 0; index < EVENTS; index++) move(time + index, index % 4000 < 2000 ? 2.5 : -2.5);
  return ((performance.now() - start) * 1000) / EVENTS;
}

/** Times keys in new processes, since the first key of each finds nothing loaded or compiled. */
function* keys(name, ...args) {
  const script = fileURLToPath(new URL("support/time-keys.mjs", import.meta.url));
  const runs = Array.from({ length: PROCESSES }, () =>
    JSON.parse(execFileSync(process.execPath, [script, ...args], { encoding: "utf8" })),
  );
  const [first, later, letter, modifier] = ["first", "later", "letter", "modifier"].map((figure) =>
    median(runs.map((run) => run[figure])),
  );
  yield {
    name: `The first key through ${name}`,
    measured: `${round(first)} µs beside a later one's ${round(later)}; the slowest took ${round(Math.max(...runs.map((it) => it.first)))}`,
    ratio: first / later,
    target: `at most ${FIRST_KEY_LIMIT_MICROSECONDS} µs`,
    met: first <= FIRST_KEY_LIMIT_MICROSECONDS,
  };
  yield ratio(`A modifier beside a letter, through ${name}`, modifier, letter, "µs", 2);
}

export async function* seat() {
  yield* keys("the default seat");
  yield* keys("a seat with remapping and bindings", "configured");

  let [last, count] = [undefined, 0];
  const onEvent = (event) => {
    last = event;
    count++;
  };
  const outputs = [0, 1920].map((x) => ({ name: `DP-${x}`, x, width: 1920, height: 1080 }));
  const mice = [
    await openMouse({ handleEvent: onEvent }),
    await openMouse(createSeat({ onEvent, outputs })),
  ];
  count = 0;
  const turns = Array.from({ length: TURNS }, () => mice.map(timeMotion));
  const arrived = count === 2 * TURNS * EVENTS && "x" in last;
  for (const { input } of mice) await input.close();

  const added = median(turns.map(([bare, seated]) => seated - bare));
  const { cpu } = await measure("c", { kind: "mouse", hertz: 0, warmUp: 100_000, frames: 200_000 });
  yield {
    name: "What the default seat adds to a motion event",
    measured: `${round(added)} µs beside libinput's own ${round(cpu)}: ${round(added / cpu)}×`,
    ratio: added / cpu,
    target: `at most ${LIMIT_MICROSECONDS} µs`,
    met: arrived && added <= LIMIT_MICROSECONDS,
  };
}
