import { describe, expect, test } from "vitest";
import { kioskPolicy } from "../../src/compositor/index.js";
import { WlSubcompositor } from "../../src/wayland/protocols/wayland.client.js";
import { ZxdgDecorationManagerV1 } from "../../src/wayland/protocols/xdg-decoration-unstable-v1.client.js";
import { XdgWmBase } from "../../src/wayland/protocols/xdg-shell.client.js";
import { openDesktop } from "../support/compositor.js";
import { BLUE, GREEN, RED } from "../support/wayland-app.js";

async function open(options?) {
  const desktop = await openDesktop(options);
  const app = await desktop.join();
  const lastSize = async () => (await app.sync(), app.heard("window.configure").at(-1).slice(0, 2));
  return {
    ...desktop,
    app,
    lastSize,
    area: (index = 0) => Object.values(desktop.compositor.windows[index].area),
  };
}

describe("windows", () => {
  test("one opens in the middle, is maximised and made fullscreen, and comes back to its size and place", async () => {
    const { app, area, lastSize, pixel } = await open();
    const { surface, toplevel } = await app.window();
    const after = async (request, size?) => {
      request();
      app.draw(surface, ...(size ?? []), ...(await lastSize()).slice(size ? 2 : 0));
      await app.sync();
      return area();
    };
    expect(area()).toEqual([150, 100, 100, 100]);
    expect(await after(() => toplevel.setMaximized())).toEqual([0, 0, 400, 300]);
    expect(await after(() => toplevel.unsetMaximized())).toEqual([150, 100, 100, 100]);
    toplevel.setFullscreen(null);
    await app.sync();
    app.draw(surface, 200, 200);
    await app.sync();
    expect(area()).toEqual([100, 50, 200, 200]);
    expect(await pixel(0, 0)).toBe(0);
  });

  test("it is resized by its corner within its limits, and moved by a finger", async () => {
    const { app, area, lastSize, pointAt, rig } = await open();
    const { surface, toplevel } = await app.window({ prepare: (it) => it.setMaxSize(130, 0) });
    pointAt(155, 105).press("left");
    await app.sync();
    toplevel.resize(app.seat, app.heard("pointer.button")[0][0], 5);
    await app.sync();
    pointAt(105, 85).release("left");
    expect(await lastSize()).toEqual([130, 120]);
    app.draw(surface, 128, 120);
    await app.sync();
    expect(area()).toEqual([122, 80, 128, 120]);

    const touchscreen = rig.touchscreen().touch([0.5, 0.5]);
    await app.sync();
    toplevel.move(app.seat, app.heard("touch.down")[0][0]);
    expect(await app.take(/cancel/)).toBe("touch.cancel");
    touchscreen.touch([0.75, 0.5]).touch();
    expect(area()).toEqual([222, 80, 128, 120]);
  });

  test("a move with a serial that is not of a held button does nothing", async () => {
    const { app, area, pointAt } = await open();
    const { toplevel } = await app.window();
    pointAt(200, 150).click();
    await app.sync();
    toplevel.move(app.seat, app.heard("pointer.button")[0][0]);
    await app.sync();
    pointAt(10, 10);
    expect(area()).toEqual([150, 100, 100, 100]);
  });

  test("a click raises one with its dialog, a key that is down does not follow the focus, and closing gives the focus back", async () => {
    const { app, compositor, join, pointAt, rig } = await open();
    const main = await app.window({ width: 300, prepare: (it) => it.setTitle("main") });
    await app.window({ prepare: (it) => [it.setTitle("dialog"), it.setParent(main.toplevel)] });
    const other = await join();
    await other.window({ prepare: (it) => it.setTitle("other") });
    const keyboard = rig.keyboard().press("leftctrl", "a");
    pointAt(60, 150).click();
    keyboard.release("a", "leftctrl");
    expect(compositor.windows.map((it) => `${it.title} ${it.focused}`)).toEqual([
      "other false",
      "main true",
      "dialog false",
    ]);
    expect(await app.keys()).toBe("-29");
    expect([...new Uint32Array(app.heard("keyboard.enter").at(-1)[2].buffer)]).toEqual([29]);
    app.connection.close();
    await other.sync();
    expect(await other.focus()).toBeDefined();
  });

  test("it follows its output when that goes, and is told which it is on", async () => {
    const { app, area, compositor } = await open();
    compositor.addOutput({ name: "B", width: 200, height: 200 });
    await app.window();
    compositor.windows[0].moveTo(450, 0);
    expect(await app.take(/^surface/)).toBe("surface.enter surface.leave surface.enter");
    compositor.removeOutput("B");
    expect(area()).toEqual([150, 100, 100, 100]);
  });

  test("a kiosk keeps it fullscreen, and a policy that throws costs no client", async () => {
    const policy = { ...kioskPolicy, mapped: () => expect.unreachable("in the policy") };
    const { app, lastSize, errors } = await open({ policy });
    (await app.window()).toplevel.unsetFullscreen();
    expect(await lastSize()).toEqual([400, 300]);
    expect(errors.splice(0).length).toBe(1);
  });

  test("decoration is negotiated by an extension that can be turned off", async () => {
    const { app, compositor } = await open();
    const { toplevel } = await app.window({
      prepare: (it) =>
        app
          .spy("decoration", app.bind(ZxdgDecorationManagerV1).getToplevelDecoration(it))
          .setMode(1),
    });
    expect(app.heard("decoration.configure").at(-1)).toEqual([1]);
    const manager = app.bind(ZxdgDecorationManagerV1);
    await app.sync();
    compositor.setExtension("zxdg_decoration_manager_v1", false);
    await app.sync();
    expect(app.connection.versionOf(ZxdgDecorationManagerV1)).toBe(0);
    manager.getToplevelDecoration(toplevel);
    expect(await app.fault()).toBe("zxdg_toplevel_decoration_v1 1");
  });

  test("a buffer before the first configure is an error", async () => {
    const { app } = await open();
    const { surface, xdg } = app.xdgSurface("window");
    xdg.getToplevel();
    app.draw(surface, 1, 1);
    expect(await app.fault()).toBe("xdg_surface 3");
  });
});

