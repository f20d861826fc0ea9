// What happens to a laptop, many times over, with keys, buttons and touches held.
// TEST_ROUNDS sets the number of VT switches and of replugs, and prints memory and fds on the way.
import { expect, test } from "vitest";
import { imbalances } from "../support/balance.js";
import { DRIVER } from "./support/guest-process.js";
import { useGuest, VT_STATE } from "./support/guest.js";
import { beginSwipe, fingerDown, fingerTo, fingerUp, key, KEY } from "./support/input.js";

const guest = useGuest();

const ROUNDS = Number(process.env.TEST_ROUNDS ?? 100);
const TIME_LIMIT_MS = 600_000 + 5000 * ROUNDS;
const BTN_LEFT = 272;
const KEY_P = 25;
/** Live memory may grow by this much in the second half, where V8 still compiles a little. */
const GROWTH_MEGABYTES = 0.5;

async function startDriver(options = "") {
  const [node, script] = DRIVER;
  const argv = [node, "--expose-gc", script, `{ keepTerminal: false, ${options} }`];
  const driver = guest.startOnVt(7, ...argv);
  const { pid } = await driver.ready();
  return { driver, pid };
}

/** How to hold something down on each kind of device, and let it go. */
const HOLDS = {
  keyboard: { down: () => [key(KEY.A, 1)], up: [key(KEY.A, 0)], type: "key" },
  touchscreen: {
    down: (round: number) => fingerDown(0, 100 + (round % 1000)),
    up: fingerUp(0),
    type: "touch-down",
  },
  mouse: { down: () => [key(BTN_LEFT, 1)], up: [key(BTN_LEFT, 0)], type: "pointer-button" },
};
const KINDS = Object.keys(HOLDS);

async function hold(driver, devices, round: number) {
  for (const [kind, device] of Object.entries(devices)) {
    await device.send(...HOLDS[kind].down(round));
    await driver.next((it) => it.type === HOLDS[kind].type && it.pressed !== false);
  }
}

async function lift(devices) {
  for (const [kind, device] of Object.entries(devices)) await device.send(...HOLDS[kind].up);
}

async function plugEachKind() {
  const devices = {};
  for (const kind of KINDS) devices[kind] = await guest.plug(kind);
  return devices;
}

/** Follows a driver over many rounds, and reads each of its messages only once. */
class Run {
  /** The events so far of each device that is present. */
  private readonly present = new Map<number, object[]>();
  private readonly faults: string[] = [];
  private read = 0;
  private readonly samples = [];

  constructor(private readonly driver) {}

  get deviceCount() {
    const { messages } = this.driver;
    for (; this.read < messages.length; this.read++) {
      const { type, device } = messages[this.read];
      if (type === undefined) continue;
      if (type === "device-added") this.present.set(device, []);
      if (!this.present.has(device)) this.faults.push(`${type} from absent device ${device}`);
      this.present.get(device)?.push(messages[this.read]);
      if (type !== "device-removed") continue;
      this.faults.push(...imbalances(this.present.get(device) ?? []));
      this.present.delete(device);
    }
    return this.present.size;
  }

  /** Waits for this many devices, and checks that none has left with something held. */
  async untilDevices(count: number) {
    await this.driver.until(() => this.deviceCount === count);
    expect(this.faults).toEqual([]);
  }

  /** Restarts logind, and waits until each device has been taken again, which gives it a new id. */
  async restartLogind(options) {
    const [count, newest] = [this.deviceCount, Math.max(...this.present.keys())];
    await guest.restart("systemd-logind", options);
    await this.driver.until(
      () => this.deviceCount === count && Math.min(...this.present.keys()) > newest,
    );
  }

  /** Samples after each tenth of the rounds, and after a call to logind, so that all has arrived. */
  async sample(round: number) {
    if (round % Math.ceil(ROUNDS / 10) !== 0 && round !== ROUNDS) return;
    const own = await this.driver.evaluate(
      "(await input.console.setLockedHint(false), footprint())",
    );
    const logindFds = await guest.sh(
      "find /proc/$(systemctl show -P MainPID systemd-logind)/fd -lname '/dev/input/*' | wc -l",
    );
    expect(await guest.vtState(7), `the VT in round ${round}`).toBe(VT_STATE.taken);
    this.samples.push({ round, ...own, logindFds: Number(logindFds) });
    if (process.env.TEST_ROUNDS) console.log(JSON.stringify(this.samples.at(-1)));
  }

