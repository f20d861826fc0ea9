// Property tests: random input through the real libinput, interleaved with hotplug, pausing,
// reloading, filters and locking.
import fc from "fast-check";
import { expect, test } from "vitest";
import { createSeat, keyCode } from "../../src/index.js";
import { openRig } from "../../src/testing/index.js";
import { imbalances } from "../support/balance.js";
import { memoryLogger } from "../support/helpers.js";
import { FULL_HD } from "./support.js";

const KEYS = [
  "A",
  "B",
  "LEFTSHIFT",
  "LEFTCTRL",
  "CAPSLOCK",
  "EQUAL",
  "KP0",
  "KP5",
  "KP6",
  "F1",
  "F2",
  "F3",
];
/** This key is pressed only while locked, and no filter produces it. */
const SECRET = keyCode("KEY_P");
const KINDS = ["keyboard", "keyboard", "mouse", "mouse", "touchpad", "touchscreen", "pen", "pad"];
const pick = (list, n) => list[n % list.length];
const maybe = (arbitraries) => fc.record(arbitraries, { requiredKeys: [], noNullPrototype: true });

const tapHold = (tap, hold) => ({ tap, hold, timeout: 100, quickTap: 50 });
const LAYERS = { nav: { KEY_A: "Shift+b", KEY_EQUAL: tapHold("F2", "Shift"), BTN_LEFT: "a" } };
const BINDINGS = [
  ...["Ctrl+a", "BTN_RIGHT", "swipe-3-down", "wheel-down", "Shift"].map((on) => ({ on })),
  ...["swipe-2-down", "hold-1", "swipe-from-left", "pad-ring-0-clockwise"].map((on) => ({ on })),
  ...["a", "BTN_LEFT", "pad-button-0"].map((on) => ({ on, when: "long-press", timeout: 50 })),
  ...["b", "BTN_STYLUS", "Ctrl"].map((on) => ({ on, when: "double-tap", timeout: 80 })),
  { on: "KEY_EQUAL", when: "release" },
  { on: "KEY_CAPSLOCK", match: { name: "*Keyboard" }, mode: "default", enterMode: "default" },
  // These hold the secret key back while the seat is locked.
  ...["long-press", "double-tap"].map((when) => ({
    on: "KEY_P",
    when,
    whileLocked: true,
    action: "secret",
  })),
];

const delayed = fc.constantFrom(true, { delay: 30 }, { delay: 90 });
const configs = maybe({
  keyboard: maybe({ layout: fc.constantFrom("us", "de"), repeatDelay: fc.constant(50) }),
  accessibility: maybe({
    stickyKeys: fc.boolean(),
    mouseKeys: fc.boolean(),
    slowKeys: delayed,
    bounceKeys: delayed,
    hoverClick: delayed,
    secondaryClick: delayed,
  }),
  device: fc.array(
    maybe({
      tap: fc.boolean(),
      sendEvents: fc.constantFrom("enabled", "enabled", "disabled"),
      leftHanded: fc.boolean(),
      scrollFactor: fc.constantFrom(0, 2),
      remap: fc.constantFrom(
        { KEY_A: "KEY_B" },
        { KEY_A: "BTN_LEFT", BTN_LEFT: "KEY_LEFTSHIFT" },
        { KEY_B: "none", BTN_STYLUS: "KEY_A" },
        { KEY_A: "Ctrl+b", KEY_B: ["A", "BTN_LEFT"], "pad-button-0": "Shift+a", BTN_LEFT: "F3" },
        { KEY_A: tapHold("a", "Ctrl"), KEY_F3: tapHold("F3", "b"), KEY_P: tapHold("p", "p") },
        { KEY_B: tapHold(["a", "F1"], { layer: "nav" }), BTN_RIGHT: tapHold("BTN_LEFT", "Shift") },
        { KEY_CAPSLOCK: { toggle: "nav" }, KEY_LEFTCTRL: { layer: "nav" } },
      ),
      ownModifiers: fc.boolean(),
      match: fc.constantFrom({}, {}, { product: 7 }),
      repeatDelay: fc.constant(20),
    }),
    { maxLength: 2 },
  ),
  binding: fc.subarray(BINDINGS.map((it) => ({ action: "normal", ...it }))),
}).map((config) => ({
  ...config,
  ...(config.device && { device: config.device.map((rule) => ({ ...rule, layers: LAYERS })) }),
}));

