import { describe, expect, test } from "vitest";
import { kioskPolicy } from "../../src/compositor/index.js";
import { BACKGROUND } from "../support/compositor.js";
import { BLUE, GREEN, RED } from "../support/wayland-app.js";
import { caughtUp, openXDesktop, sizeHints, TITLE, until, withXWindow } from "./support.js";

const OUTPUT = { x: 0, y: 0, width: 400, height: 300 };
const MAXIMIZED = ["_NET_WM_STATE_MAXIMIZED_HORZ", "_NET_WM_STATE_MAXIMIZED_VERT"];
const [REMOVE, ADD, TOGGLE] = [0, 1, 2];
const transientFor = (id) => ({ properties: { WM_TRANSIENT_FOR: ["WINDOW", [id]] } });
const NO_INPUT = { WM_HINTS: ["WM_HINTS", [1, 0]] };

test("a window is centred under a title bar, has its title and class, and goes when it is unmapped", async () => {
  const properties = { WM_CLASS: ["STRING", "instance\0Class\0"] };
  const { client, id, window, compositor, pixel } = await withXWindow({ properties });
  expect(window).toMatchObject({
    appId: "Class",
    title: `window ${id}`,
    focused: true,
    area: { x: 150, y: 124, width: 100, height: 80 },
  });
  expect(await pixel(160, 130)).toBe(RED);
  expect(await pixel(152, 124 - TITLE + 2), "the title bar").not.toBe(BACKGROUND);
  expect(await client.get(id, "_NET_FRAME_EXTENTS")).toEqual([0, 0, TITLE, 0]);

  await client.set(id, "WM_NAME", "STRING", Buffer.from("Grüße", "latin1"));
  await expect.poll(() => window.title).toBe("Grüße");
  await client.set(id, "WM_NAME", "COMPOUND_TEXT", "a\x1b%G日本\x1b%@b");
  await expect.poll(() => window.title).toBe("a日本b");
  await client.set(id, "_NET_WM_NAME", "UTF8_STRING", "😀");
  await expect.poll(() => window.title).toBe("😀");
  await client.set(id, "_MOTIF_WM_HINTS", "_MOTIF_WM_HINTS", [2, 0, 0, 0, 0]);
  await expect.poll(() => pixel(152, 124 - TITLE + 2)).toBe(BACKGROUND);

  client.x.UnmapWindow(id);
  await expect.poll(() => compositor.windows).toHaveLength(0);
  await expect.poll(() => client.get(id, "WM_STATE")).toEqual([0, 0]);
  client.x.MapWindow(id);
  await expect.poll(() => pixel(160, 130), { message: "it is mapped again" }).toBe(RED);
});

test("sizes and positions pass in both directions, within the size hints", async () => {
  const hints = sizeHints({ min: [50, 40], max: [250, 200], increment: [10, 20], base: [0, 0] });
  const { client, id, window, show } = await withXWindow({
    properties: { WM_NORMAL_HINTS: hints },
  });
  client.x.ResizeWindow(id, 123, 91);
  await expect.poll(() => window.area).toMatchObject({ width: 123, height: 91 });
  window.resize(157, 119);
  await expect.poll(() => window.area).toMatchObject({ width: 150, height: 100 });
  window.resize(1, 1000);
  await expect.poll(() => window.area).toMatchObject({ width: 50, height: 200 });

  window.moveTo(20, 60);
  await expect.poll(() => client.geometry(id)).toMatchObject({ x: 20, y: 60 });
  expect(client.heard("ConfigureNotify").at(-1)).toMatchObject({ x: 20, y: 60 });
  client.x.MoveWindow(id, 70, 10);
  await expect.poll(() => window.area).toMatchObject({ x: 70, y: 10 + TITLE });

  const properties = { WM_NORMAL_HINTS: sizeHints({ flags: 1 }) };
  const placed = await show(client, { x: 5, y: 6, properties });
  expect(placed.window.area).toMatchObject({ x: 5, y: 6 + TITLE });
});

