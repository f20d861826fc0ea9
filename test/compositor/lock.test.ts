import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { SessionLock } from "../../src/compositor/lock/session-lock.js";
import { openInput } from "../../src/index.js";
import { sharedText } from "../../src/wayland/index.js";
import { WpViewporter } from "../../src/wayland/protocols/viewporter.client.js";
import { ZwpVirtualKeyboardManagerV1 } from "../../src/wayland/protocols/virtual-keyboard-unstable-v1.client.js";
import {
  WlDataDeviceManager,
  WlSubcompositor,
} from "../../src/wayland/protocols/wayland.client.js";
import { ZwlrVirtualPointerManagerV1 } from "../../src/wayland/protocols/wlr-virtual-pointer-unstable-v1.client.js";
import { presses } from "../seat/support.js";
import { atWork, BACKGROUND, coloursOf, withOnScreenKeyboard } from "../support/compositor.js";
import { scratch, spyOn } from "../support/helpers.js";
import { BLUE, GREEN, RED } from "../support/wayland-app.js";
import { soon } from "../support/wayland.js";

const ABANDONED = 0x4a1010;
const TWO = ["A", "B"].map((name) => ({ name, width: 400, height: 300, refresh: 1000 }));

describe("locking", () => {
  test("it hides everything at once, says `locked` when every output shows the locker, and unlocking brings it back", async () => {
    const { compositor, app, locker, window, keyboard, colours } = await atWork({ outputs: TWO });
    const { object, cover } = locker.lock();
    cover("A", GREEN);
    await locker.sync();
    await locker.sync();
    expect(compositor.locked).toBe(true);
    expect(await colours("A")).toEqual([GREEN]);
    expect(await colours("B")).toEqual([0]);
    expect(locker.heard("lock.locked")).toEqual([]);
    cover("B", BLUE);
    await locker.until("lock.locked");
    keyboard.tap("a");
    object.unlockAndDestroy();
    await locker.sync();
    keyboard.tap("b");
    expect(await locker.keys()).toBe("+30 -30");
    expect(await app.keys()).toBe("+48 -48");
    expect(await colours("A")).toEqual([BACKGROUND, RED]);
    expect((await app.focus()) === window.surface, "window has the focus").toBe(true);
    expect(locker.heard("lock.finished")).toEqual([]);
  });

  test("a locker that draws nothing is told `locked` all the same", async () => {
    const { locker, colours } = await atWork();
    locker.lock();
    await soon(() => expect(locker.heard("lock.locked")).toHaveLength(1));
    expect(await colours()).toEqual([0]);
  });

  test("the lock is established, which lets the machine sleep, only while a locker that was told `locked` holds it", async () => {
    const claim = spyOn(SessionLock.prototype, "claim");
    const { locker } = await atWork();
    const { cover } = locker.lock();
    await locker.sync();
    const [lock] = claim.mock.contexts;
    expect(lock.established, "before `locked`").toBe(false);
    cover("A", GREEN);
    await locker.until("lock.locked");
    expect(lock.established, "after `locked`").toBe(true);
    locker.connection.close();
    await soon(() => expect(lock.established, "after the locker has gone").toBe(false));
  });

  test("the deadline for the locker's surfaces ends with `locked`", async () => {
    const { compositor, locker } = await atWork();
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"], shouldAdvanceTime: true });
    onTestFinished(() => void vi.useRealTimers());
    const { object } = await locker.locked();
    vi.advanceTimersByTime(5000);
    object.unlockAndDestroy();
    await locker.sync();
    expect(compositor.locked).toBe(false);
  });

  test("`locked` waits for a slow monitor to show a locked frame", async () => {
    const { compositor, locker } = await atWork({ outputs: [TWO[0], { ...TWO[1], refresh: 2 }] });
    const order = [];
    const locked = locker.locked().then(() => order.push("locked"));
    await locker.sync();
    await compositor.screenshot("B").then(() => order.push("drawn"));
    await locked;
    expect(order).toEqual(["drawn", "locked"]);
  });

  test("what is held is released, touches are cancelled, and menus and drags end", async () => {
    const { compositor, rig, app, locker, window, keyboard, pointAt } = await atWork();
    const device = app.spy("data", app.bind(WlDataDeviceManager).getDataDevice(app.seat));
    const source = app.spy("source", app.bind(WlDataDeviceManager).createDataSource());
    pointAt(200, 150).click();
    await app.popup(window, { grab: true });
    keyboard.press("leftshift").press("a");
    rig.touchscreen().touch([0.5, 0.5]);
    pointAt(220, 180).press("left");
    await app.sync();
    device.startDrag(source, window.surface, null, app.heard("pointer.button").at(-1)[0]);
    expect(await app.take(/data.enter/)).toBe("data.enter");
    await locker.locked();
    await app.sync();
    const names = app.log.map((it) => it.name);
    expect(names).toEqual(
      expect.arrayContaining([
        "data.leave",
        "source.cancelled",
        "popup.popupDone",
        "touch.cancel",
        "keyboard.leave",
      ]),
    );
    expect(names).not.toContain("data.drop");
    expect(compositor.seat.keyboard.modifiers.active).toEqual([]);
    expect(await app.focus()).toBeUndefined();
    expect(await app.focus("pointer")).toBeUndefined();
    expect(locker.heard("keyboard.enter")[0][2]).toHaveLength(0);
  });

  test("a key that is down on either side never ends on the other", async () => {
    const { app, locker, keyboard } = await atWork();
    keyboard.press("a");
    const { object } = await locker.locked();
    keyboard.release("a").press("enter");
    object.unlockAndDestroy();
    await locker.sync();
    keyboard.wait(2000).release("enter");
    expect(await app.keys()).toBe("+30 -30");
    expect(await locker.keys()).toBe("+28 -28");
    expect(app.heard("keyboard.enter").at(-1)[2].length).toBe(0);
  });

  test("the first lock surface has the keyboard, until another is clicked", async () => {
    const { locker, pointAt } = await atWork({ outputs: TWO });
    const { covers } = await locker.locked();
    const index = async () => covers.map((it) => it.surface).indexOf(await locker.focus());
    const first = await index();
    pointAt(500, 10).click();
    expect(first).toBe(0);
    expect(await index()).toBe(1);
  });

  test("a lock surface that is destroyed or see-through shows a solid colour, and one whose output changes is configured again", async () => {
    const { compositor, locker, colours } = await atWork();
    const {
      covers: [{ surface, role }],
      cover,
    } = await locker.locked();
    locker.draw(surface, 400, 300, 0, true);
    await locker.sync();
    expect(await colours()).toEqual([0]);
    role.destroy();
    cover("A", BLUE);
    compositor.configureOutput("A", { scale: 2, transform: "90" });
    await soon(async () =>
      expect({
        size: locker.heard("cover.configure").at(-1).slice(1),
        colours: await colours(),
      }).toEqual({ size: [150, 200], colours: [BLUE] }),
    );
  });

  test("an output that comes is blank until it is covered, and with none at all nothing gets input", async () => {
    const { compositor, app, locker, keyboard, colours, pointAt } = await atWork();
    compositor.removeOutput("A");
    await locker.sync();
    const { cover } = await locker.locked();
    await app.take();
    keyboard.type("rm");
    pointAt(200, 150).click();
    compositor.addOutput(TWO[1]);
    // Greys are the cursor's.
    const hues = (await colours()).filter((it) => it % 0x010101 !== 0);
    expect(hues).toEqual([]);
    expect(await app.take(/keyboard|pointer/)).toBe("");
    await soon(() => expect(locker.outputs.has("B")).toBe(true));
    cover("B", GREEN);
    await soon(async () => expect(await colours()).toContain(GREEN));
  });

  test("nothing that opens under the lock is seen or gets the keyboard", async () => {
    const { app, locker, keyboard, colours, window } = await atWork();
    await locker.locked();
    await app.take();
    await app.layer({ layer: 3, keyboard: 1 }, BLUE);
    await app.window({ prepare: (it) => it.setFullscreen(null) });
    app.draw(window.surface, 100, 100, BLUE);
    keyboard.tap("a");
    expect(await app.take(/keyboard/)).toBe("");
    expect(await colours()).toEqual([GREEN]);
    expect(await locker.keys()).toBe("+30 -30");
  });

  test("a picture that pixman cannot draw leaves nothing from before the lock", async () => {
    const { locker, colours } = await atWork();
    const child = locker.compositor.createSurface();
    const { surface } = locker.lock().cover("A", GREEN);
    locker.bind(WlSubcompositor).getSubsurface(child, surface).setPosition(200, 150);
    locker.bind(WpViewporter).getViewport(child).setDestination(1, 1);
    locker.draw(child, 16_384, 2, BLUE);
    await locker.until("lock.locked");
    expect(await colours()).toEqual([0, GREEN]);
  });

  test("a menu that grabs again and again cannot keep the pointer from the locker", async () => {
    const { app, locker, window, pointAt } = await atWork();
    pointAt(200, 150).click();
    const { surface, xdg, shell } = app.xdgSurface("popup");
    const positioner = shell.createPositioner();
    positioner.setSize(9, 9);
    positioner.setAnchorRect(0, 0, 1, 1);
    const popup = xdg.getPopup(window.xdg, positioner);
    for (let count = 0; count < 3; count++) popup.grab(app.seat, 0);
    surface.commit();
    await app.sync();
    const { covers } = await locker.locked();
    expect((await locker.focus("pointer")) === covers[0].surface).toBe(true);
  });

  test("a locker is offered no clipboard", async () => {
    const { app, locker } = await atWork();
    const source = app.bind(WlDataDeviceManager).createDataSource();
    source.offer("text/plain");
    app.bind(WlDataDeviceManager).getDataDevice(app.seat).setSelection(source, 0);
    locker.spy("data", locker.bind(WlDataDeviceManager).getDataDevice(locker.seat));
    await app.sync();
    await locker.locked();
    expect(await locker.take(/data|keyboard.enter/)).toBe("keyboard.enter");
  });
});

