import { expect, test, vi } from "vitest";
import { IdleTracker } from "../../src/compositor/input/idle-tracker.js";
import { startCompositor } from "../../src/compositor/index.js";
import { ExtIdleNotifierV1 } from "../../src/wayland/protocols/ext-idle-notify-v1.client.js";
import { ZwpIdleInhibitManagerV1 } from "../../src/wayland/protocols/idle-inhibit-unstable-v1.client.js";
import { atWork, openDesktop } from "../support/compositor.js";
import { spyOn } from "../support/helpers.js";
import { powerOf, setPower } from "../support/privileged-clients.js";
import { GREEN, RED } from "../support/wayland-app.js";
import { soon } from "../support/wayland.js";

const INPUT = /^(keyboard\.(key|modifiers)$|pointer\.(motion|button|axis)|touch\.)/;

/** `idle` stands in for the end of the timeout, so that no test depends on how fast it runs. */
async function open({ locked = false } = {}) {
  const watch = spyOn(IdleTracker.prototype, "watch");
  const desktop = await atWork({ blankAfter: 3600 });
  const { rig, locker, app, pointAt, colours } = desktop;
  const [, listener] = watch.mock.calls[0];
  const devices = { touchscreen: rig.touchscreen(), touchpad: rig.touchpad(), pen: rig.pen() };
  const lock = locked ? await locker.locked() : undefined;
  const mouse = pointAt(200, 150);
  const receiver = locked ? locker : app;
  async function idle() {
    listener.idled();
    expect(await colours()).toEqual([0]);
    await receiver.take();
  }
  return { ...desktop, ...devices, mouse, lock, receiver, idle };
}

const INPUTS = {
  "a key": ({ keyboard }) => keyboard.tap("a"),
  "a chord": ({ keyboard }) => keyboard.press("leftctrl").tap("c").release("leftctrl"),
  "a click with a drag": ({ mouse }) => mouse.press("left").move(5, 0).release("left"),
  "a wheel": ({ mouse }) => mouse.scroll(1),
  "a touch with a drag": ({ touchscreen }) => touchscreen.drag([0.45, 0.5], [0.55, 0.5]),
  "two fingers": ({ touchscreen }) =>
    touchscreen.touch([0.45, 0.5]).touch([0.45, 0.5], [0.55, 0.5]).touch(),
  "a touchpad's click": ({ touchpad }) => touchpad.click(),
  "a touchpad's scroll": ({ touchpad }) => touchpad.scroll("down"),
};

for (const locked of [false, true])
  test(`${locked ? "locked" : "unlocked"}, the input that wakes the screen is dropped whole, and the next is not`, async () => {
    const desktop = await open({ locked });
    const { receiver, idle, colours, rig, pen } = desktop;
    for (const [name, act] of Object.entries(INPUTS)) {
      await idle();
      act(desktop);
      rig.advance(1000);
      expect(await receiver.take(INPUT), name).toBe("");
      expect(await colours(), name).toContain(locked ? GREEN : RED);
      act(desktop);
      rig.advance(1000);
      expect(await receiver.take(INPUT), `${name}, again`).not.toBe("");
    }
    await idle();
    pen.moveTo(0.5, 0.5);
    expect(await colours(), "a pen that hovers").toEqual([0]);
    pen.draw([0.5, 0.5], [0.55, 0.5]);
    expect(await receiver.take(/button/)).toBe("");
    pen.draw([0.5, 0.5], [0.55, 0.5]);
    expect(await receiver.take(/button/)).toBe("pointer.button pointer.button");
  });

test("a key that was down before is released, and one that overlaps the waking key is typed", async () => {
  const { keyboard, app, idle, colours } = await open();
  keyboard.press("a");
  await idle();
  keyboard.release("a");
  expect(await colours(), "a release does not wake it").toEqual([0]);
  keyboard.press("s", "d").release("s", "d");
  expect(await app.keys()).toBe("-30 +32 -32");
});

test("the waking chord fires no binding, but ends the idle notifications", async () => {
  const { keyboard, app, idle, compositor } = await open();
  const handler = vi.fn();
  for (const trigger of ["Ctrl+Alt+F4", "Alt+F4"]) compositor.seat.bind(trigger, handler);
  app.spy("idle", app.bind(ExtIdleNotifierV1).getIdleNotification(0, app.seat));
  await app.until("idle.idled");
  await idle();
  keyboard.press("leftctrl", "leftalt").tap("f4").release("leftctrl", "leftalt");
  expect(handler).not.toHaveBeenCalled();
  expect(await app.take(/resumed/)).toContain("idle.resumed");
});

test("a waking touch that outlasts a change of the lock reaches neither side", async () => {
  const { touchscreen, app, locker, idle } = await open();
  await idle();
  touchscreen.touch([0.5, 0.5]);
  await locker.locked();
  touchscreen.touch([0.55, 0.5]).touch();
  for (const it of [app, locker]) expect(await it.take(/^touch/)).toBe("");
  touchscreen.tap(0.5, 0.5);
  expect(await locker.take(/^touch.(down|up)/)).toBe("touch.down touch.up");
});

test("it locks while blank, and an unlock or a client's request wakes it", async () => {
  const { app, locker, idle, colours } = await open();
  await idle();
  const { object } = await locker.locked();
  expect(await colours()).toEqual([0]);
  object.unlockAndDestroy();
  await locker.sync();
  expect(await colours()).toContain(RED);
  await idle();
  await setPower(app, "A", true);
  expect(await colours()).toContain(RED);
});

test("it blanks by itself, but not while a shown surface inhibits that", async () => {
  const { join, rig } = await openDesktop({ blankAfter: 0.02 });
  const app = await join();
  const { surface } = await app.window();
  const modes = async () => (await app.sync(), app.heard("power.mode").flat());
  powerOf(app, "A");
  await soon(async () => expect((await modes()).at(-1)).toBe(0));
  const inhibitor = app.bind(ZwpIdleInhibitManagerV1).createInhibitor(surface);
  await app.take();
  const timeouts = spyOn(IdleTracker.prototype, "onTimeout");
  rig.keyboard().tap("a");
  await soon(() => expect(timeouts).toHaveBeenCalled());
  expect(await modes()).toEqual([1]);
  inhibitor.destroy();
  await soon(async () => expect(await modes()).toEqual([1, 0]));
});

test.each([0, -1, NaN, Infinity])("a time of %d is refused", async (blankAfter) => {
  await expect(startCompositor({ display: "headless", blankAfter })).rejects.toThrow(
    `must be a number of seconds above 0, not ${blankAfter}.`,
  );
});
