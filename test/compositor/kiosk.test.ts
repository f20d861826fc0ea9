// What a kiosk needs: room for the on-screen keyboard, and a cursor only while it is of use.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { kioskPolicy } from "../../src/compositor/index.js";
import { ZwpVirtualKeyboardManagerV1 } from "../../src/wayland/protocols/virtual-keyboard-unstable-v1.client.js";
import { BACKGROUND, openDesktop } from "../support/compositor.js";
import { scratch, tempFile } from "../support/helpers.js";
import { BLUE, GREEN, RED } from "../support/wayland-app.js";
import { soon } from "../support/wayland.js";

const ALONG_THE_BOTTOM = 2 | 4 | 8;
const SLIDE_Y = 2;

describe("the on-screen keyboard", () => {
  async function open(options = { policy: kioskPolicy }) {
    const desktop = await openDesktop(options);
    const [app, keys] = [await desktop.join(), await desktop.join()];
    keys.bind(ZwpVirtualKeyboardManagerV1).createVirtualKeyboard(keys.seat);
    return {
      ...desktop,
      app,
      keys,
      window: await app.window({ prepare: (it) => it.setFullscreen(null) }),
      lastSize: async () => (await app.sync(), app.heard("window.configure").at(-1).slice(0, 2)),
      async showKeyboard(layer = 2) {
        const shown = await keys.layer({
          layer,
          size: [0, 120],
          anchor: ALONG_THE_BOTTOM,
          zone: 120,
        });
        return () => (shown.layer.destroy(), keys.sync());
      },
    };
  }

  test.each([1, 2, 3])("on layer %i it is seen, and has room until it hides", async (layer) => {
    const { app, window, showKeyboard, lastSize, pixel } = await open();
    const hide = await showKeyboard(layer);
    expect(await lastSize()).toEqual([400, 180]);
    app.draw(window.surface, 400, 180);
    await app.sync();
    expect(await pixel(0, 0)).toBe(RED);
    expect(await pixel(0, 179)).toBe(RED);
    expect(await pixel(0, 180)).toBe(GREEN);
    await hide();
    expect(await lastSize()).toEqual([400, 300]);
  });

  test("a dialog moves out of its way, and back", async () => {
    const { app, window, showKeyboard, compositor } = await open();
    await app.window({ prepare: (it) => it.setParent(window.toplevel) });
    const dialog = compositor.windows[1];
    const hide = await showKeyboard();
    expect(dialog.area).toEqual({ x: 150, y: 80, width: 100, height: 100 });
    await hide();
    expect(dialog.area).toEqual({ x: 150, y: 100, width: 100, height: 100 });
  });

  test.each(["before", "after"])(
    "a tall dialog that opens %s it shrinks, and gets its size back",
    async (order) => {
      const { app, window, showKeyboard } = await open();
      const sizes = [];
      let hide = order === "after" && (await showKeyboard());
      const { surface, xdg } = app.xdgSurface("dialog");
      const configure = (...size) => size[0] > 0 && sizes.push(size.slice(0, 2));
      app.spy("dialog", xdg.getToplevel(), { configure }).setParent(window.toplevel);
      surface.commit();
      await app.sync();
      app.draw(surface, 100, 250);
      await app.sync();
      hide ||= await showKeyboard();
      await app.sync();
      expect(sizes.at(-1)).toEqual([100, 180]);
      app.draw(surface, 100, 180);
      await app.sync();
      await hide();
      await app.sync();
      expect(sizes.at(-1)).toEqual([100, 250]);
    },
  );

  test("a dialog cannot be minimised, since nothing could bring it back", async () => {
    const { app, window, compositor } = await open();
    (await app.window({ prepare: (it) => it.setParent(window.toplevel) })).toplevel.setMinimized();
    await app.sync();
    expect(compositor.windows[1].minimized).toBe(false);
  });

  test("a menu keeps clear of it, and stays open while a finger or a mouse types", async () => {
    const { app, keys, window, showKeyboard, pixel, rig, pointAt } = await open();
    const touchscreen = rig.touchscreen().tap(0.1, 0.1);
    await showKeyboard();
    const place = (it) => (it.setAnchorRect(0, 170, 1, 1), it.setConstraintAdjustment(SLIDE_Y));
    await app.popup(window, { grab: true, place });
    expect(await pixel(10, 179)).toBe(BLUE);
    expect(await pixel(10, 180)).toBe(GREEN);
    touchscreen.tap(0.5, 0.9);
    pointAt(200, 280).click();
    expect(await keys.take(/down|button/)).toBe("touch.down pointer.button pointer.button");
    expect(await app.take(/popupDone/)).toBe("");
  });

  test("outside a kiosk it is above a fullscreen window, which still covers a panel", async () => {
    const { showKeyboard, pixel, join, lastSize } = await open({});
    await showKeyboard();
    await (await join()).layer({ size: [0, 20], anchor: 1 | 4 | 8, zone: 20 }, BLUE);
    expect(await pixel(0, 299)).toBe(GREEN);
    expect(await pixel(0, 0)).toBe(RED);
    expect(await lastSize()).toEqual([400, 300]);
  });

  test.each(["the compositor", "another program"])(
    "wvkbd, started by %s, types into foot, which makes room for it",
    async (starter) => {
      const command = [
        "env",
        `XDG_RUNTIME_DIR=${scratch()}`,
        "wvkbd-mobintl",
        "-L",
        "240",
        "-H",
        "240",
      ];
      const { run, rig, compositor, pixel } = await openDesktop({
        outputs: [{ width: 800, height: 600, refresh: 200 }],
        policy: kioskPolicy,
        onScreenKeyboard: starter === "the compositor" ? command : undefined,
      });
      const touchscreen = rig.touchscreen();
      if (starter !== "the compositor") run(command[0], command.slice(1));
      const file = tempFile("");
      run("foot", ["-o", "colors.background=102030", "sh", "-c", `exec cat >${file}`]);
      const hasHeight = (height) =>
        soon(() => expect(compositor.windows[0]?.area).toEqual({ x: 0, y: 0, width: 800, height }));
      await hasHeight(360);
      expect(await pixel(400, 359)).toBe(0x102030);
      touchscreen.tap(0.1, 0.77).tap(0.95, 0.97);
      await soon(() => expect(readFileSync(file, "utf8")).toMatch(/^[a-z]\n$/));
      const { pid } = compositor.layerSurfaces[0].client;
      process.kill(pid, "SIGUSR1");
      await hasHeight(600);
      process.kill(pid, "SIGUSR2");
      await hasHeight(360);
    },
  );
});

