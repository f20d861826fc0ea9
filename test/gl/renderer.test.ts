// The gl renderer on Mesa's software driver: its pictures beside pixman's, and its failures.
import { ftruncateSync } from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { GlContext } from "../../src/compositor/render/gl/context.js";
import { egl, gles } from "../../src/compositor/render/gl/libraries.js";
import { OUTPUT_TRANSFORMS } from "../../src/seat/index.js";
import { system } from "../../src/system/index.js";
import { shareBuffer } from "../../src/wayland/index.js";
import { WpViewporter } from "../../src/wayland/protocols/viewporter.client.js";
import { atWork, BACKGROUND, coloursOf, openDesktop, watchColours } from "../support/compositor.js";
import { CLI, scratch, spyOn, start } from "../support/helpers.js";
import { show, showComposited } from "../support/renderers.js";
import { BLUE, GREEN, RED } from "../support/wayland-app.js";

/** The two filter with weights of different precision, so a channel may differ by this much of 255. */
const TOLERANCE = 5;
const GUILTY_CONTEXT_RESET = 0x8253;

const distance = (a, b) =>
  Math.max(...[0, 8, 16].map((shift) => Math.abs(((a >> shift) & 255) - ((b >> shift) & 255))));

/** Neighbours differ as much as they can, which is the worst case for a filter. */
function noise(x, y, withAlpha) {
  const hash = Math.imul(Math.imul(x + 1, 0x9e3779b1) ^ Math.imul(y + 1, 0x85ebca6b), 0xc2b2ae35);
  const alpha = withAlpha ? hash >>> 24 : 255;
  const channel = (shift) => Math.floor((((hash >> shift) & 255) * alpha) / 255) << shift;
  return (alpha << 24) | channel(16) | channel(8) | channel(0);
}

test("any scene looks as it does with pixman", async () => {
  const between = (min, max) => fc.integer({ min, max });
  const output = fc.record({
    scale: fc.constantFrom(1, 1.25, 1.5, 2),
    transform: fc.constantFrom(...OUTPUT_TRANSFORMS),
  });
  const window = fc.record({
    place: fc.tuple(between(-20, 80), between(-20, 60)),
    size: fc.tuple(between(10, 40), between(10, 40)),
    scale: between(1, 2),
    transform: fc.nat(7),
    alpha: fc.boolean(),
    source: fc.option(fc.tuple(fc.nat(4), fc.nat(4), between(1, 6), between(1, 6))),
    destination: fc.option(fc.tuple(between(1, 90), between(1, 90))),
  });
  const pictureOf = async (renderer, options, windows) => {
    const outputs = [{ width: 240, height: 180, refresh: 1000, ...options }];
    const { join, compositor, close } = await openDesktop({ renderer, outputs });
    const app = await join();
    for (const { place, size, scale, transform, alpha, source, destination } of windows) {
      const { surface } = await app.window();
      const viewport = app.bind(WpViewporter).getViewport(surface);
      if (source) viewport.setSource(...source);
      if (destination) viewport.setDestination(...destination);
      surface.setBufferScale(scale);
      surface.setBufferTransform(transform);
      app.draw(surface, scale * size[0], scale * size[1], (x, y) => noise(x, y, alpha), alpha);
      await app.sync();
      compositor.windows.at(-1).moveTo(...place);
    }
    const { pixels } = await compositor.screenshot();
    expect(compositor.renderer.name).toBe(renderer);
    await close();
    return pixels;
  };
  const compare = async (options, windows) => {
    const expected = await pictureOf("pixman", options, windows);
    const actual = await pictureOf("gl", options, windows);
    const worst = actual.reduce((most, it, at) => Math.max(most, distance(it, expected[at])), 0);
    expect(worst).toBeLessThanOrEqual(TOLERANCE);
  };
  const scene = fc.asyncProperty(output, fc.array(window, { minLength: 1, maxLength: 4 }), compare);
  await fc.assert(scene, { numRuns: Number(process.env.TEST_RUNS ?? 40), endOnFailure: true });
});

/** Makes one function of a library do something else, until the test ends. */
function replace(library, name, instead) {
  const real = library.directInt.bind(library);
  spyOn(library, "directInt").mockImplementation((called, ...args) =>
    called === name ? instead() : real(called, ...args),
  );
}

const LOSSES = [
  [
    "reports a reset",
    () => replace(egl, "glGetGraphicsResetStatusEXT", () => GUILTY_CONTEXT_RESET),
    /has been reset/,
  ],
  ["has been destroyed", (context) => context.close(), /eglMakeCurrent fails/],
  // With an empty scissor box the real driver draws nothing, so its canvas keeps the session.
  [
    "silently draws nothing",
    (context) => {
      context.makeCurrent();
      gles.void("glScissor", 0, 0, 0, 0);
      gles.void("glEnable", 0x0c11);
    },
    /does not draw a black frame/,
  ],
];