test("maximise, fullscreen and minimise work from the client and from the compositor", async () => {
  const { client, id, window, pixel, show } = await withXWindow();
  const floating = window.area;
  await client.message(id, "_NET_WM_STATE", ADD, ...MAXIMIZED);
  await expect.poll(() => window.area).toEqual({ ...OUTPUT, y: TITLE, height: 300 - TITLE });
  await expect.poll(() => client.states(id)).toContain("MAXIMIZED_VERT");
  client.log.length = 0;
  client.x.ResizeWindow(id, 10, 10);
  const answer = await until(() => client.heard("ConfigureNotify").at(-1));
  expect(answer.width, "a maximised window's own size is refused").toBe(400);
  await client.message(id, "_NET_WM_STATE", REMOVE, ...MAXIMIZED);
  await expect.poll(() => window.area).toEqual(floating);

  window.setFullscreen(true);
  await expect.poll(() => client.geometry(id)).toEqual(OUTPUT);
  await expect.poll(() => pixel(0, 0)).toBe(RED);
  expect(await client.states(id)).toEqual(["FULLSCREEN", "FOCUSED"]);
  await client.message(id, "_NET_WM_STATE", TOGGLE, "_NET_WM_STATE_FULLSCREEN");
  await expect.poll(() => window.area).toEqual(floating);

  await client.message(id, "WM_CHANGE_STATE", 3);
  await expect.poll(() => client.states(id)).toEqual(["HIDDEN"]);
  expect(await pixel(200, 150)).toBe(BACKGROUND);
  window.setMinimized(false);
  await expect.poll(() => client.get(id, "WM_STATE")).toEqual([1, 0]);

  const properties = { _NET_WM_STATE: ["ATOM", ["_NET_WM_STATE_FULLSCREEN"]] };
  const second = await show(client, { properties });
  expect(second.window).toMatchObject({ fullscreen: true, area: OUTPUT });
  second.window.setFullscreen(false);
  await expect.poll(() => second.window.area).toMatchObject({ width: 100, height: 80 });
});

test("a kiosk fills the output with a window from its first frame, and leaves its dialog alone", async () => {
  const firstAreas = [];
  const mapped = ({ area }) => firstAreas.push(area);
  const { joinX, compositor, titled } = await openXDesktop({ policy: { ...kioskPolicy, mapped } });
  const client = await joinX();
  const main = await client.map();
  const dialog = await client.map(transientFor(main));
  const [window, child] = [await titled(`window ${main}`), await titled(`window ${dialog}`)];
  expect(firstAreas).toEqual([OUTPUT, { x: 150, y: 110, width: 100, height: 80 }]);
  expect(child.parent).toBe(window);

  await client.message(main, "_NET_WM_STATE", REMOVE, "_NET_WM_STATE_FULLSCREEN");
  await client.message(main, "WM_CHANGE_STATE", 3);
  client.x.DestroyWindow(dialog);
  await expect.poll(() => compositor.windows).toHaveLength(1);
  expect(window).toMatchObject({ fullscreen: true, minimized: false });
});

test("a click goes to the window that is seen in front, and a dialog stays above its parent", async () => {
  const desktop = await withXWindow({ width: 200, height: 150 });
  const { client, id, window, show, pointAt, pixel, compositor } = desktop;
  const mouse = pointAt(200, 150);
  const other = await show(client, { colour: BLUE });
  const dialog = await show(client, { ...transientFor(id), width: 20, height: 20, colour: GREEN });
  window.focus();
  expect(compositor.windows).toEqual([other.window, window, dialog.window]);
  await expect
    .poll(() => client.get(client.root, "_NET_CLIENT_LIST_STACKING"))
    .toEqual([other.id, id, dialog.id]);
  expect(await pixel(170, 150)).toBe(RED);
  pointAt(170, 150).click();
  await expect
    .poll(() => client.heard("ButtonPress"))
    .toMatchObject([{ wid: id, x: 170 - window.area.x, rootx: 170, rooty: 150 }]);

  window.moveTo(window.area.x + 30, window.area.y);
  await until(async () => (await client.geometry(id)).x === window.area.x);
  await expect
    .poll(() => client.call("QueryPointer", id), { message: "the pointer has stayed in place" })
    .toMatchObject({ rootX: 170, childX: 170 - window.area.x });
  window.setMinimized(true);
  await expect.poll(() => client.get(client.root, "_NET_CLIENT_LIST_STACKING")).toContain(id);
  await until(async () => (await client.call("QueryTree", client.root)).children[0] === id);
  mouse.move(1, 0).click();
  await expect.poll(() => client.heard("ButtonPress", other.id)).toHaveLength(1);
});

