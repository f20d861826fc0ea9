// libinput goes on reading while the user's code runs, wherever that code is called from.
import { expect, test } from "vitest";
import { DRIVER } from "./support/guest-process.js";
import { useGuest } from "./support/guest.js";
import { KEY, key } from "./support/input.js";

const guest = useGuest();

/** The kernel's own buffer for a mouse holds a few hundred events. */
const FRAMES = 500;
const STEPS = [1, 2, 3, 4, 5].map((step) => [[2, 0, step]]);

/** Every callback calls `stall`, which blocks in the one that `stallIn` names until /run/go-on exists. */
const OPTIONS = `(() => {
  const steps = (globalThis.steps = {});
  const stall = (globalThis.stall = (name) => {
    if (name !== globalThis.stallIn) return;
    globalThis.stallIn = undefined;
    print({ stalled: name });
    const fs = process.getBuiltinModule("node:fs");
    while (!fs.existsSync("/run/go-on")) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
  });
  const log = () => stall("logger");
  return {
    settings: () => stall("settings"),
    logger: { isLevelEnabled: () => false, debug: log, info: log, warn: log, error: log },
    observer: {
      deviceAdded(device) {
        stall("deviceAdded");
        device.applySettings({ accelProfile: "flat", accelSpeed: 1 });
      },
      deviceRemoved: () => stall("deviceRemoved"),
      eventsLost: () => print({ notice: "eventsLost" }),
    },
    sink: { handleEvent(it) {
      stall(it.type);
      if (it.type === "pointer-motion") (steps[it.device] ??= []).push(it.dx);
      else print(it);
    } },
  };
})()`;

async function open() {
  const mouse = await guest.plug("mouse");
  const driver = guest.startOnVt(7, ...DRIVER, OPTIONS);
  await driver.ready();
  return {
    driver,
    mouse,
    /** Runs `meanwhile` while the callback `name`, which `cause` brings about, is blocked. */
    async whileStalled(name, cause, meanwhile) {
      await guest.sh("rm -f /run/go-on");
      await driver.evaluate(`void (globalThis.stallIn = "${name}")`);
      const caused = cause();
      await driver.next({ stalled: name });
      await meanwhile(caused);
      await guest.sh("touch /run/go-on");
      return caused;
    },
    /** Returns a device's accelerated motions, once a button that follows them has arrived. */
    async stepsOf(device) {
      await device.repeat([[key(273, 1)], [key(273, 0)]], 2, 50);
      const release = await driver.next({ type: "pointer-button", code: 273, pressed: false });
      return driver.evaluate(`steps[${release.device}].splice(0).join()`);
    },
  };
}

/** The flat profile at full speed doubles each step. */
const doubled = (length) => Array.from({ length }, (_, index) => 2 * ((index % 5) + 1)).join();
const ALL_DOUBLED = doubled(FRAMES);

test("no slow callback costs another device an event", async () => {
  const { driver, mouse, whileStalled, stepsOf } = await open();
  const plugged = [];
  const plug = async () => plugged.push(await guest.plug("keyboard"));
  const causes = {
    deviceAdded: plug,
    settings: () => guest.plug("touchpad"),
    logger: plug,
    "device-added": plug,
    deviceRemoved: () => plugged.pop().unplug(),
    configure: () => driver.evaluate(`input.configure(() => stall("configure"))`),
    getter: () =>
      driver.evaluate(`input.devices[0].applySettings({ get tap() { stall("getter"); } })`),
  };
  for (const [name, cause] of Object.entries(causes)) {
    await whileStalled(name, cause, () => mouse.repeat(STEPS, FRAMES, 0.25));
    expect(await stepsOf(mouse), name).toBe(ALL_DOUBLED);
  }
});

test("a new device loses nothing during a slow handler, whose settings govern all of it", async () => {
  const { whileStalled, stepsOf } = await open();
  // This is more than a pipe holds, so libinput gets it in parts.
  const frames = 1500;
  const second = await whileStalled(
    "deviceAdded",
    () => guest.plug("mouse"),
    async (plugging) => (await plugging).repeat(STEPS, frames, 0.25),
  );
  expect(await stepsOf(second)).toBe(doubled(frames));
});

test("no event falls between the changes of one configure", async () => {
  const { driver, mouse, whileStalled, stepsOf } = await open();
  const change = `input.configure(() => {
    const device = input.devices.find((it) => it.info.node === "${mouse.node}");
    device.applySettings({ accelSpeed: 0 });
    stall("configure");
    device.applySettings({ accelSpeed: 1 });
  })`;
  const send = () => mouse.repeat(STEPS, FRAMES, 0.25);
  await whileStalled("configure", () => driver.evaluate(change), send);
  expect(await stepsOf(mouse)).toBe(ALL_DOUBLED);
});

test("a device that is unplugged during its slow handler is removed", async () => {
  const { driver, whileStalled } = await open();
  const { node } = await whileStalled(
    "deviceAdded",
    () => guest.plug("keyboard"),
    async (plugging) => {
      const keyboard = await plugging;
      await keyboard.repeat([[key(KEY.A, 1)]], 1, 1);
      await keyboard.unplug();
    },
  );
  expect((await driver.next({ type: "device-removed" })).info.node).toBe(node);
});

test("a mouse that is disabled with a button down works with its settings once enabled", async () => {
  const { driver, mouse, stepsOf } = await open();
  const set = (sendEvents) =>
    driver.evaluate(`input.devices.find((it) => it.info.node === "${mouse.node}")
      .applySettings({ sendEvents: "${sendEvents}" })`);
  await mouse.repeat([[key(272, 1)]], 1, 1);
  await driver.next({ code: 272, pressed: true });
  await set("disabled");
  await driver.next({ code: 272, pressed: false });
  await mouse.repeat([...STEPS, [key(272, 0)]], 6, 1);
  await set("enabled");
  await mouse.repeat(STEPS, FRAMES, 0.25);
  expect(await stepsOf(mouse)).toBe(ALL_DOUBLED);
});
