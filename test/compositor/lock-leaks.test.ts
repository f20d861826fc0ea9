// What an application could learn or change through a side channel while the session is locked.
import { openSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readSharedText, sharedText } from "../../src/wayland/index.js";
import { ZwpVirtualKeyboardManagerV1 } from "../../src/wayland/protocols/virtual-keyboard-unstable-v1.client.js";
import { WlDataDeviceManager } from "../../src/wayland/protocols/wayland.client.js";
import { ZwlrScreencopyManagerV1 } from "../../src/wayland/protocols/wlr-screencopy-unstable-v1.client.js";
import { ZwpPrimarySelectionDeviceManagerV1 } from "../../src/wayland/protocols/wp-primary-selection-unstable-v1.client.js";
import { atWork, coloursOf, withOnScreenKeyboard } from "../support/compositor.js";
import { tempFile } from "../support/helpers.js";
import { BLUE, GREEN, RED } from "../support/wayland-app.js";
import { message, soon } from "../support/wayland.js";
import { once } from "node:events";
import { createConnection } from "node:net";

describe("serials", () => {
  test("the reply to wl_display.sync does not count keys", async () => {
    const { compositor, locker, keyboard } = await atWork();
    const raw = createConnection(compositor.socket);
    const syncSerial = async (id) => {
      raw.write(message(1, 0, id));
      return (await once(raw, "data"))[0].readUInt32LE(8);
    };
    await locker.locked();
    const before = await syncSerial(2);
    keyboard.type("Secret");
    expect(await locker.keys()).toContain("+31");
    expect(await syncSerial(3)).toBe(before);
    raw.destroy();
  });

  test.each(["at the lock screen", "in another window"])(
    "a configure's serial does not count the input %s",
    async (where) => {
      const { app, locker, window, keyboard, pointAt } = await atWork();
      await (where === "at the lock screen" ? locker.locked() : locker.window());
      pointAt(200, 150);
      const configureSerial = async () => {
        window.toplevel.unsetMaximized();
        await app.sync();
        return app.heard("window-surface.configure").at(-1)[0];
      };
      const before = await configureSerial();
      keyboard.type("Secret");
      pointAt(201, 150).click();
      expect(await configureSerial()).toBe(before + 1);
    },
  );
});

describe.each([
  ["the clipboard", WlDataDeviceManager, "createDataSource", "getDataDevice"],
  ["the primary selection", ZwpPrimarySelectionDeviceManagerV1, "createSource", "getDevice"],
])("%s", (_, Manager, createSource, getDevice) => {
  function selectionOf(app) {
    const manager = app.bind(Manager);
    const device = app.spy("device", manager[getDevice](app.seat));
    return {
      async set(label) {
        const source = app.spy(label, manager[createSource]());
        source.offer("text/plain");
        device.setSelection(source, 0);
        await app.sync();
      },
      clear: () => device.setSelection(null, 0),
      async read() {
        await app.sync();
        app
          .heard("device.selection")
          .at(-1)[0]
          .receive("text/plain", openSync(tempFile(""), "w"));
        await app.sync();
      },
    };
  }

  test("it cannot be read while locked, through an offer from before", async () => {
    const { app, locker } = await atWork();
    const selection = selectionOf(app);
    await selection.set("owner");
    await selection.read();
    expect(app.heard("owner.send")).toHaveLength(1);
    await locker.locked();
    await selection.read();
    expect(app.heard("owner.send")).toHaveLength(1);
  });

  test("neither an application nor the locker can replace or clear it, and it is there after the unlock", async () => {
    const { app, locker } = await atWork();
    const selection = selectionOf(app);
    await selection.set("owner");
    const { object } = await locker.locked();
    await selection.set("intruder");
    await selectionOf(locker).set("intruder");
    selection.clear();
    await app.sync();
    object.unlockAndDestroy();
    await locker.sync();
    await selection.read();
    expect(await app.take(/^(owner|intruder)/)).toBe("intruder.cancelled owner.send");
  });
});