async function openWithContext() {
  const spy = spyOn(GlContext.prototype, "makeCurrent");
  const seen = watchColours();
  const desktop = await atWork({ renderer: "gl" });
  expect(await desktop.colours()).toEqual([BACKGROUND, RED]);
  return { ...desktop, seen, context: spy.mock.contexts.at(-1) };
}

test.each(LOSSES)(
  "a context that %s before the lock gives way to pixman, and shows no session",
  async (_, lose, cause) => {
    const { context, seen, locker, colours, compositor, logger } = await openWithContext();
    lose(context);
    seen.length = 0;
    const lock = await locker.locked();
    await showComposited(locker, lock.covers[0].surface, GREEN);
    expect(await colours()).toEqual([GREEN]);
    expect(
      seen.filter((it) => it !== 0 && it !== GREEN),
      "colours on the monitor",
    ).toEqual([]);
    expect(compositor.renderer.name).toBe("pixman");
    expect(logger.lines.warn).toEqual([expect.stringMatching(cause)]);
    lock.object.unlockAndDestroy();
    await locker.sync();
    expect(await colours()).toEqual([BACKGROUND, RED]);
  },
);

test.each(LOSSES.slice(0, 2))(
  "a context that %s while locked gives way to pixman, which draws the locker",
  async (_, lose) => {
    const { context, seen, locker, colours, compositor } = await openWithContext();
    const { covers } = await locker.locked();
    await colours();
    lose(context);
    seen.length = 0;
    await showComposited(locker, covers[0].surface, BLUE);
    await colours();
    expect(coloursOf(seen), "colours on the monitor").toEqual([BLUE]);
    expect(compositor.renderer.name).toBe("pixman");
  },
);

test("a client that shortens its file is ended, and the renderer goes on", async () => {
  const { app, window, colours } = await atWork();
  const fd = system().createMemoryFile("short");
  ftruncateSync(fd, 4 * 200 * 200);
  const buffer = shareBuffer(app.shm, fd, { width: 200, height: 200 });
  await app.sync();
  ftruncateSync(fd, 0);
  system().close(fd);
  await show(app, window.surface, buffer).catch(() => undefined);
  await colours();
  expect(await app.fault()).toBe("wl_buffer 2");
  expect(await colours()).toEqual([BACKGROUND]);
});

test("a buffer that the GPU has no room for is black, and the renderer goes on", async () => {
  const { app, window, colours } = await atWork();
  await colours();
  const real = gles.void.bind(gles);
  spyOn(gles, "void").mockImplementation((name, ...args) =>
    real(name, ...(name === "glTexStorage2D" ? args.with(3, 1 << 20) : args)),
  );
  await show(app, window.surface, app.buffer(50, 50, BLUE));
  expect(await colours()).toEqual([0, BACKGROUND]);
});

test("two compositors share a thread, and one outlives the other", async () => {
  const [first, second] = [await atWork(), await atWork()];
  await show(second.app, second.window.surface, second.app.buffer(100, 100, BLUE));
  expect(await second.colours()).toEqual([BLUE, BACKGROUND]);
  expect(await first.colours()).toEqual([BACKGROUND, RED]);
  await second.close();
  await show(first.app, first.window.surface, first.app.buffer(100, 100, GREEN));
  expect(await first.colours()).toEqual([GREEN, BACKGROUND]);
});

test("probing leaves software GL alone", async () => {
  const { compositor, logger } = await openDesktop({ renderer: undefined });
  expect(compositor.renderer.name).toBe("pixman");
  expect(logger.lines.info.join("\n")).toMatch(/Not gl: .*draws in software/);
});

const runCommand = (flags, env = {}) =>
  start(
    process.execPath,
    [
      ...[CLI, "compositor", "--verbose", "--display", "headless", ...flags],
      ...["--socket", path.join(scratch(), "socket"), "--", "sh", "-c"],
      "grim -t ppm - | tail -c 3 | od -An -tx1; grep -c libEGL /proc/$PPID/maps; true",
    ],
    { env: { ...process.env, ...env } },
  ).ended();

test("the bundled command draws with gl, and loads no GL for pixman", async () => {
  const gl = await runCommand(["--renderer", "gl"]);
  expect(gl).toMatchObject({ status: 0, stdout: expect.stringMatching(/1c 24 30\n[1-9]/) });
  expect(gl.stderr).toContain("GL draws with llvmpipe");
  expect((await runCommand(["--renderer", "pixman"])).stdout).toMatch(/1c 24 30\n0/);
});

test("without a driver, --renderer gl says what to install", async () => {
  const env = { __EGL_VENDOR_LIBRARY_FILENAMES: "/nonexistent/vendor.json" };
  const { status, stderr } = await runCommand(["--renderer", "gl"], env);
  expect(status).toBe(1);
  expect(stderr).toMatch(/The gl renderer cannot run: EGL has no driver.*libgl1-mesa-dri/);
});