  expectNoLeak() {
    const [first, last] = [this.samples[0], this.samples.at(-1)];
    const middle = this.samples[Math.floor(this.samples.length / 2)];
    for (const { round, fds } of this.samples) expect(fds, `fds in round ${round}`).toBe(first.fds);
    expect(last.logindFds, "devices that logind holds").toBeLessThanOrEqual(first.logindFds);
    expect(last.heap - middle.heap, "growth of V8's heap").toBeLessThan(GROWTH_MEGABYTES);
    expect(last.malloc - middle.malloc, "growth of malloc's").toBeLessThan(GROWTH_MEGABYTES);
  }
}

/**
 * Each service goes down four times around the middle of a run: by a restart and by a crash, both
 * while input is held and in a gap, when the session is away or a device is out.
 */
function outageIn(round: number) {
  const step = round - Math.floor(ROUNDS / 2) + 4;
  if (step < 0 || step >= 8) return undefined;
  const unit = step & 1 ? "systemd-udevd" : "systemd-logind";
  return { unit, crash: (step & 2) !== 0, whileHeld: step < 4 };
}

async function holdThroughOutage(run: Run, driver, devices, round: number) {
  const outage = outageIn(round);
  if (!outage?.whileHeld) return;
  if (outage.unit !== "systemd-logind") return guest.restart(outage.unit, outage);
  await run.restartLogind(outage);
  await lift(devices);
  await hold(driver, devices, round);
}

async function outageInGap(round: number) {
  const outage = outageIn(round);
  if (outage?.whileHeld === false) await guest.restart(outage.unit, outage);
}

test(
  `${ROUNDS} VT switches away and back`,
  async () => {
    const devices = await plugEachKind();
    const { driver } = await startDriver();
    const run = new Run(driver);
    const count = run.deviceCount;
    await run.sample(0);

    for (let round = 1; round <= ROUNDS; round++) {
      await hold(driver, devices, round);
      await holdThroughOutage(run, driver, devices, round);
      if (round % 10 === 0) await driver.evaluate("input.console.switchTo(2)");
      else await guest.call("switchTo", 2);
      // logind pauses the devices before the switch, and until then the kernel ignores a switch back.
      await driver.next({ notice: "switchedAway" });
      await run.untilDevices(0);
      await outageInGap(round);
      await lift(devices);
      await devices.keyboard.repeat([[key(KEY_P, 1)], [key(KEY_P, 0)]], 2, 0);
      await guest.call("switchTo", 7);
      await run.untilDevices(count);
      await run.sample(round);
    }

    const { events } = driver;
    const cancels = events.filter((it) => it.type === "touch-cancel");
    expect(cancels).toHaveLength(events.filter((it) => it.type === "touch-down").length);
    expect(
      events.filter((it) => it.code === KEY_P),
      "keys typed on the other VT",
    ).toEqual([]);
    run.expectNoLeak();
    expect(driver.stderr).toBe("");
  },
  TIME_LIMIT_MS,
);

test(
  `${ROUNDS} replugs of a keyboard, a touchscreen and a mouse in turn, with all three held`,
  async () => {
    const devices = await plugEachKind();
    const { driver } = await startDriver();
    const run = new Run(driver);
    const count = run.deviceCount;
    await hold(driver, devices, 0);
    await run.sample(0);

    for (let round = 1; round <= ROUNDS; round++) {
      const kind = KINDS[round % KINDS.length];
      await holdThroughOutage(run, driver, devices, round);
      await devices[kind].unplug();
      delete devices[kind];
      await run.untilDevices(count - 1);
      if (outageIn(round)?.unit === "systemd-logind" && !outageIn(round).whileHeld) {
        await run.restartLogind(outageIn(round));
        await lift(devices);
        await hold(driver, devices, round);
      } else {
        await outageInGap(round);
      }
      devices[kind] = await guest.plug(kind);
      await run.untilDevices(count);
      await hold(driver, { [kind]: devices[kind] }, round);
      await run.sample(round);
    }

    for (const device of Object.values(devices)) await device.unplug();
    await run.untilDevices(count - KINDS.length);
    expect(imbalances(driver.events)).toEqual([]);
    run.expectNoLeak();
    expect(driver.stderr).toBe("");
  },
  TIME_LIMIT_MS,
);