describe("lock surfaces", () => {
  test.each([
    ["it is destroyed", ({ role }) => role.destroy()],
    ["its output goes", (_, compositor) => compositor.removeOutput("B")],
  ])("the keyboard passes from the clicked one to another when %s", async (_, remove) => {
    const { compositor, locker, keyboard, pointAt, colours } = await atWork({ outputs: TWO });
    const { covers } = await locker.locked();
    pointAt(500, 10).click();
    expect((await locker.focus()) === covers[1].surface, "the clicked one has it").toBe(true);
    expect(await colours("A"), "the other is still shown").toEqual([GREEN]);
    remove(covers[1], compositor);
    await locker.sync();
    expect((await locker.focus()) === covers[0].surface, "the other has it").toBe(true);
    keyboard.tap("a");
    expect(await locker.keys()).toBe("+30 -30");
  });

  test("one that is destroyed is no longer shown, and its wl_surface may be a lock surface again", async () => {
    const { locker, colours } = await atWork();
    const { object } = locker.lock();
    const [surface, output] = [locker.compositor.createSurface(), locker.outputs.get("A")];
    object.getLockSurface(surface, output).destroy();
    const role = locker.spy("cover", object.getLockSurface(surface, output));
    await locker.sync();
    role.ackConfigure(locker.heard("cover.configure")[0][0]);
    locker.draw(surface, 400, 300, BLUE);
    expect(await locker.fault()).toBe("none");
    expect(await colours()).toEqual([BLUE]);
    role.destroy();
    await locker.sync();
    expect(await colours()).toEqual([0]);
  });

  test("one for an output that has gone is configured, and never shown or focused", async () => {
    const { compositor, locker, colours } = await atWork({ outputs: TWO });
    const { object, cover } = locker.lock();
    const gone = locker.outputs.get("B");
    const surface = locker.compositor.createSurface();
    compositor.removeOutput("B");
    const role = locker.spy("late", object.getLockSurface(surface, gone));
    await locker.sync();
    const [[serial, width, height]] = locker.heard("late.configure");
    expect({ width, height }).toEqual({ width: 1, height: 1 });
    role.ackConfigure(serial);
    locker.draw(surface, 1, 1, RED);
    const shown = cover("A", GREEN);
    await locker.until("lock.locked");
    expect(await colours()).toEqual([GREEN]);
    expect((await locker.focus()) === shown.surface, "the shown one has the keyboard").toBe(true);
    role.destroy();
    expect(await locker.fault()).toBe("none");
  });

  test("one is not configured again when its output only moves", async () => {
    const { compositor, locker } = await atWork();
    await locker.locked();
    compositor.configureOutput("A", { x: 50 });
    await locker.sync();
    expect(locker.heard("cover.configure")).toHaveLength(1);
  });

  test("one is drawn once, however often it is committed or clicked", async () => {
    const { locker, pointAt, pixel } = await atWork();
    const [{ surface }] = (await locker.locked()).covers;
    for (let count = 0; count < 3; count++) {
      locker.draw(surface, 400, 300, 0x80008000, true);
      await locker.sync();
      pointAt(200, 150).click();
    }
    expect(await pixel(0, 0)).toBe(0x008000);
  });

  test("a click on the on-screen keyboard leaves the keys with the locker", async () => {
    const { locker, onScreenKeyboard, keyboard, pointAt } = await withOnScreenKeyboard();
    await onScreenKeyboard.layer({ layer: 3, size: [100, 100] }, BLUE);
    await locker.locked();
    pointAt(200, 150).click();
    keyboard.tap("a");
    expect(await onScreenKeyboard.take(/button|keyboard.(enter|key)$/)).toBe(
      "pointer.button pointer.button",
    );
    expect(await locker.keys()).toBe("+30 -30");
  });

  test("they are left by the keyboard and the pointer on unlocking", async () => {
    const { locker, pointAt } = await atWork();
    const { object } = await locker.locked();
    pointAt(10, 10);
    await locker.take();
    object.unlockAndDestroy();
    expect(await locker.take(/leave/)).toBe("pointer.leave keyboard.leave");
  });
});