describe("the cursor", () => {
  async function open() {
    const desktop = await openDesktop();
    const isShown = async () => (await desktop.colours()).some((it) => it !== BACKGROUND);
    return { ...desktop, isShown };
  }

  test("a touch hides it until a mouse moves, whatever else happens", async () => {
    const { rig, isShown, compositor } = await open();
    const mouse = rig.mouse().move(5, 5);
    const touchscreen = rig.touchscreen();
    expect(await isShown(), "after a motion").toBe(true);
    touchscreen.tap(0.2, 0.2);
    expect(await isShown(), "after a touch").toBe(false);
    rig.keyboard().tap("a");
    rig.mouse().unplug();
    compositor.seat.pointer.warp(50, 50);
    expect(await isShown(), "after a key, another mouse and a warp").toBe(false);
    mouse.move(1, 0);
    expect(await isShown(), "after the next motion").toBe(true);
  });

  test("a client's own is hidden too, and comes back", async () => {
    const { rig, join, pointAt, colours } = await open();
    const app = await join();
    await app.window();
    const mouse = pointAt(200, 150);
    rig.touchscreen().tap(0.5, 0.5);
    const cursor = app.compositor.createSurface();
    app.pointer.setCursor(0, cursor, 0, 0);
    app.draw(cursor, 4, 4, GREEN);
    await app.sync();
    expect(await colours()).toEqual([BACKGROUND, RED]);
    mouse.move(1, 0);
    expect(await colours()).toContain(GREEN);
  });

  test("there is none without a mouse, nor for an unused one beside a touchscreen", async () => {
    const { rig, isShown } = await open();
    expect(await isShown(), "with no device").toBe(false);
    const mouse = rig.mouse();
    expect(await isShown(), "with a mouse").toBe(true);
    mouse.move(1, 1).unplug();
    expect(await isShown(), "once it is unplugged").toBe(false);
    rig.mouse();
    rig.touchscreen();
    expect(await isShown(), "with a touchscreen and an unused mouse").toBe(false);
  });

  test("a pen shows it while the pen is near", async () => {
    const { rig, isShown } = await open();
    rig.touchscreen().tap(0.2, 0.2);
    const pen = rig.pen().moveTo(0.5, 0.5);
    expect(await isShown()).toBe(true);
    pen.leave();
    expect(await isShown()).toBe(false);
  });
});