describe("screencopy", () => {
  test("it shows neither the on-screen keyboard nor the cursor while locked", async () => {
    const { app, locker, onScreenKeyboard, colours, pointAt } = await withOnScreenKeyboard();
    await onScreenKeyboard.layer({ layer: 3 }, BLUE);
    pointAt(10, 10);
    expect(coloursOf(await app.copyScreen("A", { cursor: 1 }))).toEqual(
      expect.arrayContaining([BLUE, RED, 0]),
    );
    await locker.locked();
    expect(await colours()).toContain(BLUE);
    expect(coloursOf(await app.copyScreen("A", { cursor: 1 }))).toEqual([GREEN]);
  });

  test.each([
    ["key", ({ keyboard }) => keyboard.tap("a")],
    ["touch", ({ rig }) => rig.touchscreen().tap(0.5, 0.5)],
    ["motion", ({ pointAt }) => pointAt(5, 5)],
  ])("it stops following the lock screen at the first %s, until the unlock", async (_, act) => {
    const desktop = await atWork();
    const { app, locker, colours } = desktop;
    const { object, covers } = await locker.locked();
    const showAndCopy = async (colour) => {
      locker.draw(covers[0].surface, 400, 300, colour);
      await locker.sync();
      expect(await colours()).toContain(colour);
      return coloursOf(await app.copyScreen("A"));
    };
    expect(await showAndCopy(0x111111)).toEqual([0x111111]);
    act(desktop);
    expect(await showAndCopy(0x00ffff)).toEqual([0x111111]);
    act(desktop);
    expect(await showAndCopy(0xffff00)).toEqual([0x111111]);
    object.unlockAndDestroy();
    await locker.sync();
    expect(coloursOf(await app.copyScreen("A"))).toContain(RED);
    await locker.locked();
    expect(coloursOf(await app.copyScreen("A"))).toEqual([GREEN]);
  });

  test("an output that changes or comes after the first key is copied as black", async () => {
    const { compositor, app, locker, keyboard } = await atWork();
    await locker.locked();
    keyboard.tap("a");
    compositor.configureOutput("A", { width: 200 });
    await locker.sync();
    expect(coloursOf(await app.copyScreen("A"))).toEqual([0]);
    compositor.addOutput({ name: "B", width: 40, height: 30 });
    await soon(() => expect(app.outputs.has("B")).toBe(true));
    expect(coloursOf(await app.copyScreen("B"))).toEqual([0]);
  });

  test("the releases that locking sends are no input, and a new locker does not make it follow again", async () => {
    const { app, locker, keyboard, join } = await atWork();
    keyboard.press("a");
    await locker.locked();
    expect(coloursOf(await app.copyScreen("A"))).toEqual([GREEN]);
    keyboard.tap("b");
    locker.connection.close();
    const next = await join();
    next.lock().cover("A", BLUE);
    await next.until("lock.locked");
    expect(coloursOf(await app.copyScreen("A"))).toEqual([GREEN]);
  });

  test("a copy that waits for damage is not woken by what a key draws", async () => {
    const { app, locker, keyboard, colours } = await atWork();
    const { object, covers } = await locker.locked();
    const manager = app.bind(ZwlrScreencopyManagerV1);
    const copy = () =>
      app
        .spy("copy", manager.captureOutput(0, app.outputs.get("A")))
        .copyWithDamage(app.buffer(400, 300));
    copy();
    await app.until("copy.ready");
    copy();
    await app.sync();
    for (const colour of [BLUE, RED]) {
      keyboard.tap("a");
      locker.draw(covers[0].surface, 400, 300, colour);
      await locker.sync();
      expect(await colours()).toEqual([colour]);
    }
    await app.copyScreen("A");
    expect(app.heard("copy.ready")).toHaveLength(1);
    object.unlockAndDestroy();
    await app.until("copy.ready", 2);
  });
});

test("a keymap that the on-screen keyboard uploads at the lock screen is sent to no application", async () => {
  const { compositor, app, locker, onScreenKeyboard } = await withOnScreenKeyboard();
  const keymapOf = (client) =>
    new Promise((resolve) =>
      client.seat
        .getKeyboard()
        .listen({ keymap: (_, file, size) => resolve(readSharedText(file.fd, size)) }),
    );
  await locker.locked();
  const { fd, size } = sharedText(
    compositor.seat.keyboard.keymap.replaceAll("English (US)", "Secret"),
  );
  const virtual = onScreenKeyboard
    .bind(ZwpVirtualKeyboardManagerV1)
    .createVirtualKeyboard(onScreenKeyboard.seat);
  virtual.keymap(1, fd, size);
  virtual.key(0, 30, 1);
  await locker.until("keyboard.key");
  expect(compositor.seat.keyboard.layouts).toEqual(["Secret"]);
  expect(await keymapOf(app)).toContain("English (US)");
});

test("where a new surface opens does not reveal the output that the pointer is on", async () => {
  const outputs = ["A", "B"].map((name) => ({ name, width: 400, height: 300, refresh: 1000 }));
  const { compositor, app, locker, pointAt } = await atWork({ outputs });
  await locker.locked();
  pointAt(500, 10);
  await app.window();
  expect(compositor.windows.map((it) => it.output.name)).toEqual(["A", "A"]);
});
