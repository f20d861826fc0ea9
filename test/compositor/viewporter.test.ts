import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { OUTPUT_TRANSFORMS } from "../../src/seat/index.js";
import { WpFractionalScaleManagerV1 } from "../../src/wayland/protocols/fractional-scale-v1.client.js";
import { WpSinglePixelBufferManagerV1 } from "../../src/wayland/protocols/single-pixel-buffer-v1.client.js";
import { WpViewporter } from "../../src/wayland/protocols/viewporter.client.js";
import { WlSubcompositor } from "../../src/wayland/protocols/wayland.client.js";
import { BACKGROUND, coloursOf, openDesktop, RENDERER } from "../support/compositor.js";
import { BLUE, GREEN, RED } from "../support/wayland-app.js";

const FULL = 0xffffffff;
const pattern = (x, y) => (x << 12) | y;
const viewportOf = (app, surface) => app.bind(WpViewporter).getViewport(surface);
const pixelBuffer = (app, ...rgba) =>
  app.bind(WpSinglePixelBufferManagerV1).createU32RgbaBuffer(...rgba);

/** Opens a red window of 100 by 100 in the corner, with a viewport that is not set yet. */
async function open(output = {}) {
  const desktop = await openDesktop({
    outputs: [{ name: "A", width: 400, height: 300, refresh: 1000, ...output }],
  });
  const app = await desktop.join();
  const { surface } = await app.window();
  const [window] = desktop.compositor.windows;
  window.moveTo(0, 0);
  const frame = async () => (await app.sync(), (await desktop.compositor.screenshot()).pixels);
  return { ...desktop, app, surface, window, frame, viewport: viewportOf(app, surface) };
}

