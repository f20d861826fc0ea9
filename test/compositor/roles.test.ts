import { describe, expect, test, vi } from "vitest";
import { kioskPolicy } from "../../src/compositor/index.js";
import { ProtocolError } from "../../src/wayland.js";
import { XdgWmBase } from "../../src/wayland/protocols/xdg-shell.client.js";
import { XdgPopup } from "../../src/wayland/protocols/xdg-shell.server.js";
import { BACKGROUND, openDesktop, withOnScreenKeyboard } from "../support/compositor.js";
import { addRoleExtension, RoleFault } from "../support/role-extension.js";
import { BLUE, GREEN, RED } from "../support/wayland-app.js";

const KINDS = ["window", "layer"];

async function open(options?) {
  const desktop = await openDesktop(options);
  const roles = addRoleExtension(desktop.compositor);
  return { ...desktop, roles, app: await desktop.join() };
}

async function unmap({ app, surface }) {
  surface.attach(null, 0, 0);
  surface.commit();
  await app.sync();
}

/** Opens an xdg_popup without a parent, and has `adopt` give its server's side one. */
async function openPopup(app, adopt) {
  const handle = vi.spyOn(XdgPopup.prototype, "handle");
  const { surface, shell, xdg } = app.xdgSurface("popup");
  const positioner = shell.createPositioner();
  positioner.setSize(10, 10);
  positioner.setAnchorRect(0, 0, 1, 1);
  positioner.setGravity(8);
  app.spy("popup", xdg.getPopup(null, positioner));
  await app.sync();
  const [popup] = handle.mock.contexts;
  handle.mockRestore();
  adopt(popup);
  surface.commit();
  await app.sync();
  app.draw(surface, 10, 10, BLUE);
  await app.sync();
}

