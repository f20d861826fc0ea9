// A third party's renderer, and what the compositor does when one fails. test/gl has the gl renderer.
import { closeSync, openSync, readdirSync, readFileSync, writeSync } from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startCompositor } from "../../src/compositor/index.js";
import { atWork, BACKGROUND, openDesktop, watchColours } from "../support/compositor.js";
import { memoryLogger, scratch, tsinput } from "../support/helpers.js";
import {
  rendererOf,
  renderWithPixman,
  showComposited,
  paramsOf,
  XRGB,
} from "../support/renderers.js";
import { BLUE, GREEN, RED } from "../support/wayland-app.js";
import { soon } from "../support/wayland.js";

const EXAMPLE = path.resolve("examples/plain-renderer.mjs");
const all = ({ width, height }) => ({ x: 0, y: 0, width, height });
const fail = () => {
  throw new Error("It is broken.");
};

test("the example draws what pixman draws, on a turned output and with alpha", async () => {
  const pictureOf = async (renderer) => {
    const outputs = [{ width: 120, height: 160, transform: "90", refresh: 1000 }];
    const { join, compositor } = await openDesktop({ renderer, outputs });
    const app = await join();
    await app.window({ colour: (x, y) => (x << 16) | y });
    app.draw((await app.window()).surface, 50, 70, 0x80008000, true);
    await app.sync();
    return { pixels: (await compositor.screenshot()).pixels, name: compositor.renderer.name };
  };
  const [example, pixman] = [await pictureOf(EXAMPLE), await pictureOf("pixman")];
  expect(example.name).toBe("example:plain");
  expect(example.pixels.findIndex((it, at) => it !== pixman.pixels[at])).toBe(-1);
});

test("--renderer takes a module's path, which draws a real client", async () => {
  const folder = path.join(scratch(), "frames");
  const running = tsinput(
    ...["compositor", "--verbose", "--renderer", EXAMPLE, "--output", "64x48"],
    ...["--display", "./examples/file-display.mjs", "--display-option", `folder=${folder}`],
    ...["--socket", path.join(scratch(), "socket"), "--", "swaybg", "--color", "#123456"],
  );
  const lastPixel = () =>
    readFileSync(path.join(folder, readdirSync(folder).sort().at(-1))).subarray(-3);
  await soon(() => expect(lastPixel().toString("hex")).toBe("123456"));
  await soon(() => expect(running.stderr).toContain("The renderer is example:plain"));
  expect(running.stderr).not.toContain("takes over");
});

test("a further module wins by its priority, and an operation reaches it with its fd", async () => {
  const operation = ({ fds }) => ({ type: "written", data: writeSync(fds[0], "hello") });
  const rendererModules = [EXAMPLE, rendererOf({ operation })];
  const { compositor, logger } = await openDesktop({ renderer: undefined, rendererModules });
  expect(compositor.renderer.name).toBe("test:renderer");
  expect(logger.lines.info.join("\n")).toContain('Not pixman: it is "supported"');
  const file = path.join(scratch(), "file");
  const fds = [openSync(file, "w")];
  onTestFinished(() => closeSync(fds[0]));
  expect(await compositor.renderer.operation({ type: "write", fds })).toMatchObject({ data: 5 });
  expect(readFileSync(file, "utf8")).toBe("hello");
});

test.each([
  ["an unknown name", { renderer: "pixmann" }, "INVALID_ARGUMENT", /The others are: pixman, gl/],
  [
    "an unknown option",
    { renderer: "pixman", rendererOptions: { device: "x" } },
    "INVALID_ARGUMENT",
    /no option "device"/,
  ],
  [
    "a named module that cannot start",
    { renderer: { ...rendererOf(), create: fail } },
    "NO_PLATFORM",
    /cannot run: It is broken/,
  ],
  [
    "a module that returns no renderer",
    { renderer: { ...rendererOf(), create: () => undefined } },
    "NO_PLATFORM",
    /has no `render`/,
  ],
  [
    "a missing DRM node",
    { renderer: "gl", rendererOptions: { device: "/nonexistent/node" } },
    "NO_PLATFORM",
    /The gl renderer cannot run/,
  ],
])("%s is refused with its cause", async (_, options, code, message) => {
  const socket = path.join(scratch(), "socket");
  await expect(
    startCompositor({ socket, display: "headless", logger: memoryLogger(), ...options }),
  ).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
});