test("a client's own frame moves and resizes its window while a button is down", async () => {
  const { client, id, window, pointAt } = await withXWindow();
  const drag = async (direction, isDragged) => {
    const mouse = pointAt(window.area.x + 10, window.area.y + 10).press("left");
    await client.message(id, "_NET_WM_MOVERESIZE", 0, 0, direction, 1);
    await until(() => mouse.move(1, 0) && isDragged());
    mouse.release("left");
  };
  await drag(8, () => window.area.x > 155);
  expect(window.area.width).toBe(100);
  await drag(4, () => window.area.width > 105);
  expect(window.area.height).toBe(80);
});

test("override-redirect windows lie where their client puts them, and take no keyboard until a click", async () => {
  const desktop = await withXWindow();
  const { client, compositor, pixel, pointAt, join, keyboard } = desktop;
  const app = await join();
  const { surface } = await app.window({ colour: 0x808080 });
  const menu = await client.map({ overrideRedirect: 1, x: 140, y: 90, colour: BLUE });
  const tooltip = await client.map({ overrideRedirect: 1, x: 200, y: 90, colour: GREEN });
  await expect.poll(() => pixel(160, 120)).toBe(BLUE);
  await expect.poll(() => pixel(220, 120)).toBe(GREEN);
  client.x.RaiseWindow(menu);
  await expect.poll(() => pixel(220, 120)).toBe(BLUE);
  client.x.MoveWindow(menu, 0, 0);
  await expect.poll(() => pixel(5, 5)).toBe(BLUE);
  expect(compositor.windows).toHaveLength(2);
  expect(await app.focus()).toBe(surface);

  pointAt(5, 5).click();
  await expect.poll(() => client.focus()).toBe(menu);
  keyboard.tap("a");
  await expect.poll(() => client.keys(menu)).toBe("+30 -30");
  for (const it of [menu, tooltip]) client.x.UnmapWindow(it);
  await expect.poll(() => pixel(295, 95)).toBe(BACKGROUND);
  expect(await app.focus()).toBe(surface);
});

test("windows, menus and clicks are in place on an output left of the layout's origin", async () => {
  const desktop = await withXWindow();
  const { client, id, window, compositor, pointAt, pixel } = desktop;
  compositor.addOutput({ name: "left", x: -200, y: -50, width: 200, height: 200, refresh: 1000 });
  await expect.poll(() => client.geometry(client.root)).toMatchObject({ width: 600, height: 350 });
  await expect.poll(() => client.geometry(id)).toMatchObject({ x: 350, y: 174 });
  client.x.MoveWindow(id, 20, 10);
  await expect.poll(() => window.area).toMatchObject({ x: -180, y: -40 + TITLE });
  await expect.poll(() => client.geometry(id)).toMatchObject({ x: 20, y: 10 + TITLE });
  pointAt(-170, 0).click();
  await expect.poll(() => client.heard("ButtonPress")).toMatchObject([{ rootx: 30, rooty: 50 }]);
  await client.map({ overrideRedirect: 1, x: 5, y: 5, width: 2, height: 2, colour: BLUE });
  await expect.poll(() => pixel(5, 5, "left")).toBe(BLUE);
});