describe.each(KINDS)("a %s role", (kind) => {
  test("gets its hooks in order, and starts again after it is unmapped", async () => {
    const { roles, app, colours } = await open();
    const role = await roles[kind](app);
    role.surface.commit();
    await app.sync();
    expect(role.configures, "configures after the first commit").toHaveLength(1);
    await role.show();
    expect(await colours()).toContain(RED);
    await unmap(role);
    expect(await colours()).toEqual([BACKGROUND]);
    expect(role.handle.acknowledged).toBeUndefined();
    expect(role.calls.join(" ")).toBe(
      "precommit commit precommit commit map precommit commit unmap",
    );
    role.configures.length = 0;
    role.surface.commit();
    await app.sync();
    expect(role.configures, "configures after the next first commit").toHaveLength(1);
  });

  test("acknowledges only a serial that it was given", async () => {
    const { roles, app } = await open();
    const configure = vi.fn();
    const { handle, surface } = await roles[kind](app, { configure });
    surface.commit();
    await app.sync();
    const [configuration, serial] = configure.mock.calls[0];
    expect(handle.acknowledge(serial + 1)).toBe(false);
    expect(handle.acknowledged).toBeUndefined();
    expect(handle.acknowledge(serial)).toBe(true);
    expect(handle.acknowledged).toEqual(configuration);
  });

  test.each(["object", "surface"])("ends with its %s, and is inert from then on", async (part) => {
    const { roles, app, colours, compositor } = await open();
    const role = await roles[kind](app);
    await role.show();
    role.calls.length = 0;
    role.server[part].destroy();
    role.handle.update({ output: compositor.outputs[0], title: "late" });
    role.handle.window?.close();
    compositor.addOutput();
    expect(role.calls).toEqual(["unmap"]);
    expect(await colours()).toEqual([BACKGROUND]);
  });

  test("is the surface's only one for life, though its object can be replaced", async () => {
    const { roles, app } = await open();
    const { surface, server } = await roles[kind](app);
    const give = async (to, name) => (await roles[to](app, { name }, surface)).handle;
    expect(await give(kind, "test"), "a second object").toBeUndefined();
    server.object.destroy();
    expect(await give(kind, "other"), "another name").toBeUndefined();
    const otherKind = KINDS.find((it) => it !== kind);
    expect(await give(otherKind, "test"), "another kind").toBeUndefined();
    expect(await give(kind, "test"), "the same role again").toBeDefined();
    app.bind(XdgWmBase).getXdgSurface(surface);
    expect(await app.fault()).toBe("xdg_wm_base 0");
  });

  test("cannot take a lock surface, even after the lock's object is gone", async () => {
    const { roles, app, colours } = await open();
    const [{ surface, role }] = (await app.locked()).covers;
    expect((await roles[kind](app, { name: "lock" }, surface)).handle).toBeUndefined();
    expect(await colours()).toEqual([GREEN]);
    role.destroy();
    expect((await roles[kind](app, { name: "lock" }, surface)).handle).toBeUndefined();
  });

  test("is hidden and gets no input while locked, and has both back afterwards", async () => {
    const { roles, app, join, colours, rig, pointAt } = await open();
    const [locker, keyboard] = [await join(), rig.keyboard()];
    const { object } = await locker.locked();
    const role = await roles[kind](app, { aboveLock: true });
    role.handle.update({ layer: "overlay", keyboard: "exclusive", aboveLock: true });
    await role.show(RED, 400, 300);
    keyboard.tap("p");
    pointAt(10, 10).click();
    expect(await colours()).not.toContain(RED);
    expect(await app.take(/enter|key$|button/)).toBe("");
    object.unlockAndDestroy();
    await locker.sync();
    keyboard.tap("a");
    expect(await colours()).toContain(RED);
    expect(await app.keys()).toBe("+30 -30");
  });

  test("has popups, which go with it", async () => {
    const { roles, app, join, pixel, compositor } = await open();
    const role = await roles[kind](app);
    await role.show();
    await openPopup(app, (popup) => role.handle.addPopup(popup));
    const [{ area }] = [...compositor.windows, ...compositor.layerSurfaces];
    expect(await pixel(area.x + 5, area.y + 5)).toBe(BLUE);
    await expect(openPopup(await join(), (it) => role.handle.addPopup(it))).rejects.toThrow(
      "A popup must be an xdg_popup of the surface's client",
    );
    await unmap(role);
    expect(app.heard("popup.popupDone")).toHaveLength(1);
  });

  test("refuses a commit with its own protocol error", async () => {
    const { roles, app, colours } = await open();
    const precommit = vi.fn(() => {
      throw new ProtocolError(role.server.object, 7, "no");
    });
    const role = await roles[kind](app, { precommit });
    app.draw(role.surface, 40, 30);
    expect(await app.fault()).toBe("wl_shell_surface 7");
    expect(precommit).toHaveBeenCalledExactlyOnceWith({ width: 40, height: 30 });
    expect(await colours()).toEqual([BACKGROUND]);
  });

  const fail = () => {
    throw new RoleFault();
  };
  test.each(
    ["precommit", "commit", "configure", "map"].flatMap((hook) => [
      [hook, "throws", fail],
      [hook, "rejects", async () => fail()],
    ]),
  )("loses its client if %s %s", async (hook, _, fault) => {
    const { roles, app, errors, colours } = await open();
    const role = await roles[kind](app, { [hook]: fault });
    app.draw(role.surface, 40, 30);
    await expect(app.connection.closed).rejects.toThrow();
    expect(errors.splice(0)[0]).toBeInstanceOf(RoleFault);
    expect(await colours()).toEqual([BACKGROUND]);
  });

  test("that throws during another client's request does not cost that client", async () => {
    const { roles, app, join, errors } = await open();
    const [other, hook] = [await join(), vi.fn((layout) => layout.area)];
    await (await roles[kind](app, { configure: hook, place: hook })).show();
    hook.mockImplementation(fail);
    await other.layer({ anchor: 1, zone: 20 });
    await expect(app.connection.closed).rejects.toThrow();
    expect(await other.fault()).toBe("none");
    expect(errors.splice(0)).toEqual([new RoleFault()]);
  });

  test("counts against its client's limit", async () => {
    const { roles, app } = await open();
    for (let count = 0; count < 256; count++) app.bareLayer();
    await roles[kind](app);
    await expect(app.connection.closed).rejects.toThrow("more than 256 windows");
  });

  test("is refused for another compositor's surface, or with another client's object", async () => {
    const [{ roles, app, join, compositor }, other] = [await open(), await openDesktop()];
    const create = kind === "window" ? "createWindow" : "createLayerSurface";
    const { surface, object } = await roles.serverSide(app, app.compositor.createSurface());
    expect(() => other.compositor[create](surface, { name: "test", object })).toThrow(
      "That surface belongs to another compositor.",
    );
    await expect(roles[kind](await join(), { object })).rejects.toThrow(
      "A role's object must be an object of the surface's client",
    );
    expect(() => compositor[create](object, { name: "test", object })).toThrow(
      "A role's surface must be a wl_surface",
    );
  });
});

