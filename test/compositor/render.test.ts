import fc from "fast-check";
import { expect, test } from "vitest";
import { contains } from "../../src/compositor/util/geometry.js";
import { Region } from "../../src/compositor/render/region.js";
import { OUTPUT_TRANSFORMS } from "../../src/seat/index.js";
import { WlSubcompositor } from "../../src/wayland/protocols/wayland.client.js";
import { BACKGROUND, coloursOf, openDesktop, watchMonitor } from "../support/compositor.js";
import { BLUE, GREEN, RED } from "../support/wayland-app.js";
import { soon } from "../support/wayland.js";

const fullscreen = { prepare: (it) => it.setFullscreen(null) };

// Where the picture's top left corner is on the panel: wl_output's transforms turn counter-clockwise.
test.each([
  ["normal", [0, 0]],
  ["90", [0, 299]],
  ["180", [399, 299]],
  ["270", [399, 0]],
  ["flipped", [399, 0]],
  ["flipped-90", [0, 0]],
  ["flipped-180", [0, 299]],
  ["flipped-270", [399, 299]],
])(
  "on an output with the transform %s, pixels, touches and a buffer drawn for it agree",
  async (transform, corner) => {
    const { join, pixel, rig, compositor } = await openDesktop({
      outputs: [{ width: 400, height: 300, scale: 2, transform, refresh: 1000 }],
    });
    const app = await join();
    const { surface } = await app.window(fullscreen);
    const { width, height } = compositor.outputs[0].area;
    app.draw(surface, width, height, (x, y) => (x < 9 && y < 9 ? GREEN : RED));
    await app.sync();
    expect(await pixel(...corner)).toBe(GREEN);
    rig.touchscreen().tap(corner[0] / 400, corner[1] / 300);
    await app.sync();
    expect(Math.hypot(...app.heard("touch.down")[0].slice(4))).toBeLessThan(1);

    const pattern = (x, y) => (x << 12) | y;
    surface.setBufferScale(2);
    surface.setBufferTransform(OUTPUT_TRANSFORMS.indexOf(transform));
    app.draw(surface, 400, 300, pattern);
    await app.sync();
    const { pixels } = await compositor.screenshot();
    expect(pixels.findIndex((it, at) => it !== pattern(at % 400, Math.floor(at / 400)))).toBe(-1);
  },
);

test("alpha blends with what is below", async () => {
  const { join, pixel } = await openDesktop();
  const app = await join();
  await app.window({ colour: BLUE });
  app.draw((await app.window()).surface, 100, 100, 0x80800000, true);
  await app.sync();
  expect(await pixel(200, 150)).toBe(0x80007f);
});

test("only what is damaged is drawn again, and a buffer is released when another has replaced it", async () => {
  const { join, pixel } = await openDesktop();
  const app = await join();
  const { surface } = await app.window();
  await pixel(0, 0);
  surface.attach(app.spy("buffer", app.buffer(100, 100, GREEN)), 0, 0);
  surface.damage(0, 0, 10, 10);
  app.spy("frame", surface.frame());
  surface.commit();
  await app.until("frame.done");
  expect(await pixel(159, 109)).toBe(GREEN);
  expect(await pixel(160, 109)).toBe(RED);
  expect(await app.take(/buffer/)).toBe("");
  app.draw(surface, 100, 100);
  expect(await app.take(/buffer/)).toBe("buffer.release");
});

// A screenshot lists the scene anew, so these read what the monitor gets.
test.each([
  ["other pixels", (app, surface) => app.draw(surface, 100, 100, GREEN), GREEN],
  [
    "alpha and no damage",
    (app, surface) => {
      surface.attach(app.buffer(100, 100, 0, true), 0, 0);
      surface.commit();
    },
    BACKGROUND,
  ],
  [
    "a transform",
    (app, surface) => {
      surface.setBufferTransform(2);
      app.draw(surface, 100, 100, (x) => (x < 50 ? BLUE : GREEN));
    },
    GREEN,
  ],
])("a commit of the same size with %s reaches the monitor", async (_, commit, colour) => {
  const pixel = watchMonitor();
  const { join } = await openDesktop();
  const app = await join();
  const { surface } = await app.window();
  // This commit applies the window's activation, which arranges the scene.
  await app.sync();
  app.draw(surface, 100, 100, BLUE);
  await soon(() => expect(pixel(160, 150)).toBe(BLUE));
  commit(app, surface);
  await soon(() => expect(pixel(160, 150)).toBe(colour));
});