describe("a viewport", () => {
  test("sets the size at the next commit, and takes it back when it is destroyed", async () => {
    const { app, surface, viewport, window, pixel } = await open();
    viewport.setDestination(200, 50);
    await app.sync();
    expect(window.area).toMatchObject({ width: 100, height: 100 });
    surface.commit();
    await app.sync();
    expect(window.area).toMatchObject({ width: 200, height: 50 });
    expect(await pixel(199, 49)).toBe(RED);
    expect(await pixel(50, 50)).toBe(BACKGROUND);
    viewport.destroy();
    await app.sync();
    expect(window.area).toMatchObject({ width: 200, height: 50 });
    surface.commit();
    await app.sync();
    expect(window.area).toMatchObject({ width: 100, height: 100 });
  });

  test.each(OUTPUT_TRANSFORMS)("crops after the scale and the transform %s", async (transform) => {
    const { app, surface, viewport, frame, window } = await open({ scale: 2 });
    surface.setBufferScale(2);
    surface.setBufferTransform(OUTPUT_TRANSFORMS.indexOf(transform));
    app.draw(surface, 80, 60, pattern);
    const whole = await frame();
    viewport.setSource(3, 5, 20, 10);
    surface.commit();
    const expected = whole.map((_, at) =>
      at % 400 < 40 && at < 20 * 400 ? whole[at + 10 * 400 + 6] : BACKGROUND,
    );
    expect((await frame()).findIndex((it, at) => it !== expected[at])).toBe(-1);
    expect(window.area).toMatchObject({ width: 20, height: 10 });
  });

  test("shows nothing from outside its source, on screen or in a copy", async () => {
    const { app, surface, viewport, frame } = await open();
    viewport.setSource(8, 8, 2, 2);
    viewport.setDestination(300, 200);
    app.draw(surface, 10, 10, (x, y) => (x >= 8 && y >= 8 ? GREEN : RED));
    expect(coloursOf(await frame())).toEqual([GREEN, BACKGROUND]);
    expect((await app.copyScreen("A")).filter((it) => it === GREEN)).toHaveLength(300 * 200);
  });

  test("draws a thumbnail far from the frame's corner, and a huge picture that starts outside it", async () => {
    const { app, surface, viewport, window, frame } = await open();
    viewport.setDestination(10, 10);
    app.draw(surface, 4000, 10, BLUE);
    window.moveTo(380, 0);
    expect((await frame())[385]).toBe(BLUE);
    viewport.setDestination(2 ** 31 - 1, 2 ** 31 - 1);
    app.draw(surface, 2, 2, GREEN);
    window.moveTo(-100_000, -100_000);
    expect(coloursOf(await frame())).toEqual([GREEN]);
  });

  test("leaves the input and opaque regions in surface coordinates", async () => {
    const { app, surface, viewport, pointAt, frame } = await open();
    const region = app.compositor.createRegion();
    region.add(0, 0, 130, 200);
    surface.setInputRegion(region);
    surface.setOpaqueRegion(region);
    viewport.setDestination(200, 200);
    app.draw(surface, 2, 2, 0, true);
    expect([...(await frame()).slice(129, 131)]).toEqual([0, BACKGROUND]);
    pointAt(130, 150);
    expect(await app.focus("pointer")).toBeUndefined();
    pointAt(129, 150);
    expect(await app.focus("pointer")).toBe(surface);
    expect(app.heard("pointer.enter").at(-1).slice(2)).toEqual([129, 150]);
  });

  test("of a synchronized subsurface waits for the parent's commit", async () => {
    const { app, surface, frame } = await open();
    const child = app.compositor.createSurface();
    app.bind(WlSubcompositor).getSubsurface(child, surface);
    app.draw(child, 10, 10, GREEN);
    surface.commit();
    viewportOf(app, child).setDestination(50, 50);
    child.commit();
    child.commit();
    expect((await frame())[49]).toBe(RED);
    surface.commit();
    expect((await frame())[49]).toBe(GREEN);
  });

  test("sizes a cursor, whose hotspot is in surface coordinates", async () => {
    const { app, pointAt, frame } = await open();
    pointAt(50, 0);
    const cursor = app.compositor.createSurface();
    viewportOf(app, cursor).setDestination(4, 4);
    app.pointer.setCursor(0, cursor, 2, 0);
    app.draw(cursor, 16, 16, GREEN);
    expect([...(await frame()).slice(47, 53)]).toEqual([RED, GREEN, GREEN, GREEN, GREEN, RED]);
  });

  test("cannot make a client blend more than its budget", async () => {
    const { app, surface, frame } = await open();
    const buffer = pixelBuffer(app, 0, 0, 0, 0);
    const subcompositor = app.bind(WlSubcompositor);
    for (let count = 0; count < 40; count++) {
      const child = app.compositor.createSurface();
      subcompositor.getSubsurface(child, surface);
      viewportOf(app, child).setDestination(400, 300);
      child.attach(buffer, 0, 0);
      child.commit();
    }
    surface.commit();
    expect(coloursOf(await frame()), "the rearmost surface is left out").toEqual([BACKGROUND]);
  });

  test.each([
    ["a negative corner", (it) => it.viewport.setSource(-1, 0, 5, 5), "wp_viewport 0"],
    ["an empty source", (it) => it.viewport.setSource(0, 0, 5, 0), "wp_viewport 0"],
    ["a half unset source", (it) => it.viewport.setSource(0, 0, -1, -1), "wp_viewport 0"],
    ["an empty destination", (it) => it.viewport.setDestination(0, 5), "wp_viewport 0"],
    ["a half unset destination", (it) => it.viewport.setDestination(5, -1), "wp_viewport 0"],
    ["a fractional size", (it) => it.viewport.setSource(0, 0, 5.5, 5), "wp_viewport 1"],
    ["a source past the buffer", (it) => it.viewport.setSource(0, 95.5, 5, 5), "wp_viewport 2"],
    [
      "a source past the scaled buffer",
      (it) => [it.surface.setBufferScale(2), it.viewport.setSource(0, 0, 51, 5)],
      "wp_viewport 2",
    ],
    [
      "a smaller buffer under an old source",
      ({ app, surface, viewport }) => [
        viewport.setSource(0, 0, 90, 90),
        surface.commit(),
        app.draw(surface, 90, 89),
      ],
      "wp_viewport 2",
    ],
    [
      "a source without a buffer",
      (it) => [it.viewport.setSource(0, 0, 500, 5), it.surface.attach(null, 0, 0)],
      "none",
    ],
    [
      "unsetting both",
      ({ viewport }) => [viewport.setSource(-1, -1, -1, -1), viewport.setDestination(-1, -1)],
      "none",
    ],
    [
      "a request after the surface has gone",
      ({ app }) => {
        const surface = app.compositor.createSurface();
        const viewport = viewportOf(app, surface);
        surface.destroy();
        viewport.setDestination(-1, -1);
      },
      "wp_viewport 3",
    ],
    ["a second viewport", (it) => viewportOf(it.app, it.surface), "wp_viewporter 0"],
    [
      "a new viewport after the first",
      (it) => [it.viewport.destroy(), viewportOf(it.app, it.surface)],
      "none",
    ],
  ])("answers %s as the protocol says", async (_, act, error) => {
    const desktop = await open();
    act(desktop);
    desktop.surface.commit();
    expect(await desktop.app.fault()).toBe(error);
  });

  test.each([
    ["a small buffer that is stretched to the output", [4, 3], [400, 300], "none"],
    ["a full buffer that is shrunk", [400, 300], [399, 300], "ext_session_lock_surface_v1 2"],
  ])("counts for the size of a lock surface with %s", async (_, buffer, destination, error) => {
    const { join, colours } = await open();
    const locker = await join();
    const [{ surface }] = (await locker.locked()).covers;
    viewportOf(locker, surface).setDestination(...destination);
    locker.draw(surface, ...buffer, GREEN);
    expect(await locker.fault()).toBe(error);
    expect(await colours()).toEqual([error === "none" ? GREEN : 0x4a1010]);
  });

  test("after any changes gives the same frame by damage as when it is drawn whole", async () => {
    const output = fc.record({
      scale: fc.constantFrom(1, 1.25, 1.5, 2),
      transform: fc.constantFrom(...OUTPUT_TRANSFORMS),
    });
    const side = fc.integer({ min: 1, max: 90 });
    const steps = fc.array(fc.tuple(fc.nat(7), side, side), { minLength: 12, maxLength: 12 });
    const run = async (options, script) => {
      const desktop = await open({ width: 160, height: 120, ...options });
      const { app, surface, viewport, window, frame, compositor } = desktop;
      const pixels = Array.from({ length: 1600 }, (_, at) => (at * 0x9e3779) & 0xffffff);
      const attach = () =>
        surface.attach(
          app.buffer(40, 40, (x, y) => pixels[40 * y + x]),
          0,
          0,
        );
      attach();
      viewport.setDestination(40, 40);
      for (const [kind, x, y] of script) {
        const change = () => {
          pixels[40 * (y % 40) + (x % 40)] ^= 0xffffff;
          attach();
          surface.damageBuffer(x % 40, y % 40, 1, 1);
        };
        [
          () => window.moveTo(x % 55, y % 55),
          () => viewport.setDestination(x, y),
          () => viewport.setDestination(40, y),
          () => viewport.setSource(x / 16, y / 16, x / 8, y / 8),
          () => viewport.setSource(-1, -1, -1, -1),
          () => [surface.setBufferTransform(x % 8), surface.setBufferScale(1 + (y % 2))],
          change,
          change,
        ][kind]();
        surface.commit();
        await frame();
      }
      const byDamage = await frame();
      compositor.configureOutput("A", {});
      expect((await frame()).findIndex((it, at) => it !== byDamage[at])).toBe(-1);
      await desktop.close();
    };
    await fc.assert(fc.asyncProperty(output, steps, run), { numRuns: 30, endOnFailure: true });
  });

  test("maps damage in surface coordinates into the source", async () => {
    const { app, surface, viewport, frame } = await open();
    viewport.setSource(50, 50, 50, 50);
    viewport.setDestination(200, 200);
    surface.commit();
    await frame();
    surface.attach(app.buffer(100, 100, GREEN), 0, 0);
    surface.damage(160, 0, 40, 40);
    surface.commit();
    const pixels = await frame();
    // At the very edge, gl's own copy still filters in the old, undamaged pixel.
    if (RENDERER === "pixman") expect(pixels[160]).toBe(GREEN);
    expect(pixels[162]).toBe(GREEN);
    expect(pixels[140]).toBe(RED);
  });
});