/** Filters that break the rules: they duplicate, drop, invert and delay events, or throw. */
const FILTERS = [
  () => (event, next) => [next(event), next(event)],
  () => (event, next) => event.pressed === true || next(event),
  () => (event, next) => next("pressed" in event ? { ...event, pressed: !event.pressed } : event),
  () => (event, next) => event.type === "touch-up" || event.pressed === false || next(event),
  (seat) => (event, next) => void seat.clock.setAlarm(event.time + 70_000, () => next(event)),
  () => (event, next) => {
    if (event.pressed === false) throw new Error("on purpose");
    next(event);
  },
];

class World {
  devices = [];
  removers = [];
  streams = [];
  faults = [];
  /** Steps that run from inside a consumer, on the next press. */
  reentrantSteps = [];
  lock = undefined;
  isFollowing = false;
  kinds = new Set();
  counts = { presses: 0, locked: 0 };

  async open(config) {
    const logger = memoryLogger();
    const onBinding = ({ on, action }) =>
      this.seat.locked === (action === "secret") || this.faults.push(`${on} crossed the lock`);
    const onError = (error) => error.message === "on purpose" || this.faults.push(error.stack);
    this.seat = createSeat({ config, outputs: [FULL_HD], onBinding, onError, logger });
    this.seat.bind("F3", () => this.toggleLock(), { whileLocked: true });
    const onProgress = ({ phase }) => {
      if (this.isFollowing === (phase === "begin")) this.faults.push(`an unpaired ${phase}`);
      this.isFollowing = phase === "begin" || phase === "update";
    };
    this.seat.bind("swipe-3-down", () => undefined, { onProgress, match: { product: 7 } });
    // The second consumer locks from inside its handler, and the third runs the deferred steps. The
    // others only listen.
    this.addConsumer();
    this.addConsumer((event) => event.keysym === "F1" && event.pressed && this.toggleLock());
    this.addConsumer((event) => event.pressed && this.reentrantSteps.shift()?.());
    this.addConsumer();
    this.rig = await openRig({ sink: this.seat, logger });
    for (const index of KINDS.keys()) this.plug(index);
  }

  addConsumer(react = (event) => event) {
    const stream = [];
    this.streams.push(stream);
    return this.seat.addConsumer((event) => {
      if (this.seat.locked) this.faults.push(`${event.type} reached a consumer while locked`);
      if (event.code === SECRET) this.faults.push("a key from under the lock leaked");
      this.counts.presses += Number(event.pressed === true);
      stream.push(event);
      react(event);
    });
  }

  toggleLock(how = "unlock") {
    const { lock } = this;
    this.lock = undefined;
    if (lock) return lock[how]();
    const stream = [];
    this.streams.push(stream);
    this.lock = this.seat.lock((event) => {
      if (!this.seat.locked) this.faults.push(`${event.type} reached the locker while unlocked`);
      this.counts.locked += Number(event.pressed === true);
      stream.push(event);
      if (event.keysym === "F2" && event.pressed) this.toggleLock();
    });
  }

  plug(n) {
    const kind = pick(KINDS, n);
    // The first device of each kind can be told apart, for rules and for following one's swipes.
    const identity = this.kinds.has(kind) ? {} : { product: 7 };
    this.kinds.add(kind);
    this.devices.push({ kind, device: this.rig[kind](identity), down: new Set(), fingers: 0 });
  }

  input(n, m) {
    const entry = pick(this.devices, n);
    if (!entry) return;
    const { kind, device, down } = entry;
    const toggle = (name) =>
      device
        .frame({ [name]: Number(!down.delete(name) && !!down.add(name)) })
        .wait(pick([0, 15, 60], m));
    if (kind === "keyboard") toggle(`KEY_${pick(KEYS, m)}`);
    if (kind === "keyboard" && this.seat.locked && !this.paused)
      device.frame({ KEY_P: 1 }).frame({ KEY_P: m % 2 });
    if (kind === "mouse")
      pick(
        [
          () => toggle("BTN_LEFT"),
          () => toggle("BTN_RIGHT"),
          () => device.move(30, 5),
          () => device.scroll(1),
        ],
        m,
      )();
    if (kind === "pad")
      pick([() => toggle("BTN_0"), () => toggle("KEY_CONTROLPANEL"), () => device.ring(90)], m)();
    if (kind === "pen")
      pick(
        [
          () => device.moveTo(0.3, 0.3),
          () => device.moveTo(0.4, 0.3, { pressure: 0.6 }),
          () => toggle("BTN_STYLUS"),
          () => device.leave(),
        ],
        m,
      )();
    if (kind === "touchpad" || kind === "touchscreen") {
      for (let step = 0; step < 6; step++)
        device.touch(
          ...Array.from({ length: m % 4 }, (_, index) =>
            kind === "touchpad" ? [0.3 + index / 8, 0.3 + step / 20] : [step / 30, index / 8],
          ),
        );
    }
  }

