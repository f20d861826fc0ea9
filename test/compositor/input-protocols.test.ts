import { describe, expect, onTestFinished, test, vi } from "vitest";
import { sharedText } from "../../src/wayland/index.js";
import { ExtIdleNotifierV1 } from "../../src/wayland/protocols/ext-idle-notify-v1.client.js";
import { ZwpIdleInhibitManagerV1 } from "../../src/wayland/protocols/idle-inhibit-unstable-v1.client.js";
import { ZwpInputMethodManagerV2 } from "../../src/wayland/protocols/input-method-unstable-v2.client.js";
import { ZwpPointerConstraintsV1 } from "../../src/wayland/protocols/pointer-constraints-unstable-v1.client.js";
import { ZwpPointerGesturesV1 } from "../../src/wayland/protocols/pointer-gestures-unstable-v1.client.js";
import { ZwpRelativePointerManagerV1 } from "../../src/wayland/protocols/relative-pointer-unstable-v1.client.js";
import { ZwpTabletManagerV2 } from "../../src/wayland/protocols/tablet-unstable-v2.client.js";
import { ZwpTextInputManagerV3 } from "../../src/wayland/protocols/text-input-unstable-v3.client.js";
import { ZwpVirtualKeyboardManagerV1 } from "../../src/wayland/protocols/virtual-keyboard-unstable-v1.client.js";
import { ZwlrForeignToplevelManagerV1 } from "../../src/wayland/protocols/wlr-foreign-toplevel-management-unstable-v1.client.js";
import { openDesktop } from "../support/compositor.js";
import { BLUE, GREEN } from "../support/wayland-app.js";

async function open(seatVersion?) {
  const desktop = await openDesktop();
  const [app, locker] = [await desktop.join(seatVersion), await desktop.join()];
  const window = await app.window();
  const whileLocked = async (work) => {
    const { object } = await locker.locked();
    await work();
    object.unlockAndDestroy();
    await locker.sync();
  };
  return { ...desktop, app, locker, window, whileLocked };
}

test.each([
  [
    8,
    "pointer.axisValue120",
    [
      [0, 60],
      [0, 60],
    ],
  ],
  [7, "pointer.axisDiscrete", [[0, 1]]],
])("two half notches reach a client of version %i", async (version, name, expected) => {
  const { app, pointAt } = await open(version);
  pointAt(200, 150).scroll(0.5).scroll(0.5);
  await app.sync();
  expect(app.heard(name)).toEqual(expected);
  expect(app.heard("pointer.axis").reduce((sum, it) => sum + it[2], 0)).toBe(15);
});

test("modifiers follow the key that changes them", async () => {
  const { app, rig } = await open();
  await app.take();
  rig.keyboard().tap("leftshift");
  expect(await app.take()).toBe("keyboard.key keyboard.modifiers keyboard.key keyboard.modifiers");
});

test("gestures reach the client under the pointer, and locking cancels one", async () => {
  const { app, rig, pointAt, compositor } = await open();
  const manager = app.bind(ZwpPointerGesturesV1);
  for (const kind of ["Swipe", "Pinch", "Hold"])
    app.spy(kind, manager[`get${kind}Gesture`](app.pointer));
  await app.sync();
  pointAt(200, 150);
  const touchpad = rig.touchpad().swipe("left").pinch(2).hold();
  await app.sync();
  expect(app.heard("Swipe.begin")[0][3]).toBe(3);
  expect(app.heard("Swipe.end")[0][2]).toBe(0);
  expect(app.heard("Hold.end").at(-1)[2]).toBe(0);
  expect(app.heard("Pinch.update").at(-1)[3]).toBeCloseTo(2, 0);
  await app.take();
  compositor.seat.addConsumer((it) => it.type === "swipe-update" && compositor.lock());
  touchpad.swipe("right");
  await app.sync();
  expect(app.heard("Swipe.update").length).toBe(1);
  expect(app.heard("Swipe.end").map((it) => it[2])).toEqual([1]);
});

test("a locked pointer gives only relative motion, is freed by the session's lock, and goes to its hint", async () => {
  const { app, window, pointAt, compositor, whileLocked } = await open();
  const mouse = pointAt(200, 150);
  app.spy("relative", app.bind(ZwpRelativePointerManagerV1).getRelativePointer(app.pointer));
  const constraint = app.spy(
    "constraint",
    app.bind(ZwpPointerConstraintsV1).lockPointer(window.surface, app.pointer, null, 2),
  );
  await app.take();
  mouse.move(500, 0);
  expect(await app.take()).toBe("relative.relativeMotion pointer.frame");
  await whileLocked(() => mouse.move(10, 0));
  expect(await app.take(/constraint|relative/)).toBe("constraint.unlocked constraint.locked");
  expect(compositor.seat.pointer.x).toBe(210);
  constraint.setCursorPositionHint(5, 6);
  window.surface.commit();
  constraint.destroy();
  await app.sync();
  expect(compositor.seat.pointer).toMatchObject({ x: 155, y: 106 });
});