test("a menu's grab learns of a click on a Wayland window, but not of its place", async () => {
  const { client, join, pointAt, pixel } = await withXWindow();
  await (await join()).window({ colour: GREEN });
  const menu = await client.map({ overrideRedirect: 1, width: 20, height: 20, colour: BLUE });
  await expect.poll(() => pixel(5, 5)).toBe(BLUE);
  const [buttonPress, asynchronous] = [4, 1];
  await client.call("GrabPointer", menu, 0, buttonPress, asynchronous, asynchronous, 0, 0, 0);
  pointAt(200, 150).click();
  await expect
    .poll(() => client.heard("ButtonPress"))
    .toMatchObject([{ wid: menu, rootx: 399, rooty: 0 }]);
});

describe("focus", () => {
  test("keys go to the focused window, and to no X client while a Wayland window has them", async () => {
    const desktop = await withXWindow();
    const { client, id, window, keyboard, join, show } = desktop;
    const second = await show(client);
    await expect.poll(() => client.focus()).toBe(second.id);
    keyboard.tap("a");
    await expect.poll(() => client.keys(second.id)).toBe("+30 -30");

    const app = await join();
    await app.window();
    await expect.poll(() => client.get(client.root, "_NET_ACTIVE_WINDOW")).toEqual([0]);
    await client.message(id, "_NET_ACTIVE_WINDOW", 2);
    client.x.RaiseWindow(id);
    await client.set(id, "WM_NAME", "STRING", "asked");
    await until(() => window.title === "asked");
    keyboard.tap("b");
    expect(await app.keys()).toBe("+48 -48");
    await caughtUp(desktop);
    expect(await client.keys()).toBe("+30 -30");

    second.window.focus();
    await client.message(id, "_NET_ACTIVE_WINDOW", 2);
    await expect.poll(() => client.focus(), { message: "it passes between X windows" }).toBe(id);
  });

  test("follows the input hint and WM_TAKE_FOCUS", async () => {
    const { client, id, window, show } = await withXWindow();
    const clock = await show(client, { properties: NO_INPUT });
    expect(clock.window.focused).toBe(false);
    expect(window.focused).toBe(true);
    expect(await client.protocolMessages(id, "WM_TAKE_FOCUS")).toEqual([]);

    const properties = { ...NO_INPUT, WM_PROTOCOLS: ["ATOM", ["WM_TAKE_FOCUS"]] };
    const active = await show(client, { properties });
    const offer = await until(
      async () => (await client.protocolMessages(active.id, "WM_TAKE_FOCUS"))[0],
    );
    expect(offer.data[1], "the offer's time").toBeGreaterThan(0);
    expect(active.window.focused).toBe(true);
    expect(await client.focus(), "the client is left to take it").toBe(0);
  });

  test("is taken back from another client that sets it", async () => {
    const { client: thief, id: own, joinX, show } = await withXWindow();
    const { id } = await show(await joinX());
    for (const target of [own, thief.root, 1]) {
      await expect.poll(() => thief.focus()).toBe(id);
      await thief.call("SetInputFocus", target, 0);
    }
    await expect.poll(() => thief.focus()).toBe(id);
  });
});

test("closing asks a window that has WM_DELETE_WINDOW, and disconnects the client of any other", async () => {
  const properties = { WM_PROTOCOLS: ["ATOM", ["WM_DELETE_WINDOW"]] };
  const { client, id, window, compositor, joinX, show, pointAt } = await withXWindow({
    properties,
  });
  pointAt(window.area.x + 95, window.area.y - 10).click();
  await expect.poll(() => client.protocolMessages(id, "WM_DELETE_WINDOW")).toHaveLength(1);

  const other = await joinX();
  (await show(other)).window.close();
  await expect(other.connection.closed).rejects.toMatchObject({ code: "DISCONNECTED" });
  await expect.poll(() => compositor.windows).toEqual([window]);
});