test("a client's cursor is drawn at its hotspot, and is in a screen copy only on request", async () => {
  const { join, pixel, pointAt } = await openDesktop();
  const app = await join();
  await app.window();
  pointAt(200, 150);
  const cursor = app.compositor.createSurface();
  app.pointer.setCursor(0, cursor, 2, 2);
  app.draw(cursor, 4, 4, GREEN);
  await app.sync();
  expect(await pixel(198, 148)).toBe(GREEN);
  expect(await pixel(197, 148)).toBe(RED);
  expect(coloursOf(await app.copyScreen("A"))).toEqual([BACKGROUND, RED]);
  expect(coloursOf(await app.copyScreen("A", { cursor: 1 }))).toEqual([GREEN, BACKGROUND, RED]);
  expect([...(await app.copyScreen("A", { region: [149, 100, 2, 1] }))]).toEqual([BACKGROUND, RED]);
  expect(await app.copyScreen("A", { region: [400, 0, 9, 9] })).toBeUndefined();
});

test("after any changes, a frame drawn by its damage equals one drawn whole", async () => {
  const output = fc.record({
    scale: fc.constantFrom(1, 1.25, 2, 3),
    transform: fc.constantFrom(...OUTPUT_TRANSFORMS),
  });
  const steps = fc.array(fc.tuple(fc.nat(7), fc.nat(2), fc.nat(60), fc.nat(60)), {
    minLength: 10,
    maxLength: 25,
  });
  const run = async (options, script) => {
    const { join, compositor, pointAt, close } = await openDesktop({
      outputs: [{ name: "A", width: 240, height: 180, refresh: 1000, ...options }],
    });
    const app = await join();
    const items = [];
    for (let count = 0; count < 3; count++) {
      const { surface } = await app.window({ width: 40, height: 40 });
      const child = app.compositor.createSurface();
      items.push({
        surface,
        child,
        role: app.bind(WlSubcompositor).getSubsurface(child, surface),
        window: compositor.windows.at(-1),
        spots: [],
      });
    }
    for (const [kind, index, x, y] of script) {
      const { surface, child, role, window, spots } = items[index];
      const colour = (across, down) =>
        spots.some(([u, v]) => across >= u && across < u + 3 && down >= v && down < v + 3)
          ? GREEN
          : RED;
      [
        () => window.moveTo(x - 10, y - 10),
        () => window.focus(),
        () => window.setMinimized(x % 2 === 0),
        () => pointAt(x, y),
        () => [role.setPosition(x - 20, y - 20), app.draw(child, 1 + x, 1 + y, 0x80000080, true)],
        () => role[x % 2 ? "placeAbove" : "placeBelow"](surface),
        () => [
          spots.push([x % 40, y % 40]),
          surface.attach(app.buffer(40, 40, colour), 0, 0),
          surface.damageBuffer(x % 40, y % 40, 3, 3),
        ],
        () => [child.setBufferTransform(x % 8), app.draw(child, 20, 10, (across) => across * 12)],
      ][kind]();
      surface.commit();
      await app.sync();
      await compositor.screenshot();
    }
    const { pixels } = await compositor.screenshot();
    compositor.configureOutput("A", {});
    expect((await compositor.screenshot()).pixels.findIndex((it, at) => it !== pixels[at])).toBe(
      -1,
    );
    await close();
  };
  await fc.assert(fc.asyncProperty(output, steps, run), { numRuns: 40, endOnFailure: true });
});

test("a region holds exactly the points of its rectangles", () => {
  const rectangle = fc.record({
    x: fc.nat(20),
    y: fc.nat(20),
    width: fc.nat(9),
    height: fc.nat(9),
  });
  const property = fc.property(
    fc.array(rectangle),
    fc.record({ x: fc.nat(25), y: fc.nat(25) }),
    (all, point) => Region.of(all).contains(point) === all.some((it) => contains(it, point)),
  );
  expect(fc.check(property, { numRuns: 1000 }).counterexample).toBeNull();
});

test("a screenshot that can no longer be taken is refused", async () => {
  const { compositor } = await openDesktop();
  await Promise.all([
    expect(compositor.screenshot()).rejects.toThrow("shows nothing"),
    compositor.close(),
  ]);
});
