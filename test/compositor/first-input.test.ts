// The first event of a device that has just been plugged in reaches the client.
import { describe, expect, test } from "vitest";
import { ZwpPointerGesturesV1 } from "../../src/wayland/protocols/pointer-gestures-unstable-v1.client.js";
import { ZwpTabletManagerV2 } from "../../src/wayland/protocols/tablet-unstable-v2.client.js";
import { WlSeat, WlSeatCapability } from "../../src/wayland/protocols/wayland.client.js";
import { openDesktop } from "../support/compositor.js";
import { spyOn } from "../support/helpers.js";

async function withWindow() {
  const desktop = await openDesktop();
  const app = await desktop.join();
  const window = await app.window({ width: 400, height: 300 });
  return { ...desktop, app, window };
}

/** Has a wl_touch, "late", only while the seat has the capability, as toolkits do. */
async function followCapability(app) {
  const seat = app.bind(WlSeat);
  let touch;
  seat.listen({
    capabilities(offered) {
      if (offered & WlSeatCapability.touch) touch ??= app.spy("late", seat.getTouch());
      else touch = void touch?.release();
    },
  });
  await app.sync();
}

async function lateEvents(app) {
  await app.sync();
  return (await app.take(/^late/)).replaceAll("late.", "");
}

const TAP = "down frame up frame";
const fingerDown = (screen) =>
  screen.frame({ ABS_MT_TRACKING_ID: 1, ABS_MT_POSITION_X: 1500, ABS_MT_POSITION_Y: 1000 });

describe("a client that asks for wl_touch when the seat gains it", () => {
  test("gets the first tap once, where it was", async () => {
    const { app, rig, window } = await withWindow();
    await followCapability(app);
    const screen = rig.touchscreen().tap(0.5, 0.5);
    await app.sync();
    await app.sync();
    const [[, , surface, , x, y]] = app.heard("late.down");
    expect(surface).toBe(window.surface);
    expect(x).toBeCloseTo(200, 0);
    expect(y).toBeCloseTo(150, 0);
    expect(app.heard("touch.down"), "its earlier object").toHaveLength(1);
    screen.tap(0.5, 0.5);
    expect(await lateEvents(app)).toBe(`${TAP} ${TAP}`);
  });

  test("gets the first tap after a VT switch, though it still had its old object then", async () => {
    const { app, rig } = await withWindow();
    await followCapability(app);
    const screen = rig.touchscreen();
    await lateEvents(app);
    rig.pauseSession();
    rig.resumeSession();
    screen.tap(0.5, 0.5);
    expect(await lateEvents(app)).toBe(TAP);
  });

  test("gets the start and the end of a long stroke, with less motion", async () => {
    const { app, rig } = await withWindow();
    await followCapability(app);
    const screen = fingerDown(rig.touchscreen());
    for (let step = 0; step < 700; step++) screen.frame({ ABS_MT_POSITION_X: 1000 + step });
    await app.sync();
    await app.sync();
    screen.frame({ ABS_MT_TRACKING_ID: -1 });
    expect(await lateEvents(app)).toMatch(/^down frame (motion frame ){200,300}up frame$/);
  });
});

describe("an object that is asked for later gets no earlier tap", () => {
  async function tapped(before = async (desktop) => void desktop) {
    const desktop = await withWindow();
    await before(desktop);
    const seat = desktop.app.bind(WlSeat);
    await desktop.app.sync();
    desktop.rig.touchscreen().tap(0.5, 0.5);
    const ask = () => (desktop.app.spy("late", seat.getTouch()), lateEvents(desktop.app));
    return { ...desktop, ask };
  }

  test("if it is the second", async () => {
    const { ask } = await tapped();
    expect(await ask()).toBe(TAP);
    expect(await ask()).toBe("");
  });

  test("after five seconds", async () => {
    const { ask } = await tapped();
    spyOn(performance, "now").mockReturnValue(performance.now() + 5001);
    expect(await ask()).toBe("");
  });

  test.each([false, true])("from before a lock (unlocked again: %s)", async (unlock) => {
    const { ask, join } = await tapped();
    const locker = await join();
    const { object } = await locker.locked();
    if (unlock) object.unlockAndDestroy();
    await locker.sync();
    expect(await ask()).toBe("");
  });

  test("from its own lock screen, after the unlock", async () => {
    let lock;
    const { ask, app } = await tapped(async ({ app }) => void (lock = await app.locked()));
    await app.until("touch.down");
    lock.object.unlockAndDestroy();
    expect(await ask()).toBe("");
  });
});

test("a locker gets the first tap of a touchscreen that is plugged in while locked", async () => {
  const { app, join, rig } = await withWindow();
  const locker = await join();
  for (const it of [app, locker]) await followCapability(it);
  await locker.locked();
  rig.touchscreen().tap(0.5, 0.5);
  expect(await lateEvents(locker)).toBe(TAP);
  expect(await lateEvents(app)).toBe("");
});

test.each([
  ["keyboard.key", (rig) => rig.keyboard().press("a")],
  ["pointer.button", (rig) => rig.mouse().press("left")],
  ["pointer.axis", (rig) => rig.mouse().scroll(1)],
  ["swipe.begin", (rig) => rig.touchpad().swipe("left")],
  ["tool.down", (rig) => rig.pen().moveTo(0.5, 0.5, { pressure: 0.5 })],
  ["pad.button", (rig) => rig.pen() && rig.pad().click()],
])("%s comes from a device that the client has not yet heard of", async (name, use) => {
  const { app, rig } = await withWindow();
  app.spy("swipe", app.bind(ZwpPointerGesturesV1).getSwipeGesture(app.pointer));
  app.spy("tablets", app.bind(ZwpTabletManagerV2).getTabletSeat(app.seat), {
    toolAdded: (tool) => app.spy("tool", tool),
    padAdded: (pad) => app.spy("pad", pad),
  });
  await app.sync();
  use(rig);
  expect((await app.take()).split(" ")).toContain(name);
});

test("a new pen's first touch is a click for a client without the tablet protocol", async () => {
  const { app, rig } = await withWindow();
  rig.pen().moveTo(0.5, 0.5, { pressure: 0.5 });
  expect(await app.take(/enter|button/)).toContain("pointer.enter pointer.button");
});
