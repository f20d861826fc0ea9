// A buffer that is an output's whole picture is presented without being drawn into a frame.
import { ftruncateSync } from "node:fs";
import { expect, test } from "vitest";
import { system } from "../../src/system/index.js";
import { atWork, BACKGROUND, coloursOf, interceptFrames } from "../support/compositor.js";
import { BLUE, GREEN, RED } from "../support/wayland-app.js";
import { soon } from "../support/wayland.js";

const [WIDTH, HEIGHT] = [400, 300];
/** The buffers have padded rows and an offset, by which a test tells them from the compositor's frames. */
const [OFFSET, STRIDE] = [4096, 4 * WIDTH + 64];
const [ARGB, XRGB] = [0, 1];
const pattern = (x, y) => (x << 12) | y;
const firstMismatch = (pixels) =>
  pixels.findIndex((it, at) => it !== pattern(at % WIDTH, Math.floor(at / WIDTH)));

async function withFullscreenWindow() {
  const frames = [];
  interceptFrames((_monitor, _pixels, present, { source }) => {
    frames.push(source.offset === OFFSET ? "scanned out" : "drawn");
    present();
  });
  const desktop = await atWork({ policy: { prepare: (it) => it.setFullscreen(true) } });
  const { app, window } = desktop;
  /** Commits a buffer and waits for its frame. Returns how that was presented. */
  const show = async (colour, format = XRGB) => {
    const words = Uint32Array.from({ length: (OFFSET + STRIDE * HEIGHT) / 4 }, (_, at) => {
      const index = at - OFFSET / 4;
      return colour(index % (STRIDE / 4), Math.floor(index / (STRIDE / 4)));
    });
    const fd = system().createMemoryFile("scanout");
    system().write(fd, new Uint8Array(words.buffer));
    const pool = app.shm.createPool(fd, words.byteLength);
    const buffer = pool.createBuffer(OFFSET, WIDTH, HEIGHT, STRIDE, format);
    system().close(fd);
    window.surface.attach(buffer, 0, 0);
    window.surface.damage(0, 0, WIDTH, HEIGHT);
    const frame = window.surface.frame();
    window.surface.commit();
    await new Promise((done) => frame.listen({ done }));
    return frames.at(-1);
  };
  return { ...desktop, frames, show };
}

test("a fullscreen opaque buffer is scanned out, and screenshots and copies have its pixels", async () => {
  const { show, compositor, app } = await withFullscreenWindow();
  expect(await show(pattern)).toBe("scanned out");
  expect(firstMismatch((await compositor.screenshot()).pixels), "the screenshot").toBe(-1);
  expect(firstMismatch(await app.copyScreen("A")), "the copy").toBe(-1);
});

test("a buffer with alpha is scanned out only while its opaque region covers it", async () => {
  const { show, app, window, colours } = await withFullscreenWindow();
  const showWithOpaqueRows = (rows) => {
    const region = app.compositor.createRegion();
    region.add(0, 0, WIDTH, rows);
    window.surface.setOpaqueRegion(region);
    return show(() => 0xff000000 | BLUE, ARGB);
  };
  expect(await showWithOpaqueRows(HEIGHT)).toBe("scanned out");
  expect(await colours()).toEqual([BLUE]);
  expect(await showWithOpaqueRows(HEIGHT - 1)).toBe("drawn");
});

test("a buffer that is turned is drawn", async () => {
  const { show, window } = await withFullscreenWindow();
  window.surface.setBufferTransform(2);
  expect(await show(pattern)).toBe("drawn");
});

test("once something covers a scanned-out buffer, the rest of it is drawn too", async () => {
  const { show, app, colours } = await withFullscreenWindow();
  await colours();
  await show(() => BLUE);
  await app.layer({ layer: 3 }, GREEN);
  expect(await colours()).toEqual([BLUE, GREEN]);
});

test("a scanned-out buffer leaves nothing behind when its client goes", async () => {
  const { show, app, colours } = await withFullscreenWindow();
  await show(() => BLUE);
  app.connection.close();
  await soon(async () => expect(await colours()).toEqual([BACKGROUND]));
});

test("locking ends the scan-out at once, for the monitor, screenshots and copies", async () => {
  const { show, compositor, app, locker, frames, colours } = await withFullscreenWindow();
  await show(() => RED);
  await colours();
  frames.length = 0;
  const [screenshot, copy] = [colours(), app.copyScreen("A")];
  compositor.lock();
  expect(await screenshot, "a screenshot from before the lock").toEqual([0]);
  expect(coloursOf(await copy), "a copy from before the lock").toEqual([0]);
  await locker.locked();
  await show(() => BLUE);
  expect(await colours(), "after a commit behind the lock").toEqual([GREEN]);
  expect(frames).not.toContain("scanned out");
});

test("a truncated pool is its client's error, though nothing draws it", async () => {
  const { app, window } = await atWork({ policy: { prepare: (it) => it.setFullscreen(true) } });
  const bytes = 4 * WIDTH * HEIGHT;
  const fd = system().createMemoryFile("scanout");
  ftruncateSync(fd, bytes / 2);
  const buffer = app.shm.createPool(fd, bytes).createBuffer(0, WIDTH, HEIGHT, 4 * WIDTH, XRGB);
  system().close(fd);
  window.surface.attach(buffer, 0, 0);
  window.surface.damage(0, 0, WIDTH, HEIGHT);
  window.surface.commit();
  await expect(app.connection.closed).rejects.toThrow("shorter than the buffer");
});
