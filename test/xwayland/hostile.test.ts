// Each test ends by checking that the compositor has reported no error and still serves X clients.
import fc from "fast-check";
import { expect, test } from "vitest";
import { ATOM_NAMES } from "../../src/compositor/xwayland/protocol.js";
import { DataControl } from "../support/privileged-clients.js";
import { BLUE, GREEN, RED } from "../support/wayland-app.js";
import { sizeHints, TO_MANAGER, until, withXWindow } from "./support.js";

async function expectStillServing({ joinX, titled, window, logger, errors }) {
  const next = await titled(`window ${await (await joinX()).map()}`);
  expect(next.client, "the same Xwayland").toBe(window.client);
  expect(logger.lines.error).toEqual([]);
  expect(errors).toEqual([]);
}

test("sizes, positions and properties are cut to the limits", async () => {
  const desktop = await withXWindow();
  const { client, id, window, show } = desktop;
  const wide = await show(client, { width: 65_535, height: 1 });
  expect(wide.window.area.width).toBe(4096);
  const properties = { WM_NORMAL_HINTS: sizeHints({ min: [2 ** 31 - 1, 1], max: [-1, -1] }) };
  const hinted = await show(client, { properties });
  hinted.window.resize(1, 1);
  await expect.poll(() => hinted.window.area).toMatchObject({ width: 4096, height: 1 });
  client.x.ConfigureWindow(id, { x: -32_768, y: 32_767, width: 1, height: 65_535 });
  await expect.poll(() => window.area.height).toBe(4096);
  expect(window.output, "it has stayed on the screen").toBeDefined();
  window.moveTo(1e6, -1e6);
  await expect.poll(() => client.geometry(id)).toMatchObject({ x: 32_767, y: -32_768 });

  const [name, utf8] = [await client.atom("_NET_WM_NAME"), await client.atom("UTF8_STRING")];
  for (let count = 0; count < 50; count++)
    client.x.ChangeProperty(2, id, name, utf8, 8, Buffer.alloc(200_000, "x"));
  await expect.poll(() => window.title).toBe("x".repeat(1024));
  await expectStillServing(desktop);
});

test("an override-redirect window that no buffer can hold ends only Xwayland", async () => {
  const { client, compositor, joinX, show, join } = await withXWindow();
  await (await join()).window();
  await client.map({ overrideRedirect: 1, width: 20_000, height: 1 });
  await expect(client.connection.closed).rejects.toMatchObject({ code: "DISCONNECTED" });
  await expect.poll(() => compositor.windows).toHaveLength(1);
  expect((await show(await joinX())).window.mapped).toBe(true);
});

test("transient loops are broken", async () => {
  const desktop = await withXWindow();
  const { client, titled } = desktop;
  const ids = [client.create(), client.create(), client.create()];
  for (const [index, id] of ids.entries()) {
    await client.set(id, "WM_NAME", "STRING", `loop ${index}`);
    await client.set(id, "WM_TRANSIENT_FOR", "WINDOW", [ids[[1, 0, 2][index]]]);
  }
  for (const id of ids) client.x.MapWindow(id);
  const [first, second, own] = await Promise.all(ids.map((_, index) => titled(`loop ${index}`)));
  expect(first.parent === second && second.parent === first).toBe(false);
  expect(own.parent).toBeUndefined();
  await expectStillServing(desktop);
});

test("forged messages take no window's surface and unmap nothing", async () => {
  const desktop = await withXWindow();
  const { client, id, window, joinX, show, pixel } = desktop;
  const forger = await joinX();
  const own = await show(forger, { colour: BLUE, width: 10, height: 10 });
  const menu = await forger.map({ overrideRedirect: 1, colour: GREEN });
  await expect.poll(() => pixel(1, 1)).toBe(GREEN);
  for (const target of [own.id, menu]) {
    await forger.message(target, "WL_SURFACE_ID", window.surface.objectId);
    await forger.message(target, "WL_SURFACE_SERIAL", 1, 0);
  }
  for (const name of ["UnmapNotify", "DestroyNotify"])
    forger.x.SendEvent(forger.root, 0, TO_MANAGER, { name, event: forger.root, wid: id });
  await forger.sync();
  await client.set(id, "WM_NAME", "STRING", "after");
  await until(() => window.title === "after");
  expect(window.mapped).toBe(true);
  expect(await pixel(160, 130)).toBe(RED);
  expect(await pixel(1, 1)).toBe(GREEN);
  await expectStillServing(desktop);
});