describe("tablets", () => {
  function listen(app) {
    const group = (it) =>
      app.spy("group", it, {
        ring: (ring) => app.spy("ring", ring),
        strip: (strip) => app.spy("strip", strip),
      });
    app.spy("seat", app.bind(ZwpTabletManagerV2).getTabletSeat(app.seat), {
      tabletAdded: (it) => app.spy("tablet", it),
      toolAdded: (it) => app.spy("tool", it),
      padAdded: (it) => app.spy("pad", it, { group }),
    });
    return app.sync();
  }

  test("a pen draws with pressure, stays with its surface while down, and is lifted by the lock", async () => {
    const { app, rig, whileLocked } = await open();
    await listen(app);
    const pen = rig.pen().moveTo(0.5, 0.5).moveTo(0.5, 0.5, { pressure: 0.5 });
    for (let count = 0; count < 6; count++) pen.moveTo(0.9 + count / 1000, 0.5, { pressure: 0.5 });
    await app.sync();
    expect(app.heard("tool.type")).toEqual([[0x140]]);
    expect(app.heard("tool.motion")[0].map(Math.round)).toEqual([50, 50]);
    expect(app.heard("tool.pressure").at(-1)[0]).toBeGreaterThan(25_000);
    expect(app.heard("tool.motion").at(-1)[0]).toBeGreaterThan(100);
    expect(await app.take(/proximity|down|up|^pointer/)).toBe("tool.proximityIn tool.down");
    await whileLocked(() => pen.draw([0.4, 0.5], [0.6, 0.5]).leave());
    pen.unplug();
    expect(await app.take(/^tool.(prox|down|up)|tablet.removed/)).toBe(
      "tool.up tool.proximityOut tablet.removed",
    );
  });

  test("for a client without the protocol, a pen is a mouse", async () => {
    const { app, rig } = await open();
    rig.pen().draw([0.5, 0.5], [0.55, 0.5]).leave();
    await app.sync();
    expect(app.heard("pointer.button").map((it) => it.slice(2))).toEqual([
      [272, 1],
      [272, 0],
    ]);
  });

  test("a pad follows the keyboard, and not under the lock", async () => {
    const { app, rig, whileLocked } = await open();
    rig.pen();
    const pad = rig.pad();
    await listen(app);
    pad.click(1).ring(90, 100).strip(0.5);
    await app.sync();
    expect(app.heard("pad.button").map((it) => it.slice(1))).toEqual([
      [1, 1],
      [1, 0],
    ]);
    expect(await app.take(/enter|angle|position|stop/)).toMatch(
      /pad.enter (ring.angle )+ring.stop (strip.position )+strip.stop$/,
    );
    await whileLocked(() => pad.click(1).ring(10));
    expect(await app.take(/^(pad|ring)/)).toBe("pad.leave pad.enter");
  });
});

test("idling waits for input and for a visible inhibitor, and while locked tells nothing of the rhythm of keys", async () => {
  const { app, rig, window, compositor } = await open();
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance"] });
  onTestFinished(() => void vi.useRealTimers());
  const keyboard = rig.keyboard();
  const after = async (milliseconds) => (
    await app.sync(),
    vi.advanceTimersByTime(milliseconds),
    app.take(/^idle/)
  );
  app.spy("idle", app.bind(ExtIdleNotifierV1).getIdleNotification(100, app.seat));
  expect(await after(90)).toBe("");
  keyboard.tap("a");
  expect(await after(90)).toBe("");
  expect(await after(20)).toBe("idle.idled");
  app.bind(ZwpIdleInhibitManagerV1).createInhibitor(window.surface);
  keyboard.tap("a");
  expect(await after(5000)).toBe("idle.resumed");
  compositor.lock();
  expect(await after(2100)).toBe("idle.idled");
  keyboard.tap("a");
  expect(await after(1000)).toBe("idle.resumed");
  keyboard.tap("a");
  expect(await after(1000)).toBe("");
});

