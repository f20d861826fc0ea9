// Generates orders of plugging, unplugging, input and settings, and plays them on the real libinput.
import fc from "fast-check";
import { imbalances } from "../support/balance.js";
import { KINDS, openBench } from "./device-kinds.js";

const BOTH = [true, false];
const CURVE = { step: 1, points: [0, 1, 3] };

/** The values that are tried for each setting. */
export const VALUES = {
  accelProfile: ["adaptive", "flat", "custom"],
  accelSpeed: [-1, 0, 1],
  accelCurves: [{}, { motion: CURVE }, { fallback: CURVE, scroll: CURVE }],
  leftHanded: BOTH,
  naturalScroll: BOTH,
  middleEmulation: BOTH,
  scrollMethod: ["none", "two-finger", "edge", "button"],
  scrollButton: [0, 272, 273, 274, 275, 30],
  scrollButtonLock: BOTH,
  rotation: [0, 90, 181],
  tap: BOTH,
  tapButtonMap: ["lrm", "lmr"],
  tapDrag: BOTH,
  tapDragLock: ["off", "timeout", "sticky"],
  multiFingerDrag: ["off", "three-finger", "four-finger"],
  clickMethod: ["none", "button-areas", "clickfinger"],
  clickfingerButtonMap: ["lrm", "lmr"],
  disableWhileTyping: BOTH,
  disableWhileTypingTimeout: [100, 900],
  disableWhileTrackpointing: BOTH,
  disableWhileTrackpointingTimeout: [100, 900],
  calibration: [
    [1, 0, 0, 0, 1, 0],
    [0, -1, 1, 1, 0, 0],
    [0, 0, 0, 0, 0, 0],
  ],
  output: [null, "A"],
  area: [
    { x1: 0, y1: 0, x2: 1, y2: 1 },
    { x1: 0.01, y1: 0.01, x2: 0.5, y2: 0.5 },
  ],
  pressureRange: [
    { minimum: 0, maximum: 1 },
    { minimum: 0.4, maximum: 0.41 },
  ],
  eraserButton: [331, 332, 330, 272],
  eraserButtonMode: ["default", "button"],
  sendEvents: ["enabled", "disabled", "disabled-on-external-mouse"],
};

const CONTROLS = [
  ...["BTN_LEFT", "BTN_RIGHT", "BTN_MIDDLE", "BTN_SIDE", "BTN_STYLUS", "BTN_0"],
  ...["KEY_A", "KEY_LEFTSHIFT", "SW_LID", "SW_TABLET_MODE"],
];

const kind = fc.constantFrom(...Object.keys(KINDS));
/** This picks one of a list that is known only when the step is played. */
const index = fc.noBias(fc.nat(839));
const step = (weight, name, ...values) => ({
  weight,
  arbitrary: fc.tuple(fc.constant(name), index, ...values),
});
const steps = fc.oneof(
  step(12, "toggle", index),
  step(6, "touch", fc.nat(3), fc.constantFrom(1000, 50, 1950, 2750)),
  step(3, "move"),
  step(5, "wait", fc.constantFrom(1, 10, 30, 60, 200, 600)),
  step(10, "set", index, index),
  step(3, "sendEvents", fc.constantFrom(...VALUES.sendEvents)),
  step(2, "leftHanded", fc.boolean()),
  step(1, "plug", kind),
  step(1, "replug"),
  step(1, "switchVt"),
);

/** At its end all devices but the `survivor` are disabled or unplugged, in whatever state they are. */
export const orders = fc.record({
  kinds: fc.array(kind, { minLength: 1, maxLength: 4 }),
  steps: fc.array(steps, { maxLength: 120, size: "max" }),
  survivor: index,
  disabling: fc.boolean(),
});

const pick = (list, number) => list[number % list.length];

/** Plays an order, and returns what went wrong. If libinput aborts it throws, or the process ends. */
export async function play({ kinds, steps, survivor, disabling }) {
  const bench = await openBench();
  const { input, configure } = bench;
  const plug = (name) => Object.assign(bench.plug(name), { kind: name });
  const infoOf = (device) => input.device(bench.idOf(device)).info;
  const devices = kinds.map(plug);
  const actions = {
    toggle(device, number) {
      const own = CONTROLS.filter((name) => device.has(name));
      if (own.length > 0) device.set(pick(own, number));
    },
    touch: (device, count, y) => device.touch(count, y),
    move: (device) => device.move(),
    wait: (_, milliseconds) => bench.wait(milliseconds),
    set(device, setting, value) {
      const name = pick(Object.keys(infoOf(device).defaults), setting);
      if (name) configure(device, { [name]: pick(VALUES[name], value) });
    },
    sendEvents: (device, sendEvents) => configure(device, { sendEvents }),
    leftHanded: (device, leftHanded) => configure(device, { leftHanded }),
    plug: (_, name) => devices.push(plug(name)),
    replug(device) {
      bench.unplug(device);
      devices[devices.indexOf(device)] = plug(device.kind);
    },
    switchVt: () => BOTH.forEach(bench.setPaused),
  };
  for (const [name, device, ...values] of steps) actions[name](pick(devices, device), ...values);

  const last = pick(devices, survivor);
  for (const other of devices.filter((it) => it !== last)) {
    // Its top buttons are the TrackPoint's, and rightly go on working.
    if (disabling && other.kind === "touchpadWithTopButtons") other.rest();
    if (!disabling) bench.unplug(other);
    else configure(other, { sendEvents: "disabled" });
  }
  last.rest();
  bench.wait(2000);
  const stuck = imbalances(bench.events);
  const { sendEvents } = input.device(bench.idOf(last)).settings();
  const { defaults } = infoOf(last);
  configure(last, { ...defaults, accelCurves: undefined, sendEvents: undefined });
  if (sendEvents === "disabled") configure(last, { sendEvents: "enabled" });
  const dead = bench.deadParts(last).map((part) => `the ${last.kind} gives no ${part}`);
  await input.close();
  await input.closed;
  return [...stuck, ...dead, ...bench.errors, ...imbalances(bench.events)];
}