describe("who unlocks", () => {
  test("a second locker is told `finished`, its surfaces are not shown, and it cannot unlock", async () => {
    const { compositor, app, locker, colours } = await atWork();
    await locker.locked();
    const second = app.lock();
    second.cover("A", RED);
    await app.sync();
    expect(await app.take(/^lock/)).toBe("lock.finished");
    expect(await colours()).toEqual([GREEN]);
    second.object.unlockAndDestroy();
    expect(await app.fault()).toBe(" 1");
    expect(compositor.locked).toBe(true);
  });

  test("a refused lock may be destroyed, and leaves the holder as it is", async () => {
    const { app, locker, colours } = await atWork();
    await locker.locked();
    app.lock().object.destroy();
    expect(await app.fault()).toBe("none");
    expect(await colours()).toEqual([GREEN]);
  });

  test.each([
    ["dies", (locker) => locker.connection.close(), true],
    ["destroys its lock", (_, lock) => lock.object.destroy(), true],
    ["gives up before `locked`", (_, lock) => lock.object.destroy(), false],
    ["unlocks before `locked`", (_, lock) => lock.object.unlockAndDestroy(), false],
  ])(
    "when the locker %s it stays locked and opaque, and another can take over",
    async (_, end, confirmed) => {
      const { compositor, app, locker, keyboard, colours, join } = await atWork();
      end(locker, confirmed ? await locker.locked() : locker.lock());
      await soon(async () => expect(await colours()).toEqual([ABANDONED]));
      keyboard.tap("a");
      const next = await join();
      (await next.locked()).object.unlockAndDestroy();
      await next.sync();
      expect(compositor.locked).toBe(false);
      expect(await app.keys()).toBe("");
    },
  );

  test("started locked, it never shows a window", async () => {
    const { app, colours, keyboard } = await atWork({ locked: true });
    keyboard.tap("a");
    expect(await colours()).toEqual([0]);
    expect(await app.take(/keyboard.(enter|key)$/)).toBe("");
  });
});