describe("an input method", () => {
  async function typing() {
    const desktop = await open();
    const { app, compositor } = desktop;
    const ime = await desktop.join();
    const method = ime.spy("method", ime.bind(ZwpInputMethodManagerV2).getInputMethod(ime.seat));
    const passer = ime.bind(ZwpVirtualKeyboardManagerV1).createVirtualKeyboard(ime.seat);
    const { fd, size } = sharedText(compositor.seat.keyboard.keymap);
    passer.keymap(1, fd, size);
    const grab = ime.spy("grab", method.grabKeyboard());
    const field = app.spy("field", app.bind(ZwpTextInputManagerV3).getTextInput(app.seat));
    field.enable();
    field.setCursorRectangle(10, 10, 2, 20);
    field.commit();
    await app.take();
    await ime.sync();
    return { ...desktop, ime, method, passer, grab, field, keyboard: desktop.rig.keyboard() };
  }

  test("gets the keys, passes some on, commits text, and shows its popup at the caret", async () => {
    const { app, ime, method, passer, keyboard, pixel } = await typing();
    keyboard.press("a");
    expect(await ime.take(/activate|grab.key$/)).toBe("method.activate grab.key");
    expect(await app.keys()).toBe("");
    for (const state of [1, 0]) passer.key(0, 30, state);
    method.commitString("あ");
    method.commit(1);
    const popup = ime.compositor.createSurface();
    method.getInputPopupSurface(popup);
    ime.draw(popup, 20, 20, BLUE);
    expect(await ime.take(/grab.key$/)).toBe("");
    expect(await app.keys()).toBe("+30 -30");
    expect(app.heard("field.commitString")).toEqual([["あ"]]);
    expect(app.heard("field.done")).toEqual([[1]]);
    expect(await pixel(160, 130)).toBe(BLUE);
  });

  test("gets nothing of a password, even from a locker that asks for text input, and can type nothing there", async () => {
    const { ime, locker, method, passer, keyboard, whileLocked, colours } = await typing();
    keyboard.press("a");
    await ime.take();
    await whileLocked(async () => {
      expect(await ime.take(/activate|grab.key$/)).toBe("grab.key method.deactivate");
      const field = locker.spy(
        "field",
        locker.bind(ZwpTextInputManagerV3).getTextInput(locker.seat),
      );
      field.enable();
      field.commit();
      await locker.sync();
      keyboard.release("a").type("B");
      passer.key(0, 50, 1);
      method.commitString("x");
      method.commit(2);
      expect(await ime.take()).toBe("");
      expect(await locker.keys()).toBe("+42 +48 -48 -42");
      expect(await locker.take(/^field/)).toBe("");
      expect(await colours()).toEqual([GREEN]);
    });
    keyboard.tap("c");
    expect(await ime.take(/grab.key$/)).toBe("grab.key grab.key");
  });

  test("what it has passed on is released by the lock, and never blocks the real key", async () => {
    const { app, ime, passer, grab, keyboard, whileLocked } = await typing();
    const send = (code, ...states) => (
      states.forEach((state) => passer.key(0, code, state)),
      ime.sync()
    );
    await send(29, 1);
    await whileLocked(() => send(29, 0));
    await send(28, 1);
    grab.release();
    await send(28, 1, 0);
    keyboard.tap("enter");
    expect(await app.keys()).toBe("+29 -29 +28 -28 +28 -28 +28 -28");
  });

  test("leaves no key down when it dies, and a second is turned away", async () => {
    const { app, ime, passer, locker } = await typing();
    locker.spy("method", locker.bind(ZwpInputMethodManagerV2).getInputMethod(locker.seat));
    expect(await locker.take(/method/)).toBe("method.unavailable");
    passer.key(0, 30, 1);
    await ime.sync();
    ime.connection.close();
    await app.until("keyboard.key", 2);
    expect(await app.keys()).toBe("+30 -30");
  });
});

test("while locked, a panel hears of no window and can do nothing to one", async () => {
  const { app, window, join, whileLocked } = await open();
  const panel = await join();
  panel.spy("list", panel.bind(ZwlrForeignToplevelManagerV1), {
    toplevel: (it) => panel.spy("entry", it),
  });
  await panel.sync();
  const [[entry]] = panel.heard("list.toplevel");
  await whileLocked(async () => {
    await panel.take();
    window.toplevel.setTitle("new");
    await app.sync();
    entry.close();
    expect(await panel.take()).toBe("");
    expect(await app.take(/close/)).toBe("");
  });
  expect(await panel.take(/title/)).toBe("entry.title");
});

test("text input follows the keyboard into a menu and a dialog, and back", async () => {
  const { join, pointAt } = await openDesktop();
  const app = await join();
  app.spy("field", app.bind(ZwpTextInputManagerV3).getTextInput(app.seat));
  const window = await app.window();
  pointAt(200, 150).click("left");
  const menu = await app.popup(window, { grab: true });
  menu.popup.destroy();
  const dialog = await app.window({ prepare: (it) => it.setParent(window.toplevel) });
  dialog.toplevel.destroy();
  await app.sync();
  expect(app.heard("field.enter").map(([surface]) => surface.objectId)).toEqual(
    [window, menu, window, dialog, window].map(({ surface }) => surface.objectId),
  );
});