test("pixman draws if the module that won the probe cannot start", async () => {
  const rendererModules = [{ ...rendererOf(), create: fail }];
  const { compositor, logger, colours } = await atWork({ renderer: undefined, rendererModules });
  expect(compositor.renderer.name).toBe("pixman");
  expect(logger.lines.warn).toEqual([
    expect.stringContaining("It is broken. pixman draws instead."),
  ]);
  expect(await colours()).toEqual([BACKGROUND, RED]);
});

test("a texture lasts from frame to frame with its damage, and is released with its window", async () => {
  const [seen, released] = [[], []];
  const renderer = rendererOf({
    render(target, commands, damage) {
      for (const { source } of commands)
        if (source) seen.push({ source, damage: source.takeDamage() });
      renderWithPixman(target, commands, damage);
    },
    release: (source) => released.push(source),
  });
  const { app, window, colours } = await atWork({ renderer });
  await colours();
  const [{ source, damage }] = seen.splice(0);
  expect(damage).toEqual([{ x: 0, y: 0, width: 100, height: 100 }]);
  window.surface.attach(app.buffer(100, 100, BLUE), 0, 0);
  window.surface.damageBuffer(1, 2, 3, 4);
  window.surface.commit();
  await app.sync();
  await colours();
  expect(seen[0].source).toBe(source);
  expect(seen[0].damage).toEqual([{ x: 1, y: 2, width: 3, height: 4 }]);
  expect(released).toEqual([]);
  window.toplevel.destroy();
  await app.sync();
  await colours();
  expect(released).toEqual([source]);
});

test("a renderer reaches only the pixels inside a buffer, and none once `render` has returned", async () => {
  let kept;
  const renderer = rendererOf({
    render(target, commands, damage) {
      kept = target;
      expect(() => target.read({ ...all(target), x: 1 })).toThrow(/not an area/);
      expect(() => target.write(all(target), new Uint8Array(4))).toThrow(/480000 bytes/);
      renderWithPixman(target, commands, damage);
    },
  });
  const { compositor, colours } = await openDesktop({ renderer });
  await colours();
  expect(compositor.renderer.name, "no assertion has failed in it").toBe("test:renderer");
  const closed = expect.objectContaining({ code: "CLOSED" });
  expect(() => kept.write(all(kept), new Uint8Array(480_000))).toThrow(closed);
  expect(() => kept.withAddress(() => undefined)).toThrow(closed);
});

test.each([
  ["throws", fail],
  ["hands back its last frame", (target, last) => target.write(all(target), last)],
  ["hands back its last frame and throws", (target, last) => fail(target.write(all(target), last))],
  ["returns a promise", async (target, last) => target.write(all(await target), last)],
])(
  "a renderer that %s at the lock gives way to pixman, and the session stays covered",
  async (_, misbehave) => {
    let [isBroken, last, closes] = [false, undefined, 0];
    const frames = watchColours();
    const renderer = rendererOf({
      render(target, commands, damage) {
        if (isBroken) return misbehave(target, last);
        renderWithPixman(target, commands, damage);
        last = target.read(all(target));
      },
      close: () => closes++,
    });
    const { compositor, locker, colours, logger } = await atWork({ renderer });
    expect(await colours()).toContain(RED);
    isBroken = true;
    frames.length = 0;
    const lock = await locker.locked();
    await showComposited(locker, lock.covers[0].surface, GREEN);
    expect(await colours()).toEqual([GREEN]);
    expect(
      frames.filter((it) => it !== 0 && it !== GREEN),
      "colours on the monitor",
    ).toEqual([]);
    expect({ name: compositor.renderer.name, closes }).toEqual({ name: "pixman", closes: 1 });
    expect(logger.lines.warn).toEqual([expect.stringContaining("pixman takes over")]);
    lock.object.unlockAndDestroy();
    await locker.sync();
    expect(await colours()).toEqual([BACKGROUND, RED]);
  },
);

test("an `import`, a `release` or a `close` that rejects does not end the process", async () => {
  const reject = () => Promise.reject(new Error("It is broken."));
  const dmabuf = { formats: [{ format: XRGB, modifier: 0n }], import: reject };
  const renderer = rendererOf({ dmabuf, release: reject, close: reject });
  const { app, window, colours, logger, close } = await atWork({ renderer });
  paramsOf(app).params.create(100, 100, XRGB, 0);
  await app.sync();
  expect(app.heard("params.failed"), "the fds are closed when `import` returns").toHaveLength(1);
  await colours();
  window.toplevel.destroy();
  await app.sync();
  await colours();
  expect(logger.lines.info.join("\n")).toContain("cannot release a buffer: It is broken.");
  await close();
  expect(logger.lines.warn).toEqual([expect.stringContaining("does not close: It is broken.")]);
});