describe("the nine errors", () => {
  const [LOCK, SURFACE] = ["ext_session_lock_v1", "ext_session_lock_surface_v1"];
  const acked = async (app) => {
    const made = app.lock().cover("A");
    await app.sync();
    const [[serial]] = app.heard("cover.configure");
    made.role.ackConfigure(serial);
    return { ...made, serial };
  };
  // libwayland cannot name an object that the client has destroyed.
  test.each([
    ["invalid_destroy", " 0", async (app) => (await app.locked()).object.destroy()],
    ["invalid_unlock", " 1", (app) => app.lock().object.unlockAndDestroy()],
    [
      "role",
      `${LOCK} 2`,
      (app) => {
        const [child, parent] = [0, 1].map(() => app.compositor.createSurface());
        app.bind(WlSubcompositor).getSubsurface(child, parent);
        app.lock().object.getLockSurface(child, app.outputs.get("A"));
      },
    ],
    [
      "role, for a surface whose earlier role object is destroyed",
      `${LOCK} 2`,
      (app) => {
        const [child, parent] = [0, 1].map(() => app.compositor.createSurface());
        app.bind(WlSubcompositor).getSubsurface(child, parent).destroy();
        app.lock().object.getLockSurface(child, app.outputs.get("A"));
      },
    ],
    [
      "duplicate_output",
      `${LOCK} 3`,
      (app) => {
        const { cover } = app.lock();
        cover("A");
        cover("A");
      },
    ],
    [
      "already_constructed",
      `${LOCK} 4`,
      (app) => {
        const surface = app.compositor.createSurface();
        surface.attach(app.buffer(1, 1), 0, 0);
        app.lock().object.getLockSurface(surface, app.outputs.get("A"));
      },
    ],
    [
      "commit_before_first_ack",
      `${SURFACE} 0`,
      (app) => app.draw(app.lock().cover("A").surface, 400, 300),
    ],
    ["null_buffer", `${SURFACE} 1`, async (app) => (await acked(app)).surface.commit()],
    [
      "dimensions_mismatch",
      `${SURFACE} 2`,
      async (app) => app.draw((await acked(app)).surface, 400, 299),
    ],
    ["invalid_serial", `${SURFACE} 3`, (app) => app.lock().cover("A").role.ackConfigure(0)],
    [
      "invalid_serial, for one that is used twice",
      `${SURFACE} 3`,
      (app) => acked(app).then(({ role, serial }) => role.ackConfigure(serial)),
    ],
  ])("%s", async (_, fault, misbehave) => {
    const { compositor, locker, colours } = await atWork();
    await misbehave(locker);
    expect(await locker.fault()).toEqual(fault);
    expect(compositor.locked).toBe(true);
    expect(await colours()).toEqual([ABANDONED]);
  });

  test("an older configure may be skipped, but not acknowledged after a newer one", async () => {
    const { compositor, locker } = await atWork();
    const { role } = locker.lock().cover("A");
    await locker.sync();
    compositor.configureOutput("A", { width: 200 });
    await locker.sync();
    const [[older], [newer]] = locker.heard("cover.configure");
    role.ackConfigure(newer);
    expect(await locker.fault()).toBe("none");
    role.ackConfigure(older);
    expect(await locker.fault()).toBe(`${SURFACE} 3`);
  });
});