describe("popups", () => {
  test.each([
    ["nothing", 0, [90, 90, 40, 30]],
    ["sliding", 3, [60, 70, 40, 30]],
    ["flipping", 12, [40, 50, 40, 30]],
    ["resizing", 48, [90, 90, 10, 10]],
  ])("at the output's corner, by %s", async (_, adjustment, box) => {
    const { app, compositor } = await open();
    const window = await app.window();
    compositor.windows[0].moveTo(300, 200);
    await app.popup(window, {
      place: (it) => [
        it.setAnchorRect(80, 80, 10, 10),
        it.setAnchor(8),
        it.setConstraintAdjustment(adjustment),
      ],
    });
    expect(app.heard("popup.configure")).toEqual([box]);
  });

  test("a menu needs the user's press, has the keyboard, and goes with its submenu on a click elsewhere", async () => {
    const { app, pointAt, pixel } = await open();
    const window = await app.window();
    await app.popup(window, { grab: true });
    expect(await app.take(/popupDone/)).toBe("popup.popupDone");
    pointAt(240, 190).click();
    const inner = await app.popup(await app.popup(window, { grab: true }), { grab: true });
    expect((await app.focus()) === inner.surface, "inner has the focus").toBe(true);
    expect(await pixel(155, 105)).toBe(BLUE);
    pointAt(5, 5).click();
    expect((await app.focus()) === window.surface, "window has the focus").toBe(true);
    expect(await pixel(155, 105)).toBe(RED);
    expect(app.heard("popup.popupDone").length).toBe(2);
  });

  test("one is repositioned when its client has acknowledged that", async () => {
    const { app, pixel } = await open();
    const { popup, positioner } = await app.popup(await app.window());
    positioner.setOffset(-50, 0);
    await app.take();
    popup.reposition(positioner, 7);
    expect(await app.take(/^popup/)).toBe(
      "popup.repositioned popup.configure popup-surface.configure",
    );
    await app.sync();
    expect(await pixel(105, 105)).toBe(BLUE);
  });
});

test("subsurfaces are stacked as asked, from the parent's commit on", async () => {
  const { app, pixel } = await open();
  const { surface } = await app.window();
  const [first, second] = [GREEN, BLUE].map((colour) => {
    const child = app.compositor.createSurface();
    const role = app.bind(WlSubcompositor).getSubsurface(child, surface);
    app.draw(child, 10, 10, colour);
    return { child, role };
  });
  const seen = [];
  const steps = [
    () => 0,
    () => surface.commit(),
    () => second.role.placeBelow(first.child),
    () => surface.commit(),
    () => first.role.destroy(),
  ];
  for (const step of [...steps, () => [second.role.placeBelow(surface), surface.commit()]]) {
    step();
    await app.sync();
    seen.push(await pixel(155, 105));
  }
  expect(seen).toEqual([RED, BLUE, BLUE, GREEN, BLUE, RED]);
});

test.each([1, 5])(
  "at version %i, a buffer before the first configure is an error",
  async (version) => {
    const { join } = await openDesktop();
    const [app, panel] = [await join(), await join()];
    const surface = app.compositor.createSurface();
    app.bind(XdgWmBase, version).getXdgSurface(surface).getToplevel();
    app.draw(surface, 10, 10);
    expect(await app.fault()).toBe("xdg_surface 3");
    panel.draw(panel.bareLayer({ version }).surface, 100, 20);
    expect(await panel.fault()).toBe("zwlr_layer_surface_v1 0");
  },
);
