// xdg-activation, keyboard-shortcuts-inhibit and cursor-shape.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import fc from "fast-check";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { WpCursorShapeManagerV1 } from "../../src/wayland/protocols/cursor-shape-v1.client.js";
import { ZwpKeyboardShortcutsInhibitManagerV1 } from "../../src/wayland/protocols/keyboard-shortcuts-inhibit-unstable-v1.client.js";
import { ZwpTabletManagerV2 } from "../../src/wayland/protocols/tablet-unstable-v2.client.js";
import { XdgActivationV1 } from "../../src/wayland/protocols/xdg-activation-v1.client.js";
import { atWork } from "../support/compositor.js";
import { spyOn } from "../support/helpers.js";

const COLOURS = { left_ptr: 0x111111, "ew-resize": 0x222222, xterm: 0x333333 };

// Each cursor of this theme is an Xcursor file of one pixel. libXcursor reads the path only once.
beforeAll(() => {
  const folder = mkdtempSync(`${tmpdir()}/tsinput-test-`);
  mkdirSync(`${folder}/default/cursors`, { recursive: true });
  for (const [name, colour] of Object.entries(COLOURS)) {
    const [header, contents] = [
      [0x72756358, 16, 0x10000, 1],
      [0xfffd0002, 24, 28],
    ];
    const image = [36, 0xfffd0002, 24, 1, 1, 1, 0, 0, 0, 0xff000000 + colour];
    writeFileSync(
      `${folder}/default/cursors/${name}`,
      Uint32Array.of(...header, ...contents, ...image),
    );
  }
  vi.stubEnv("XCURSOR_PATH", folder).stubEnv("XCURSOR_THEME", "default");
  return () => rmSync(folder, { recursive: true });
});

describe("xdg-activation", () => {
  /** The launcher's window is in front, and has the focus. */
  async function open() {
    const desktop = await atWork();
    const { app, window, join } = desktop;
    const launcher = await join();
    await launcher.window({ width: 50, height: 50 });
    async function tokenOf(client, event) {
      await client.sync();
      const token = client.spy("token", client.bind(XdgActivationV1).getActivationToken());
      if (event) token.setSerial(client.heard(event).at(-1)[0], client.seat);
      token.commit();
      await client.sync();
      return client.heard("token.done").at(-1)[0];
    }
    async function activates(token) {
      app.bind(XdgActivationV1).activate(token, window.surface);
      return (await app.focus()) === window.surface;
    }
    return { ...desktop, launcher, tokenOf, activates };
  }

  function skip(milliseconds) {
    const now = performance.now.bind(performance);
    spyOn(performance, "now").mockImplementation(() => now() + milliseconds);
  }

  test.each([
    ["keyboard.key", ({ keyboard }) => keyboard.tap("enter")],
    ["pointer.button", ({ pointAt }) => pointAt(200, 150).click()],
    ["touch.down", ({ rig }) => rig.touchscreen().tap(0.5, 0.5)],
  ])("the serial of %s gives a token that works once", async (event, act) => {
    const desktop = await open();
    const { launcher, tokenOf, activates, compositor } = desktop;
    act(desktop);
    const token = await tokenOf(launcher, event);
    expect(await activates(token)).toBe(true);
    compositor.act("next-window");
    expect(await activates(token)).toBe(false);
  });

  test("no other serial does: none, an enter, a virtual key, a former focus's or an old one", async () => {
    const { launcher, app, tokenOf, activates, keyboard, run, compositor } = await open();
    expect(await activates("invented")).toBe(false);
    await run("wtype", ["a"]).ended();
    expect(await activates(await tokenOf(launcher, "keyboard.key")), "virtual").toBe(false);
    compositor.act("next-window");
    keyboard.tap("a");
    compositor.act("next-window");
    keyboard.tap("a");
    expect(await activates(await tokenOf(app, "keyboard.key")), "former focus").toBe(false);
    expect(await activates(await tokenOf(launcher)), "no serial").toBe(false);
    expect(await activates(await tokenOf(launcher, "keyboard.enter")), "enter").toBe(false);
    skip(6000);
    expect(await activates(await tokenOf(launcher, "keyboard.key")), "old").toBe(false);
  });

  test.each([
    ["half a minute", () => skip(31_000)],
    [
      "typing elsewhere",
      async ({ join, keyboard }) => (await (await join()).window()) && keyboard.tap("a"),
    ],
    [
      "a lock",
      async ({ locker }) => ((await locker.locked()).object.unlockAndDestroy(), locker.sync()),
    ],
  ])("a token does not outlast %s", async (_, between) => {
    const desktop = await open();
    desktop.keyboard.tap("enter");
    const token = await desktop.tokenOf(desktop.launcher, "keyboard.key");
    await between(desktop);
    expect(await desktop.activates(token)).toBe(false);
  });

  test("a program that the compositor starts gets a token, which takes nothing from the lock", async () => {
    const { run, activates, locker, keyboard } = await open();
    const spawned = async () =>
      (await run("printenv", ["XDG_ACTIVATION_TOKEN"]).ended()).stdout.trim();
    const { object } = await locker.locked();
    const [during, after] = [await spawned(), await spawned()];
    expect(await activates(during)).toBe(false);
    keyboard.tap("a");
    expect(await locker.keys()).toBe("+30 -30");
    object.unlockAndDestroy();
    await locker.sync();
    expect(await activates(after)).toBe(false);
    expect(await activates(await spawned())).toBe(true);
  });

  test("a token is committed once", async () => {
    const { app } = await open();
    const token = app.bind(XdgActivationV1).getActivationToken();
    token.commit();
    token.setAppId("late");
    expect(await app.fault()).toBe("xdg_activation_token_v1 0");
  });
});