describe("the other ways in and out", () => {
  test("screencopy gives the locked frame", async () => {
    const { app, locker } = await atWork();
    expect(coloursOf(await app.copyScreen("A"))).toContain(RED);
    await locker.locked();
    expect(coloursOf(await app.copyScreen("A"))).toEqual([GREEN]);
  });

  test("virtual input is dropped, and neither its modifiers nor its keymap outlast the locking", async () => {
    const { compositor, app, locker } = await atWork();
    const keyboard = app.bind(ZwpVirtualKeyboardManagerV1).createVirtualKeyboard(app.seat);
    const pointer = app.bind(ZwlrVirtualPointerManagerV1).createVirtualPointer(null);
    const { fd, size } = sharedText(
      compositor.seat.keyboard.keymap.replaceAll("English (US)", "Other"),
    );
    const act = () => {
      keyboard.modifiers(4, 0, 0, 0);
      keyboard.key(0, 30, 1);
      pointer.button(0, 272, 1);
      pointer.frame();
      return app.sync();
    };
    keyboard.keymap(1, fd, size);
    await act();
    expect(compositor.seat.keyboard).toMatchObject({
      layouts: ["Other"],
      modifiers: { active: ["Ctrl"] },
    });
    const { object } = await locker.locked();
    await act();
    expect(compositor.seat.keyboard).toMatchObject({
      layouts: ["English (US)"],
      modifiers: { active: [] },
    });
    expect(await locker.take(/key$|button/)).toBe("");
    object.unlockAndDestroy();
    await locker.sync();
    await act();
    expect(await app.keys()).toBe("+30 -30 +30");
  });

  test("bindings and observers are cut off, but for a binding that is marked", async () => {
    const { compositor, locker, keyboard, rig } = await atWork({ access: () => ({ keys: true }) });
    const [fired, observed, consumed] = [[], [], []];
    compositor.seat.bind("swipe-3-left", () => fired.push("swipe"));
    compositor.seat.bind("F5", () => fired.push("marked"), { whileLocked: true });
    compositor.seat.addConsumer((it) => consumed.push(it));
    const observer = await openInput({
      platform: "remote",
      options: { socket: compositor.socket },
      onEvent: (it) => observed.push(it),
    });
    onTestFinished(() => observer.close());
    const { object } = await locker.locked();
    rig.touchpad().swipe("left");
    keyboard.tap("f5").tap("a");
    object.unlockAndDestroy();
    await locker.sync();
    keyboard.tap("b");
    await soon(() => expect(presses(observed)).toBe("+B -B"));
    expect(fired).toEqual(["marked"]);
    expect(presses(consumed)).toBe("+B -B");
  });

  test("Super+L starts the locker, which is started again five times and no more, until that is asked for anew", async () => {
    const file = path.join(scratch(), "starts");
    const { compositor, keyboard, logger, locker } = await atWork({
      locker: ["sh", "-c", `echo >>${file}`],
    });
    const starts = () => readFileSync(file, "utf8").length;
    for (const round of [1, 2]) {
      keyboard.press("leftmeta").tap("l").release("leftmeta");
      await soon(() => expect(logger.lines.error).toHaveLength(round));
      expect(starts()).toEqual(6 * round);
      expect(compositor.locked).toBe(true);
    }
    (await locker.locked()).object.unlockAndDestroy();
    await locker.sync();
    await compositor.screenshot();
    expect(starts()).toBe(12);
    expect(compositor.locked).toBe(false);
  });
});