  run([name, n, m, config]) {
    const { seat, rig } = this;
    const actions = {
      input: () => this.input(n, m),
      wait: () => rig.advance(pick([20, 100, 1300], n)),
      plug: () => this.plug(n),
      unplug: () => this.devices.splice(n % this.devices.length, 1)[0]?.device.unplug(),
      pause: () => {
        this.paused = !this.paused && n % 2 === 0;
        rig[this.paused ? "pauseSession" : "resumeSession"]();
      },
      hold: () => {
        rig.input.pause();
        this.input(n, m);
        rig.advance(1);
        if (m % 2 === 0) this.toggleLock();
        rig.input.resume();
      },
      reload: () => seat.configure(config),
      filter: () =>
        this.removers.push(
          seat.addFilter(
            { handleEvent: pick(FILTERS, n)(seat), whileLocked: m % 2 === 0 },
            { first: m % 3 === 0 },
          ),
        ),
      consumer: () => this.removers.push(this.addConsumer()),
      remove: () => this.removers.splice(n % this.removers.length, 1)[0]?.(),
      lock: () => this.toggleLock(n % 4 === 0 ? "abandon" : "unlock"),
    };
    if (m % 2 === 1 && ["reload", "filter", "consumer", "remove"].includes(name))
      this.reentrantSteps.push(actions[name]);
    else actions[name]();
  }
}

/**
 * Erases the device of keys and buttons, since the seat may release one from another device than
 * pressed it.
 */
const seatWide = (events) =>
  events.map((it) =>
    it.type === "key" || it.type === "pointer-button" ? { ...it, device: 0 } : it,
  );

const runs = (usual) => ({
  numRuns: Number(process.env.TEST_RUNS ?? usual),
  endOnFailure: !process.env.TEST_SHRINK,
});
const NAMES = [
  ...Array(14).fill("input"),
  "wait",
  "plug",
  "unplug",
  "pause",
  "hold",
  "reload",
  "filter",
  "consumer",
  "remove",
  "lock",
  "lock",
];
const steps = fc.array(fc.tuple(fc.constantFrom(...NAMES), fc.nat(999), fc.nat(999), configs), {
  maxLength: 150,
  size: "max",
});

test("each press gets one release at the same consumer, each touch ends, and the lock leaks nothing", async () => {
  const totals = { presses: 0, locked: 0 };
  await fc.assert(
    fc.asyncProperty(configs, steps, async (config, script) => {
      const world = new World();
      await world.open(config);
      try {
        for (const step of script) world.run(step);
        world.rig.advance(1);
      } finally {
        await world.rig.close();
      }
      // This is checked before the seat closes, since closing would release whatever had stuck.
      const { depressed } = world.seat.keyboard.modifiers;
      const faults = [...world.faults, ...world.streams.flatMap((it) => imbalances(seatWide(it)))];
      const { isFollowing } = world;
      expect({ faults, depressed, isFollowing, buttons: world.seat.pointer.buttons }).toEqual({
        isFollowing: false,
        faults: [],
        depressed: 0,
        buttons: [],
      });
      world.seat.close();
      for (const name of Object.keys(totals)) totals[name] += world.counts[name];
    }),
    runs(60),
  );
  expect(Math.min(totals.presses, totals.locked)).toBeGreaterThan(100);
}, 600_000);

test("with the built-in filters alone, nothing stays down once everything has been physically released", async () => {
  const withoutUserFilters = steps.map((script) => script.filter(([name]) => name !== "filter"));
  await fc.assert(
    fc.asyncProperty(configs, withoutUserFilters, async (config, script) => {
      const world = new World();
      await world.open(config);
      for (const step of script) world.run(step);
      world.reentrantSteps.length = 0;
      for (const { device, down, kind } of world.devices) {
        for (const name of [...down, ...(kind === "keyboard" ? ["KEY_P"] : [])])
          device.frame({ [name]: 0 });
        (device.touch ?? device.leave)?.call(device);
      }
      world.rig.advance(3000);
      // Sticky keys and mouse keys hold keys and buttons on purpose, so they are turned off.
      const { accessibility } = world.seat.config;
      world.seat.configure({
        ...world.seat.config,
        accessibility: { ...accessibility, stickyKeys: false, mouseKeys: false },
      });
      const faults = world.streams.flatMap((it) => imbalances(seatWide(it)));
      await world.rig.close();
      world.seat.close();
      expect(faults).toEqual([]);
    }),
    runs(30),
  );
}, 600_000);