describe("a fractional scale", () => {
  const watch = (app, surface) =>
    app.spy("scale", app.bind(WpFractionalScaleManagerV1).getFractionalScale(surface));
  const scales = async (app) => (await app.sync(), app.heard("scale.preferredScale").flat());

  test("is known before the first buffer, and follows the finest output under the surface", async () => {
    const { compositor, join, surface, app, window } = await open({ scale: 1.25 });
    const other = await join();
    watch(other, other.compositor.createSurface());
    expect(await scales(other)).toEqual([150]);
    watch(app, surface);
    await app.sync();
    compositor.addOutput({ name: "B", width: 400, height: 300, scale: 2 });
    window.moveTo(300, 0);
    window.setMinimized(true);
    window.setMinimized(false);
    compositor.configureOutput("B", { scale: 1.5 });
    window.moveTo(0, 0);
    expect(await scales(app)).toEqual([150, 240, 180, 150]);
  });

  test("can be asked for once for each surface", async () => {
    const { app, surface } = await open();
    watch(app, surface).destroy();
    watch(app, surface);
    expect(await app.fault()).toBe("none");
    watch(app, surface);
    expect(await app.fault()).toBe("wp_fractional_scale_manager_v1 0");
  });

  test.each([1.25, 1.5, 1.75])("of %d shows a rounded buffer pixel for pixel", async (scale) => {
    const { app, surface, viewport, window, frame } = await open({ scale });
    const [width, height, corner] = [101, 53, 3].map((it) => Math.round(it * scale));
    window.moveTo(3, 3);
    viewport.setDestination(101, 53);
    app.draw(surface, width, height, pattern);
    const expected = (x, y) =>
      x >= 0 && y >= 0 && x < width && y < height ? pattern(x, y) : BACKGROUND;
    const differs = (it, at) => it !== expected((at % 400) - corner, Math.floor(at / 400) - corner);
    expect((await frame()).findIndex(differs)).toBe(-1);
  });
});

describe("a single-pixel buffer", () => {
  test.each([
    ["is opaque", [FULL, 0x80808080, 0, FULL], 0xff8000],
    ["blends", [0x40404040, 0, 0, 0x80808080], 0x4e1218],
  ])("%s, also after the client has destroyed it", async (_, rgba, colour) => {
    const { app, surface, viewport, frame } = await open();
    const buffer = pixelBuffer(app, ...rgba);
    viewport.setDestination(400, 300);
    surface.attach(buffer, 0, 0);
    surface.commit();
    buffer.destroy();
    expect(coloursOf(await frame())).toEqual([colour]);
  });

  test("counts as a pool for as long as it lives", async () => {
    const { app } = await open();
    const manager = app.bind(WpSinglePixelBufferManagerV1);
    const create = () => manager.createU32RgbaBuffer(0, 0, 0, 0);
    for (let count = 0; count < 1001; count++) create().destroy();
    expect(await app.fault()).toBe("none");
    for (let count = 0; count < 1001; count++) create();
    expect(await app.fault()).not.toBe("none");
  });
});