test("no more than 256 windows are shown", async () => {
  const desktop = await withXWindow();
  const { joinX, compositor, logger } = desktop;
  const flooder = await joinX();
  for (let count = 0; count < 2000; count++)
    flooder.x.MapWindow(flooder.create({ width: 2, height: 2 }));
  await expect.poll(() => compositor.windows.length).toBe(256);
  expect(logger.lines.warn).toEqual(["X clients have 256 windows. No more are shown."]);
  flooder.connection.close();
  await expect.poll(() => compositor.windows.length).toBe(1);
  await expectStillServing(desktop);
});

test("a flood is handled over many turns of the loop, also behind a server grab", async () => {
  const desktop = await withXWindow();
  const { client, id, window, join, keyboard } = desktop;
  const app = await join();
  await app.window();
  const [unmapped, name] = [client.create(), await client.atom("WM_NAME")];
  const clipboard = await client.atom("CLIPBOARD");
  client.x.GrabServer();
  for (let count = 0; count < 6000; count++) {
    client.x.MoveWindow(unmapped, count % 100, 0);
    client.x.ResizeWindow(id, 50 + (count % 100), 50);
    client.x.ChangeProperty(0, id, name, name, 8, `title ${count}`);
    client.x.SetSelectionOwner(id, clipboard, 0);
  }
  await client.sync();
  keyboard.tap("a");
  expect(await app.keys(), "keys during the grab").toBe("+30 -30");
  client.x.UngrabServer();
  client.x.ResizeWindow(id, 222, 50);
  let turns = 0;
  for (; window.area.width !== 222; turns++) await app.sync();
  expect(turns).toBeGreaterThan(5);
  await expect.poll(() => window.title).toBe("title 5999");
  await expectStillServing(desktop);
});

test("random requests, properties and events, on windows that come and go, break nothing", async () => {
  const desktop = await withXWindow();
  const { joinX, join, compositor } = desktop;
  const client = await joinX();
  const control = new DataControl(await join());
  // Closing a window would disconnect this client.
  const names = ATOM_NAMES.filter((it) => it !== "_NET_CLOSE_WINDOW");
  const atoms = await Promise.all(names.map((it) => client.atom(it)));
  const { x, root } = client;
  const windows = Array.from({ length: 5 }, () => client.create());
  const pick = (list, number) => list[number % list.length];
  const word = (number) =>
    pick(
      [0, 1, 2, 3, 8, 2 ** 31, 2 ** 32 - 1, 0x3ff, root, ...windows, pick(atoms, number >> 4)],
      number,
    );
  const requests = [
    (id) => x.MapWindow(id),
    (id) => x.MapWindow(id),
    (id) => x.UnmapWindow(id),
    (id) => {
      x.DestroyWindow(id);
      windows[windows.indexOf(id)] = client.create();
    },
    (id, [a]) => x.ChangeWindowAttributes(id, { overrideRedirect: a % 2 }),
    (id, [a]) => x.ReparentWindow(id, pick([root, root, root, ...windows], a), 0, 0),
    (id, [a, b]) => x.ConfigureWindow(id, { x: a - 500, width: b % 300, stackMode: a % 5 }),
    (id, [a, b, ...rest]) =>
      x.ChangeProperty(
        0,
        id,
        pick(atoms, a),
        pick(atoms, b),
        pick([8, 16, 32, 32], b),
        rest.map(word),
      ),
    (id, [a, ...rest]) =>
      x.SendClientMessage(root, id, pick(atoms, a), 32, rest.slice(0, 5).map(word)),
    (id, [a, ...rest]) => {
      const event = Buffer.from(Uint32Array.from([0, ...rest.slice(0, 7).map(word)]).buffer);
      event.writeUInt16LE(2 + (a % 100) + (32 << 8));
      x.SendEvent(root, 0, TO_MANAGER, event);
    },
    (id, [a]) => x.SetSelectionOwner(a % 2 ? id : 0, x.atoms.CLIPBOARD, 0),
    (id, [a, b]) =>
      x.ConvertSelection(a % 4 ? id : root, x.atoms.CLIPBOARD, pick(atoms, b), word(a), 0),
    (id) => x.SetInputFocus(id, 0),
    (_, [a]) => pick(compositor.windows, a)?.setMaximized(a % 3 === 0),
    () => control.copy("text"),
  ];
  const numbers = fc.array(fc.nat(999), { minLength: 20, maxLength: 20 });
  let mostWindows = 0;
  for (const [first, second, ...rest] of fc.sample(numbers, { numRuns: 5000, unbiased: true })) {
    pick(requests, first)(pick(windows, second), rest);
    if (second % 8 === 0) await client.sync();
    mostWindows = Math.max(mostWindows, compositor.windows.length);
  }
  expect(mostWindows).toBeGreaterThan(1);
  client.connection.close();
  await expect.poll(() => compositor.windows).toEqual([desktop.window]);
  await expectStillServing(desktop);
});