describe("keyboard-shortcuts-inhibit", () => {
  const inhibit = (app, surface) =>
    app.spy(
      "inhibitor",
      app.bind(ZwpKeyboardShortcutsInhibitManagerV1).inhibitShortcuts(surface, app.seat),
    );

  test("the focused surface gets a binding's keys, and a second inhibitor is an error", async () => {
    const { app, window, compositor, keyboard, join } = await atWork();
    const handler = vi.fn();
    compositor.seat.bind("F1", handler);
    inhibit(app, window.surface);
    await app.sync();
    keyboard.tap("f1");
    expect(await app.keys()).toBe("+59 -59");
    expect(handler).not.toHaveBeenCalled();
    await (await join()).window();
    keyboard.tap("f1");
    expect(handler).toHaveBeenCalledOnce();
    compositor.act("next-window");
    expect(await app.take(/inhibitor/)).toBe("inhibitor.active inhibitor.active");
    inhibit(app, window.surface);
    expect(await app.fault()).toBe("zwp_keyboard_shortcuts_inhibit_manager_v1 0");
  });

  test("the lock action and the bindings that work while locked are not inhibited, nor by a locker", async () => {
    const config = { binding: [{ on: "F2", action: "lock" }] };
    const { app, window, compositor, keyboard, locker } = await atWork({
      seat: { systemDefaults: false, config },
    });
    const switchVt = vi.fn();
    compositor.seat.bind("F3", switchVt, { whileLocked: true });
    inhibit(app, window.surface);
    await app.sync();
    keyboard.tap("f3").tap("f2");
    expect(compositor.locked).toBe(true);
    inhibit(locker, (await locker.locked()).covers[0].surface);
    expect(await locker.take(/inhibitor/)).toBe("");
    keyboard.tap("f3");
    expect(switchVt).toHaveBeenCalledTimes(2);
    for (const it of [app, locker]) expect(await it.keys()).toBe("");
  });

  test("no key sticks, whenever the inhibitor comes and goes", async () => {
    const { app, window, compositor, keyboard } = await atWork();
    for (const trigger of ["F1", "Alt+Tab"]) compositor.seat.bind(trigger, () => undefined);
    let inhibitor;
    const steps = fc.array(fc.constantFrom("f1", "leftalt", "tab", "toggle"), { minLength: 8 });
    const property = fc.asyncProperty(steps, async (names) => {
      const down = new Set();
      for (const name of names) {
        if (name === "toggle")
          inhibitor = inhibitor ? inhibitor.destroy() : inhibit(app, window.surface);
        else if (down.delete(name)) keyboard.release(name);
        else {
          keyboard.press(name);
          down.add(name);
        }
        await app.sync();
      }
      for (const name of down) keyboard.release(name);
      const keys = (await app.keys()).split(" ");
      for (const code of ["59", "56", "15"])
        expect(keys.flatMap((it) => (it.slice(1) === code ? it[0] : [])).join("")).toMatch(
          /^(\+-)*$/,
        );
    });
    await fc.assert(property, { numRuns: 30 });
    expect(await app.keys()).toContain("+59");
  });
});

describe("cursor-shape", () => {
  const [TEXT, EW_RESIZE, ZOOM_IN] = [9, 26, 33];

  test("a pointer and a pen show the theme's cursor, by its CSS or X11 name or else the arrow", async () => {
    const { app, pointAt, colours, rig } = await atWork();
    const manager = app.bind(WpCursorShapeManagerV1);
    async function shown(device, shape) {
      device.setShape(0, shape);
      await app.sync();
      const all = await colours();
      return Object.keys(COLOURS)
        .filter((it) => all.includes(COLOURS[it]))
        .join();
    }
    const pointer = manager.getPointer(app.pointer);
    pointAt(200, 150);
    expect(await shown(pointer, EW_RESIZE)).toBe("ew-resize");
    expect(await shown(pointer, ZOOM_IN)).toBe("left_ptr");
    expect(await shown(pointer, TEXT)).toBe("xterm");
    pointAt(10, 10);
    expect(await shown(pointer, TEXT), "without the focus").toBe("left_ptr");

    app.spy("tablets", app.bind(ZwpTabletManagerV2).getTabletSeat(app.seat));
    await app.sync();
    const pen = rig.pen().moveTo(0.5, 0.5);
    await app.sync();
    const tool = manager.getTabletToolV2(app.heard("tablets.toolAdded")[0][0]);
    expect(await shown(tool, TEXT)).toBe("xterm");
    pen.leave();
    expect(await shown(tool, EW_RESIZE), "out of proximity").not.toBe("ew-resize");
    tool.setShape(0, 0);
    expect(await app.fault()).toBe("wp_cursor_shape_device_v1 1");
  });
});
