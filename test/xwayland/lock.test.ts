import { expect, test } from "vitest";
import { DataControl } from "../support/privileged-clients.js";
import { tempFile } from "../support/helpers.js";
import { BLUE, GREEN, RED } from "../support/wayland-app.js";
import { caughtUp, openXDesktop, until, withXWindow } from "./support.js";

const COVER = { overrideRedirect: 1, width: 400, height: 300, colour: BLUE };
const ASYNCHRONOUS = 1;
const Z_PIXMAP = 2;

async function lock({ join }) {
  const locker = await join();
  const { object } = await locker.locked();
  const unlock = async () => {
    object.unlockAndDestroy();
    await locker.sync();
  };
  return { locker, unlock };
}

test("a grabbing override-redirect window shows nothing and gets no input", async () => {
  const desktop = await withXWindow();
  const { client, keyboard, colours, pointAt, pixel, show } = desktop;
  const cover = await client.map(COVER);
  await expect.poll(() => pixel(1, 1)).toBe(BLUE);
  expect(await client.call("GrabKeyboard", cover, 0, 0, ASYNCHRONOUS, ASYNCHRONOUS)).toBe(0);
  keyboard.tap("a");
  await expect.poll(() => client.keys(cover), { message: "the grab works" }).toBe("+30 -30");

  const { locker, unlock } = await lock(desktop);
  await client.map(COVER);
  const late = await show(client);
  await client.message(late.id, "_NET_WM_STATE", 1, "_NET_WM_STATE_FULLSCREEN");
  await client.message(late.id, "_NET_ACTIVE_WINDOW", 2);
  await until(() => late.window.area.width === 400);
  expect(await colours()).toEqual([GREEN]);
  await caughtUp(desktop);
  client.log.length = 0;
  const pointer = await client.call("QueryPointer", client.root);
  keyboard.tap("p");
  pointAt(33, 44).click();
  expect(await locker.keys()).toBe("+25 -25");
  await caughtUp(desktop);
  expect(client.log.filter((it) => /^(Key|Button|Motion)/.test(it.name))).toEqual([]);
  expect(await client.call("QueryPointer", client.root)).toEqual(pointer);

  await unlock();
  await expect.poll(() => pixel(1, 1)).toBe(BLUE);
  await caughtUp(desktop);
  expect(await client.keys()).toBe("");
});

test("XQueryKeymap loses a key that is held at the lock, and learns none that is held at the unlock", async () => {
  const desktop = await withXWindow();
  const { client, keyboard } = desktop;
  keyboard.press("leftshift", "a");
  await expect.poll(() => client.keysDown()).toEqual([30, 42]);
  const { unlock } = await lock(desktop);
  await caughtUp(desktop);
  expect(await client.keysDown()).toEqual([]);
  keyboard.release("leftshift", "a").press("p").tap("capslock");
  await caughtUp(desktop);
  expect(await client.keysDown()).toEqual([]);
  expect((await client.call("QueryPointer", client.root)).keyMask, "modifiers").toBe(0);
  await unlock();
  await caughtUp(desktop);
  expect(await client.keysDown()).toEqual([]);
});

test("XTEST reaches X clients, but neither the locker nor a Wayland window nor a binding", async () => {
  const desktop = await withXWindow();
  const { client, compositor, run, join } = desktop;
  let bindings = 0;
  compositor.seat.bind("x", () => bindings++, { whileLocked: true });
  const fake = async () => {
    const xdotool = run("xdotool", ["key", "x", "mousemove", "9", "9", "click", "1"]);
    expect((await xdotool.ended()).status).toBe(0);
    await caughtUp(desktop);
  };
  await fake();
  expect(await client.keys()).toBe("+45 -45");
  const app = await join();
  await app.window();
  await fake();
  const { locker } = await lock(desktop);
  await fake();
  for (const it of [app, locker]) expect(await it.take(/\.(key|button|motion)$/)).toBe("");
  expect(bindings).toBe(0);
  expect(compositor.seat.pointer).toMatchObject({ x: 200, y: 150 });
});

test("a capture on the X side has no pixel of the locker or of a Wayland window", async () => {
  const desktop = await withXWindow();
  const { client, id, join } = desktop;
  const capture = async (drawable, width, height) => {
    const request = client.call("GetImage", Z_PIXMAP, drawable, 0, 0, width, height, 0xffffff);
    const { data } = await request.catch(() => ({ data: Buffer.alloc(0) }));
    return [...new Set(new Uint32Array(Uint8Array.from(data).buffer))].filter(Boolean);
  };
  await (await join()).window({ width: 400, height: 300, colour: BLUE });
  expect(await capture(client.root, 400, 300)).not.toContain(BLUE);
  await lock(desktop);
  expect(await capture(client.root, 400, 300)).not.toContain(GREEN);
  expect(await capture(id, 100, 80), "a client's own window").toEqual([RED]);
});

test("X clients neither read nor replace the clipboard while locked", async () => {
  const desktop = await withXWindow();
  const { run, join, client } = desktop;
  const read = async () => (await run("xclip", ["-selection", "clipboard", "-o"]).ended()).stdout;
  new DataControl(await join()).copy("session");
  await expect.poll(read).toBe("session");
  const { unlock } = await lock(desktop);
  expect(await read()).toBe("");
  const clipboard = await client.atom("CLIPBOARD");
  const ours = await client.call("GetSelectionOwner", clipboard);
  run("xclip", ["-selection", "clipboard", "-quiet", tempFile("planted")]);
  await until(async () => (await client.call("GetSelectionOwner", clipboard)) !== ours);
  await desktop.show(client);
  await unlock();
  expect((await run("wl-paste", ["-n"]).ended()).stdout).toBe("session");
  await expect.poll(read).toBe("session");
});

test("the lock ends a transfer that is under way", async () => {
  const desktop = await withXWindow();
  const { run, client, id } = desktop;
  run("sh", ["-c", `exec wl-copy -f -t text/plain <${tempFile("x".repeat(2 ** 20))}`]);
  const [clipboard, text] = [await client.atom("CLIPBOARD"), await client.atom("UTF8_STRING")];
  await until(() => client.call("GetSelectionOwner", clipboard));
  client.x.ConvertSelection(id, clipboard, text, text, 0);
  await until(() => client.heard("SelectionNotify").length);
  const take = async () => (await client.call("GetProperty", 1, id, text, 0, 0, 2 ** 20)).data;
  await take();
  expect((await until(async () => (await take()).toString())).length).toBe(65_536);
  await until(async () => (await client.get(id, "UTF8_STRING")).length);
  await lock(desktop);
  await take();
  await desktop.show(client);
  expect((await take()).length).toBe(0);
});

test("a locker that is an X program starts Xwayland, but is never shown and gets no key", async () => {
  const locker = ["sh", "-c", "exec xev >/dev/null"];
  const { compositor, rig, titled, joinX, colours } = await openXDesktop({ locked: true, locker });
  const window = await titled("Event Tester");
  expect(window.client.spawned).toBe(false);
  rig.keyboard().press("p");
  const client = await joinX();
  await caughtUp({ window, client });
  expect(await client.keysDown()).toEqual([]);
  expect(await colours()).not.toContain(0xffffff);
  expect(compositor.locked).toBe(true);
});