describe("an extension's window", () => {
  test("goes through the policy, and gets the keyboard", async () => {
    const policy = { ...kioskPolicy, mapped: vi.fn(), unmapped: vi.fn() };
    const { roles, app, compositor, rig } = await open({ policy });
    const role = await roles.window(app);
    role.handle.update({ title: "Clock", appId: "clock" });
    await role.show();
    expect(policy.mapped).toHaveBeenCalledExactlyOnceWith(role.handle.window);
    expect(compositor.windows).toMatchObject([{ title: "Clock", appId: "clock", focused: true }]);
    role.handle.request("unfullscreen");
    expect(role.configures.at(-1)).toMatchObject({ width: 400, fullscreen: true, activated: true });
    rig.keyboard().tap("a");
    expect(await app.keys()).toBe("+30 -30");
    compositor.act("close-window");
    expect(role.calls.at(-1)).toBe("close");
    await unmap(role);
    expect(policy.unmapped).toHaveBeenCalledOnce();
  });

  test("that ends its role while it is being mapped is not left in the stack", async () => {
    const policy = { fullscreenArea: "usable", mapped: vi.fn() };
    const { roles, app, compositor } = await open({ policy });
    const configure = ({ width }) => width > 0 && role.server.object.destroy();
    const role = await roles.window(app, { configure });
    // Mapping shrinks a window that is too large, which configures it.
    await role.show(RED, 500, 30);
    expect(role.server.object.alive).toBe(false);
    expect(compositor.windows).toHaveLength(0);
    expect(policy.mapped).not.toHaveBeenCalled();
  });

  test("takes a state when it has acknowledged it, or at once without a configure hook", async () => {
    const { roles, app } = await open();
    for (const [configure, x] of [
      [() => undefined, 180],
      [undefined, 0],
    ]) {
      const { handle, show } = await roles.window(app, { configure });
      await show();
      handle.request("maximize");
      await show();
      expect(handle.window.area.x).toBe(x);
    }
  });

  test("is made fullscreen on the output that it asks for, and minimised", async () => {
    const { roles, app, compositor } = await open();
    compositor.addOutput({ name: "B", width: 200, height: 100 });
    const { handle, show, configures } = await roles.window(app);
    await show();
    handle.request("fullscreen", { output: compositor.outputs[1] });
    expect(configures.at(-1)).toMatchObject({ width: 200, height: 100, fullscreen: true });
    handle.request("minimize");
    expect(handle.window.minimized).toBe(true);
  });

  test("is moved and resized by a held button, within its limits", async () => {
    const { roles, app, pointAt } = await open();
    const { handle, show, configures } = await roles.window(app);
    handle.update({ maxSize: { width: 50, height: 0 } });
    await show();
    const drag = async (request, from, to) => {
      pointAt(...from).press("left");
      await app.sync();
      const [serial] = app.heard("pointer.button").at(-1);
      handle.request(request, { serial, edges: ["bottom", "right"] });
      pointAt(...to).release("left");
    };
    await drag("move", [200, 150], [100, 100]);
    expect(handle.window.area).toMatchObject({ x: 80, y: 85 });
    await drag("resize", [100, 100], [150, 150]);
    expect(configures.at(-1)).toMatchObject({ width: 50, height: 80 });
  });

  test("has a geometry from its next commit on, and can be a dialog", async () => {
    const { roles, app, compositor } = await open();
    await app.window();
    const [parent] = compositor.windows;
    const { handle, show } = await roles.window(app);
    await show();
    handle.update({ parent, geometry: { x: 5, y: 5, width: 20, height: 10 } });
    expect(handle.window.area).toEqual({ x: 180, y: 135, width: 40, height: 30 });
    await show();
    expect(handle.window.area).toEqual({ x: 180, y: 135, width: 20, height: 10 });
    parent.focus();
    expect(compositor.windows.indexOf(handle.window), "the dialog's place in the stack").toBe(1);
  });
});

