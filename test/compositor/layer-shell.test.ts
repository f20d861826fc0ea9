import { describe, expect, test } from "vitest";
import { ZwlrLayerShellV1 } from "../../src/wayland/protocols/wlr-layer-shell-unstable-v1.client.js";
import { BACKGROUND, openDesktop } from "../support/compositor.js";
import { BLUE, GREEN, RED } from "../support/wayland-app.js";

const [TOP, BOTTOM, LEFT, RIGHT] = [1, 2, 4, 8];
const [EXCLUSIVE, ON_DEMAND] = [1, 2];

async function open() {
  const desktop = await openDesktop();
  return {
    ...desktop,
    app: await desktop.join(),
    usable: () => Object.values(desktop.compositor.outputs[0].usable),
  };
}

test.each([1, 2, 3, 4, 5])(
  "a layer surface of version %i claims its edge with its margin, and gives it back when it is unmapped",
  async (version) => {
    const { app, usable, pixel } = await open();
    await app.window({ prepare: (it) => it.setMaximized() });
    const { layer, surface, show } = app.bareLayer({
      version,
      size: [0, 20],
      anchor: TOP | LEFT | RIGHT,
      zone: 20,
    });
    layer.setMargin(5, 10, 99, 30);
    await show();
    expect(app.heard("layer.configure")[0].slice(1)).toEqual([360, 20]);
    expect(usable()).toEqual([0, 25, 400, 275]);
    expect(app.heard("window.configure").at(-1).slice(0, 2)).toEqual([400, 275]);
    expect(await pixel(30, 5)).toBe(GREEN);
    expect(await pixel(29, 5)).toBe(BACKGROUND);
    expect(await pixel(30, 25)).toBe(RED);
    surface.attach(null, 0, 0);
    surface.commit();
    await app.sync();
    expect(usable()).toEqual([0, 0, 400, 300]);
    expect(app.heard("layer.configure").length).toBe(1);
    await show(BLUE);
    expect(await pixel(30, 5)).toBe(BLUE);
    expect(app.heard("layer.configure").length).toBe(2);
  },
);

test("in a corner it claims room only along the edge that it names, and only from its commit on", async () => {
  const { app, usable } = await open();
  const { layer, surface } = await app.layer({ anchor: BOTTOM | RIGHT, zone: 50 });
  layer.setExclusiveEdge(RIGHT);
  await app.sync();
  expect(usable()).toEqual([0, 0, 400, 300]);
  surface.commit();
  await app.sync();
  expect(usable()).toEqual([0, 0, 350, 300]);
});

test("a smaller buffer is centred between its anchors", async () => {
  const { app, compositor } = await open();
  const { surface } = await app.layer({ size: [0, 20], anchor: TOP | LEFT | RIGHT });
  app.draw(surface, 100, 20);
  await app.sync();
  expect(compositor.layerSurfaces).toMatchObject([
    { namespace: "test", layer: "top", area: { x: 150, y: 0, width: 100 } },
  ]);
});

test("layers lie around the windows, a fullscreen window covers all but the overlay, and set_layer moves one", async () => {
  const { app, pixel } = await open();
  const { layer, surface } = await app.layer({ layer: 1 });
  const window = await app.window();
  const seen = [await pixel(200, 150)];
  const moveTo = async (index) => {
    layer.setLayer(index);
    surface.commit();
    await app.sync();
    seen.push(await pixel(200, 150));
  };
  await moveTo(2);
  window.toplevel.setFullscreen(null);
  await moveTo(2);
  await moveTo(3);
  expect(seen).toEqual([RED, GREEN, RED, GREEN]);
});

test("it is closed with its output, or at once if there is none, and is inert from then on", async () => {
  const { app, compositor } = await open();
  const panel = await app.layer({ output: "A" });
  await app.popup(panel);
  await app.take();
  compositor.removeOutput("A");
  expect(await app.take(/closed|popupDone/)).toBe("popup.popupDone layer.closed");
  const late = app.xdgSurface("popup");
  const positioner = late.shell.createPositioner();
  positioner.setSize(9, 9);
  positioner.setAnchorRect(0, 0, 1, 1);
  panel.layer.getPopup(app.spy("popup", late.xdg.getPopup(null, positioner)));
  late.surface.commit();
  expect(await app.take(/^popup/)).toBe("popup.popupDone");
  app.draw(panel.surface, 1, 1);
  await app.layer();
  expect(await app.take(/^layer/)).toBe("layer.closed");
  expect(compositor.layerSurfaces).toEqual([]);
});

