// What happens to a laptop, many times over, with keys and touches held.
import { expect, test } from "vitest";
import { imbalances } from "../support/balance.js";
import { DRIVER } from "./support/guest-process.js";
import { useGuest } from "./support/guest.js";
import { beginSwipe, fingerDown, fingerTo, fingerUp, key, KEY } from "./support/input.js";

const guest = useGuest();

async function startDriver(options = "") {
  const driver = guest.startOnVt(7, ...DRIVER, `{ keepTerminal: false, ${options} }`);
  const { pid } = await driver.ready();
  /** Counts after a round trip to logind, so that nothing is still on its way. */
  const countFds = () =>
    driver.evaluate(
      `(await input.console.setLockedHint(false), fs.readdirSync("/proc/self/fd").length)`,
    );
  const present = (count: number) =>
    driver.until(
      () =>
        driver.events
          .filter((it) => it.info)
          .reduce((sum, it) => sum + (it.type === "device-added" ? 1 : -1), 0) === count,
    );
  return { driver, pid, countFds, present };
}

async function holdKeyAndTouch(driver, keyboard, screen, round: number) {
  await keyboard.send(key(KEY.A, 1));
  await driver.next({ code: KEY.A, pressed: true });
  await screen.send(...fingerDown(0, 100 + round));
  await driver.next({ type: "touch-down", xMm: (100 + round) / 10 });
}

test("100 VT switches away and back", async () => {
  const [keyboard, screen] = [await guest.plug("keyboard"), await guest.plug("touchscreen")];
  const { driver, countFds, present } = await startDriver();
  const [devices, fds] = [driver.events.length, await countFds()];

  for (let round = 0; round < 100; round++) {
    await holdKeyAndTouch(driver, keyboard, screen, round);
    await driver.evaluate("input.console.switchTo(2)");
    await present(0);
    expect(imbalances(driver.events)).toEqual([]);
    await keyboard.send(key(KEY.A, 0));
    await screen.send(...fingerUp(0));
    await guest.sh("chvt 7");
    await present(devices);
  }
  await holdKeyAndTouch(driver, keyboard, screen, 100);
  expect(driver.events.filter((it) => it.type === "touch-cancel")).toHaveLength(100);
  expect(await countFds()).toBe(fds);
  expect(driver.stderr).toBe("");
});

test("200 times a keyboard and a touchscreen are plugged in and pulled out", async () => {
  const { driver, countFds, present } = await startDriver();
  const [devices, fds] = [driver.events.length, await countFds()];

  for (let round = 0; round < 200; round++) {
    const [keyboard, screen] = await Promise.all([
      guest.plug("keyboard"),
      guest.plug("touchscreen"),
    ]);
    await present(devices + 2);
    await holdKeyAndTouch(driver, keyboard, screen, round);
    await Promise.all([keyboard.unplug(), screen.unplug()]);
    await present(devices);
    expect(imbalances(driver.events)).toEqual([]);
  }
  expect(driver.events.filter((it) => it.type === "touch-cancel")).toHaveLength(200);
  expect(await countFds()).toBe(fds);
  expect(driver.stderr).toBe("");
});

test("when the kernel drops events, keys are released and touches and gestures cancelled", async () => {
  const [keyboard, screen, touchpad] = [
    await guest.plug("keyboard"),
    await guest.plug("touchscreen"),
    await guest.plug("touchpad"),
  ];
  const { driver, pid } = await startDriver();
  await beginSwipe(touchpad);
  await driver.next({ type: "swipe-begin" });
  await holdKeyAndTouch(driver, keyboard, screen, 0);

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
  await mouse.send(key(272, 1));
  expect((await driver.next({ type: "pointer-button" })).code).toBe(273);
  expect(await keyboard.lit("capslock")).toBe(true);
});
