import { ftruncateSync, openSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { system } from "../../src/system/index.js";
import { ClientObject } from "../../src/wayland.js";
import {
  WlDataDeviceManager,
  WlSubcompositor,
} from "../../src/wayland/protocols/wayland.client.js";
import { argumentsOf } from "../../src/wayland/spec.js";
import { openDesktop } from "../support/compositor.js";
import { openFds, tempFile } from "../support/helpers.js";
import { GREEN, RED } from "../support/wayland-app.js";
import { soon } from "../support/wayland.js";

const file = (size) => {
  const fd = system().createMemoryFile("limits");
  ftruncateSync(fd, size);
  return fd;
};
const repeat = async (app, count, work) => {
  for (let index = 0; index < count && app.connection.alive; index++) {
    work(index);
    if (index % 25 === 0) await app.sync().catch(() => undefined);
  }
};
const pools = () =>
  readFileSync("/proc/self/maps", "utf8").match(/memfd:(limits|test)/g)?.length ?? 0;

test.each([
  [
    "a pool that is truncated while it is shown",
    "shorter than the buffer",
    async (app) => {
      const { surface } = await app.window();
      const fd = file(40_000);
      surface.attach(app.shm.createPool(fd, 40_000).createBuffer(0, 100, 100, 400, 0), 0, 0);
      surface.commit();
      await app.sync();
      ftruncateSync(fd, 0);
      surface.damage(0, 0, 100, 100);
      surface.commit();
    },
  ],
  [
    "a pool that cannot be mapped",
    "cannot be mapped",
    (app) => app.shm.createPool(openSync(tempFile("x"), "r"), 1),
  ],
  ["a pool that shrinks", "cannot get 4", (app) => app.shm.createPool(file(8), 8).resize(4)],
  [
    "a buffer past its pool",
    "does not fit",
    (app) => app.shm.createPool(file(8), 8).createBuffer(4, 2, 1, 8, 0),
  ],
  [
    "a stride that overflows",
    "does not fit",
    (app) => app.shm.createPool(file(8), 8).createBuffer(0, 1, 4, 2 ** 30, 0),
  ],
  [
    "an absurd buffer",
    "sides from 1 to 16384",
    (app) => app.shm.createPool(file(8), 2 ** 31 - 1).createBuffer(0, 20_000, 1, 80_000, 0),
  ],
  [
    "gigabytes of buffers",
    "2048 MiB",
    (app) =>
      repeat(app, 3, () => {
        const surface = app.compositor.createSurface();
        surface.attach(
          app.shm.createPool(file(8), 2 ** 30).createBuffer(0, 16_384, 16_384, 65_536, 0),
          0,
          0,
        );
        surface.commit();
      }),
  ],
  [
    "a flood of surfaces",
    "1000 surfaces",
    (app) => repeat(app, 1001, () => app.compositor.createSurface()),
  ],
  [
    "a flood of pools",
    "1000 mapped pools",
    (app, fd = file(8)) => repeat(app, 1001, () => app.shm.createPool(fd, 8)),
  ],
  [
    "a flood of keyboards",
    "256 listeners",
    (app) => repeat(app, 257, () => app.seat.getKeyboard()),
  ],
  [
    "a chequered region",
    "4096 rectangles",
    (app, region = app.compositor.createRegion()) =>
      repeat(app, 4097, (at) => region.add(2 * at, 0, 1, 1)),
  ],
  [
    "a flood of MIME types",
    "16384 KiB",
    async (app, manager = app.bind(WlDataDeviceManager)) => {
      for (let count = 0; count < 300 && app.connection.alive; count++) {
        const source = manager.createDataSource();
        await repeat(app, 128, (index) => source.offer(String(index).padEnd(256, "x")));
      }
    },
  ],
  [
    "input regions that outlive their objects",
    "16384 KiB",
    async (app, region = app.compositor.createRegion()) => {
      await repeat(app, 2000, (at) => region.add(2 * at, 0, 1, 1));
      await repeat(app, 200, () => app.compositor.createSurface().setInputRegion(region));
    },
  ],
  [
    "a tower of subsurfaces",
    "32 deep",
    (app, top = app.compositor.createSurface()) =>
      repeat(app, 40, () => {
        const below = top;
        app.bind(WlSubcompositor).getSubsurface(below, (top = app.compositor.createSurface()));
      }),
  ],
])("%s ends that client alone", async (_, reason, misbehave) => {
  const { join, pixel } = await openDesktop();
  const [faulty, bystander] = [await join(), await join()];
  await misbehave(faulty);
  await expect(faulty.connection.closed).rejects.toThrow(reason);
  await bystander.window({ colour: GREEN });
  expect(await pixel(200, 150)).toBe(GREEN);
  expect(pools()).toBe(1);
});

test("past what all clients may have together, the one with the most is disconnected", async () => {
  const { join } = await openDesktop();
  const apps = [];
  for (const surfaces of [900, 950, 900, 900, 900]) {
    const app = await join();
    apps.push(app);
    await repeat(app, surfaces, () => app.compositor.createSurface());
  }
  await expect(apps[1].connection.closed).rejects.toThrow(
    "all clients have more than 4000 surfaces",
  );
  expect(apps.map((it) => it.connection.alive)).toEqual([true, false, true, true, true]);
});

test.each([
  [5, "are all drawn", RED],
  [900, "lose the rearmost, and another client behind them does not", GREEN],
])("%i translucent layers of one client %s", async (layers, _, colour) => {
  const { join, pixel } = await openDesktop({ outputs: [{ width: 1280, height: 720 }] });
  const [bystander, greedy] = [await join(), await join()];
  await bystander.window({ colour: GREEN });
  const { surface } = await greedy.window({ colour: RED, prepare: (it) => it.setMaximized() });
  const [clear, subcompositor] = [greedy.buffer(1280, 720, 0, true), greedy.bind(WlSubcompositor)];
  await repeat(greedy, layers, () => {
    const child = greedy.compositor.createSurface();
    subcompositor.getSubsurface(child, surface);
    child.attach(clear, 0, 0);
    child.commit();
  });
  surface.commit();
  await greedy.sync();
  expect(await pixel(640, 360)).toBe(colour);
});

test("a client that hangs is not disconnected by the mouse, or by another's flood of selections", async () => {
  const { join, run, compositor, pointAt, logger } = await openDesktop();
  const hung = run("wev");
  await soon(() => expect(compositor.windows).toHaveLength(1));
  hung.child.kill("SIGSTOP");
  const [flooder, mouse] = [await join(), pointAt(200, 150)];
  const manager = flooder.bind(WlDataDeviceManager);
  const device = manager.getDataDevice(flooder.seat);
  await repeat(flooder, 20_000, (index) => {
    const source = manager.createDataSource();
    source.offer("x".repeat(200));
    device.setSelection(source, 0);
    source.destroy();
    mouse.move(index % 2 ? 1 : -1, 0);
  });
  expect(compositor.windows.length).toBe(1);
  expect(logger.lines.warn).toEqual([]);
});

test("a client that is busy for a moment survives another's flapping window", async () => {
  const { join, run, compositor } = await openDesktop();
  const busy = run("stdbuf", ["-oL", "wev"]);
  await soon(() => expect(compositor.windows).toHaveLength(1));
  busy.child.kill("SIGSTOP");
  const flapper = await join();
  for (let count = 0; count < 600; count++) {
    const { toplevel, xdg, surface } = await flapper.window({ width: 1, height: 1 });
    for (const it of [toplevel, xdg, surface]) it.destroy();
  }
  busy.child.kill("SIGCONT");
  compositor.windows[0].resize(123, 45);
  await soon(() => expect(compositor.windows[0].area.width).toBe(123));
});

test("a client outlives any number of monitors", async () => {
  const { join, compositor } = await openDesktop();
  const app = await join();
  for (let count = 0; count < 300; count++) {
    const name = compositor.addOutput({ width: 8, height: 8 });
    await app.sync();
    await app.sync();
    compositor.removeOutput(name);
  }
  expect(await app.fault()).toBe("none");
});

test("any requests, well formed but senseless, cost the compositor nothing", async () => {
  const modules = import.meta.glob("../../src/wayland/protocols/*.client.ts", { eager: true });
  const types = Object.values(modules)
    .flatMap(Object.values)
    .filter((it) => it.prototype instanceof ClientObject);
  const { join, compositor, rig, pointAt, errors } = await openDesktop();
  const [keyboard, fd, bystander] = [rig.keyboard(), file(65_536), await join()];
  await bystander.window();
  pointAt(0, 0);
  const before = openFds();
  const NUMBERS = [0, 0, 1, 1, 2, 3, 4, 8, 16, 64, 100, -1, -100, 2 ** 31 - 1, -(2 ** 31)];
  // A request that has often ended its client is made more rarely, so that runs get deep.
  const fatal = new Map();
  let sent = 0;
  const run = async (random) => {
    const pick = (list) => list[random.next().value % list.length];
    const app = await join();
    const window = await app.window();
    const made = [window, await app.popup(window), await app.layer()].flatMap(Object.values);
    const globals = types
      .filter((it) => !it.spec.name.includes("session_lock") && app.connection.versionOf(it) > 0)
      .map((it) => app.bind(it));
    const objects = [
      ...made,
      app.pointer,
      app.buffer(8, 8),
      app.compositor.createSurface(),
      ...globals,
    ].filter((it) => it instanceof ClientObject);
    const valueFor = ({ kind, type, nullable }) => {
      if (kind === "o")
        return pick([
          ...objects.filter((it) => it instanceof type && it.alive),
          ...(nullable ? [null] : []),
        ]);
      return (
        { s: "text", h: fd, a: new Uint8Array(4), u: pick(NUMBERS) >>> 0 }[kind] ?? pick(NUMBERS)
      );
    };
    for (let step = 0; step < 150 && app.connection.alive; step++) {
      const object = pick(objects.slice(random.next().value % 2 ? -6 : 0));
      const request = pick(
        object.constructor.spec.requests.filter((it) => (it.since ?? 1) <= object.version),
      );
      const values =
        request &&
        argumentsOf(request)
          .filter(({ kind }) => kind !== "n")
          .map(valueFor);
      if (!request || values.includes(undefined) || (request.destructor && random.next().value % 4))
        continue;
      if (random.next().value % (1 + (fatal.get(request) ?? 0)) ** 3 > 0) continue;
      const result = object[request.method](...values);
      if (result) objects.push(result);
      sent++;
      await app.sync().catch(() => fatal.set(request, (fatal.get(request) ?? 0) + 1));
      if (step % 10 > 0) continue;
      pointAt(190 + step / 10, 150).click();
      keyboard.tap("a");
    }
    await compositor.screenshot();
    app.connection.close();
    expect(errors).toEqual([]);
  };
  await fc.assert(fc.asyncProperty(fc.noBias(fc.infiniteStream(fc.nat())), run), {
    numRuns: Number(process.env.TEST_RUNS ?? 200),
    endOnFailure: true,
  });
  await soon(() =>
    expect({
      windows: compositor.windows.length,
      layerSurfaces: compositor.layerSurfaces.length,
      pools: pools(),
      fds: openFds(),
    }).toEqual({ windows: 1, layerSurfaces: 0, pools: 1, fds: before }),
  );
  expect(await bystander.fault()).toBe("none");
  expect(sent).toBeGreaterThan(3000);
});