describe("the keyboard", () => {
  test("on demand, it is taken on mapping or by a click, never by a change of mode, and goes back afterwards", async () => {
    const { app, pointAt } = await open();
    const window = await app.window();
    const panel = await app.layer({ anchor: TOP | LEFT });
    const names = new Map().set(window.surface, "window").set(panel.surface, "panel");
    const owner = async () => names.get(await app.focus());
    panel.layer.setKeyboardInteractivity(ON_DEMAND);
    panel.surface.commit();
    expect(await owner(), "after the change of mode").toBe("window");
    pointAt(10, 10).click();
    expect(await owner(), "after a click").toBe("panel");
    const launcher = await app.layer({ keyboard: ON_DEMAND });
    names.set(launcher.surface, "launcher");
    expect(await owner(), "after mapping").toBe("launcher");
    launcher.layer.destroy();
    expect(await owner(), "without the launcher").toBe("panel");
    panel.layer.destroy();
    expect(await owner(), "without the panel").toBe("window");
  });

  test("an exclusive one keeps it from new windows and their menus, but only above the windows", async () => {
    const { app, pointAt } = await open();
    const panel = await app.layer({ anchor: TOP, keyboard: EXCLUSIVE });
    const window = await app.window();
    pointAt(200, 150).click();
    const menu = await app.popup(window, { grab: true });
    expect((await app.focus()) === panel.surface, "panel has the focus").toBe(true);
    panel.layer.setLayer(1);
    panel.surface.commit();
    expect((await app.focus()) === menu.surface, "menu has the focus").toBe(true);
  });

  test("before version 4, any value but 0 is exclusive", async () => {
    const { app } = await open();
    const panel = await app.layer({ version: 3, keyboard: 7 });
    await app.window();
    expect((await app.focus()) === panel.surface, "panel has the focus").toBe(true);
  });
});

const [SHELL, SURFACE] = ["zwlr_layer_shell_v1", "zwlr_layer_surface_v1"];
test.each([
  [
    "another role",
    `${SHELL} 0`,
    (app) => app.bind(ZwlrLayerShellV1).getLayerSurface(app.xdgSurface("x").surface, null, 0, ""),
  ],
  [
    "a second layer surface",
    `${SHELL} 0`,
    (app) => app.bind(ZwlrLayerShellV1).getLayerSurface(app.bareLayer().surface, null, 0, ""),
  ],
  ["no such layer", `${SHELL} 1`, (app) => app.bareLayer({ layer: 4 })],
  ["no such layer to move to", `${SURFACE} 1`, (app) => app.bareLayer().layer.setLayer(4)],
  [
    "a buffer already",
    `${SHELL} 2`,
    (app) => {
      const surface = app.compositor.createSurface();
      app.draw(surface, 1, 1);
      app.bind(ZwlrLayerShellV1).getLayerSurface(surface, null, 0, "");
    },
  ],
  [
    "a buffer before the configure",
    `${SURFACE} 0`,
    (app) => app.draw(app.bareLayer().surface, 1, 1),
  ],
  [
    "a buffer straight after unmapping",
    `${SURFACE} 0`,
    async (app) => {
      const { surface } = await app.layer();
      surface.attach(null, 0, 0);
      surface.commit();
      app.draw(surface, 1, 1);
    },
  ],
  ["an unknown serial", `${SURFACE} 0`, (app) => app.bareLayer().layer.ackConfigure(9999)],
  [
    "no size and no anchors",
    `${SURFACE} 1`,
    (app) => app.bareLayer({ size: [0, 1], anchor: LEFT }).surface.commit(),
  ],
  ["no such anchor", `${SURFACE} 2`, (app) => app.bareLayer({ anchor: 16 })],
  ["no such keyboard mode", `${SURFACE} 3`, (app) => app.bareLayer({ keyboard: 3 })],
  [
    "two exclusive edges",
    `${SURFACE} 4`,
    (app) => app.bareLayer().layer.setExclusiveEdge(TOP | LEFT),
  ],
  [
    "an exclusive edge without its anchor",
    `${SURFACE} 4`,
    (app) => {
      const { layer, surface } = app.bareLayer({ anchor: TOP });
      layer.setExclusiveEdge(LEFT);
      surface.commit();
    },
  ],
])("%s is an error", async (_, fault, misbehave) => {
  const { app } = await open();
  await misbehave(app);
  expect(await app.fault()).toBe(fault);
});