test("when the kernel drops events, keys are released and touches and gestures cancelled", async () => {
  const [keyboard, screen, touchpad] = [
    await guest.plug("keyboard"),
    await guest.plug("touchscreen"),
    await guest.plug("touchpad"),
  ];
  const { driver, pid } = await startDriver();
  await beginSwipe(touchpad);
  await driver.next({ type: "swipe-begin" });
  await hold(driver, { keyboard, touchscreen: screen }, 0);

  await guest.sh(`kill -STOP ${pid}`);
  await keyboard.send(key(KEY.A, 0));
  await keyboard.repeat([[[4, 4, 1]]], 3000, 0);
  for (const device of [screen, touchpad])
    await device.repeat([fingerTo(0, 1250), fingerTo(0, 1260)], 5000, 0);
  await guest.sh(`kill -CONT ${pid}`);
  await driver.until(
    () =>
      new Set(driver.messages.filter((it) => it.notice === "eventsLost").map((it) => it.device))
        .size === 3,
  );

  await screen.send(...fingerUp(0));
  await screen.send(...fingerDown(0, 700));
  await screen.send(...fingerUp(0));
  await driver.next({ type: "touch-up" });
  expect(imbalances(driver.events)).toEqual([]);
  const ends = driver.events.filter((it) => /^(touch-(up|cancel|motion)|swipe-end)$/.test(it.type));
  expect(ends.map((it) => `${it.type} ${it.cancelled ?? ""}`.trim()).sort()).toEqual([
    "swipe-end true",
    "touch-cancel",
    "touch-up",
  ]);
});

test("a touchpad that is pulled out in a swipe cancels it", async () => {
  const touchpad = await guest.plug("touchpad");
  const { driver } = await startDriver();
  await beginSwipe(touchpad);
  await driver.next({ type: "swipe-begin" });
  await touchpad.unplug();
  expect((await driver.next({ type: "swipe-end" })).cancelled).toBe(true);
});

test("devices come back from tablet mode, which libinput closes them for", async () => {
  const [keyboard, touchpad, switches] = [
    await guest.plug("keyboard"),
    await guest.plug("touchpad"),
    await guest.plug("switches"),
  ];
  const { driver } = await startDriver();
  await switches.send([5, 1, 1]);
  await driver.next({ switch: "tablet-mode", on: true });
  await keyboard.send(key(KEY.ALT, 1));
  await keyboard.send(key(KEY.ALT, 0));
  await switches.send([5, 1, 0]);
  await driver.next({ switch: "tablet-mode", on: false });
  await beginSwipe(touchpad);
  await driver.next({ type: "swipe-begin" });
  await keyboard.send(key(KEY.A, 1));
  await driver.next({ code: KEY.A });
  expect(driver.events.filter((it) => it.code === KEY.ALT)).toEqual([]);
});

test("settings and lights return with a replugged device, past a sink that throws", async () => {
  const { driver } = await startDriver(
    `onEvent(it) { print(it); throw new Error("mine"); }, onError() {}`,
  );
  const plugBoth = async () => {
    const both = [await guest.plug("keyboard"), await guest.plug("mouse")];
    for (const { node } of both) await driver.added(node);
    return both;
  };
  const first = await plugBoth();
  await driver.evaluate(
    `input.devices.slice(-2).map((it) => [it.setLeds({ capsLock: true }), it.applySettings({ leftHanded: true })])`,
  );
  for (const device of first) await device.unplug();
  for (const { node } of first)
    await driver.next((it) => it.type === "device-removed" && it.info.node === node);

  const [keyboard, mouse] = await plugBoth();
  await mouse.send(key(BTN_LEFT, 1));
  expect((await driver.next({ type: "pointer-button" })).code).toBe(273);
  expect(await keyboard.lit("capslock")).toBe(true);
});