describe("an extension's layer surface", () => {
  test("reserves an edge, and is placed again when its output changes", async () => {
    const { roles, app, compositor } = await open();
    const place = ({ area }) => ({ ...area, y: area.height - 30, height: 30 });
    const { handle, show, configures } = await roles.layer(app, { place, namespace: "dock" });
    handle.update({ layer: "bottom", exclusiveZone: { edge: "bottom", size: 30 } });
    await show();
    compositor.configureOutput("A", { width: 200, height: 100 });
    expect(configures.map(({ width }) => width)).toEqual([400, 200]);
    expect(compositor.outputs[0].usable).toEqual({ x: 0, y: 0, width: 200, height: 70 });
    expect(compositor.layerSurfaces).toMatchObject([
      { namespace: "dock", layer: "bottom", area: { y: 70 } },
    ]);
    handle.update({ exclusiveZone: undefined });
    expect(compositor.outputs[0].usable.height).toBe(100);
  });

  test("can move to another output with its zone, and outlive all outputs", async () => {
    const { roles, app, compositor, colours } = await open();
    const outputsChanged = () => handle.update({ output: compositor.outputs.at(-1) });
    const { handle, show, calls } = await roles.layer(app, { outputsChanged });
    handle.update({ exclusiveZone: { edge: "top", size: 30 } });
    await show();
    compositor.addOutput({ name: "B", width: 100, height: 100 });
    expect(compositor.outputs.map(({ usable }) => usable.y)).toEqual([0, 30]);
    expect(await colours("B")).toContain(RED);
    for (const name of ["A", "B"]) compositor.removeOutput(name);
    expect(handle.output).toBeUndefined();
    compositor.addOutput({ name: "C", width: 100, height: 100 });
    expect(await colours("C")).toContain(RED);
    expect(calls.filter((it) => it.endsWith("map"))).toEqual(["map", "unmap", "map"]);
  });

  test("cannot hang the layout or change an output from inside `place`", async () => {
    const { roles, app, compositor } = await open();
    const place = vi.fn(({ area, usable }) => {
      handle.update({ layer: "top" });
      return Object.assign(usable, Object.assign(area, { width: 1 }));
    });
    const { handle, show } = await roles.layer(app, { place });
    await show();
    expect(place.mock.calls.length).toBeLessThan(10);
    expect(compositor.outputs[0]).toMatchObject({ area: { width: 400 }, usable: { width: 400 } });
  });

  test("is shown above the lock if its client is the on-screen keyboard, but a window is not", async () => {
    const { compositor, locker, onScreenKeyboard, colours } = await withOnScreenKeyboard();
    const roles = addRoleExtension(compositor);
    await (await roles.layer(onScreenKeyboard)).show(BLUE);
    await (await roles.window(onScreenKeyboard)).show(RED);
    await locker.locked();
    expect(await colours()).toEqual([BLUE, GREEN]);
  });
});

test.each([
  ["layer", { layer: "windows" }, "A layer must be one of background, bottom, top, overlay"],
  ["layer", { keyboard: true }, "keyboard must be one of none, on-demand, exclusive, not true."],
  ["layer", { output: "A" }, "output must be one of compositor.outputs, not 'A'."],
  ["layer", { exclusiveZone: { edge: "top" } }, "size must be a finite number, not undefined."],
  ["window", { title: 1 }, "A title must be a string, not 1."],
  ["window", { minSize: { width: NaN } }, "The width of minSize must be a finite number"],
])("updating a %s with %o is refused", async (kind, properties, message) => {
  const { roles, app } = await open();
  const { handle } = await roles[kind](app);
  expect(() => handle.update(properties)).toThrow(message);
});
