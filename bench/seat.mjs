// Measures what the seat adds to a motion event, against libinput's own cost for one.
import { createSeat, openInput } from "../dist/index.js";
import { round } from "./support/figure.mjs";
import { measure, median } from "./support/rig.mjs";

const EVENTS = 2_000_000;
const TURNS = 7;
const LIMIT_MICROSECONDS = 1;

/** Opens a platform whose mouse is driven directly, so that only the path to the sink is timed. */
async function openMouse(sink) {
  let move;
  const create = ({ registry }) => {
    const info = registry.describeDevice({ name: "Mouse", capabilities: ["pointer"] });
    const start = (to, builder) => {
      move = (time, step) =>
        to.handleEvent(builder.pointerMotion(info.id, time, step, -step, step, -step));
    };
    return { start: () => registry.addDevice({ info, start, stop() {} }), stop() {} };
  };
  const platform = {
    describe: () => ({ name: "bench:mouse", version: "1" }),
    addOptions() {},
    probe: () => ({ priority: "best", reason: "it was named" }),
    create,
  };
  const input = await openInput({ platform, sink });
  return { input, move };
}

function timeMotion({ input, move }) {
  const [start, time] = [performance.now(), input.now()];
  // The cursor sweeps across both outputs and against their edges.
  for (let index = 0; index < EVENTS; index++) move(time + index, index % 4000 < 2000 ? 2.5 : -2.5);
  return ((performance.now() - start) * 1000) / EVENTS;
}

export async function* seat() {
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
    target: `at most ${LIMIT_MICROSECONDS} µs`,
    met: arrived && added <= LIMIT_MICROSECONDS,
  };
}
