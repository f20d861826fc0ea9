// A third party's display, which knows only the public contract.
import { closeSync, openSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { startCompositor } from "../../src/compositor/index.js";
import { system } from "../../src/system/index.js";
import { atWork, BACKGROUND, coloursOf, openDesktop } from "../support/compositor.js";
import { memoryLogger, scratch, tsinput } from "../support/helpers.js";
import { GREEN, RED } from "../support/wayland-app.js";
import { soon } from "../support/wayland.js";

const EXAMPLE = path.resolve("examples/file-display.mjs");
const SIZE = { width: 400, height: 300 };

const wordsOf = (bytes) => new Uint32Array(bytes.buffer).map((it) => it & 0xffffff);

function coloursOfPpm(file) {
  const bytes = readFileSync(file);
  const rgb = bytes.subarray(bytes.indexOf("\n") + 1);
  return coloursOf(Array.from({ length: rgb.length / 3 }, (_, at) => rgb.readUIntBE(3 * at, 3)));
}

/** Returns a module with one monitor, whose frames go to `present` with the display's context. */
const displayOf = (present, { priority = "best", monitor = {} } = {}) => ({
  describe: () => ({ name: "test:display", version: "1" }),
  addOptions: () => undefined,
  probe: () => ({ priority, reason: "it is a test" }),
  create(context) {
    context.add({
      ...{ name: "A", mode: SIZE, refresh: 1000, active: true, ...monitor },
      present: (frame, shown) => present(frame, shown, context),
    });
    return { close: () => undefined };
  },
});

test("the example is under 100 lines, and writes a real client's window to a file", async () => {
  expect(readFileSync(EXAMPLE, "utf8").split("\n").length).toBeLessThan(100);
  const folder = path.join(scratch(), "frames");
  const running = tsinput(
    ...["compositor", "--display", EXAMPLE, "--display-option", `folder=${folder}`],
    ...["--socket", path.join(scratch(), "socket"), "--output", "64x48"],
    ...["--", "swaybg", "--color", "#123456"],
  );
  const lastFrame = () => path.join(folder, readdirSync(folder).sort().at(-1));
  await soon(() => expect(coloursOfPpm(lastFrame())).toEqual([0x123456]));
  expect(readFileSync(lastFrame(), "latin1")).toMatch(/^P6 64 48 255\n/);
  expect(running.stderr).not.toContain("rror");
});

test("an operation reaches the display with its fd, until the compositor closes", async () => {
  const displayOptions = { folder: scratch() };
  const { compositor, close } = await atWork({ display: EXAMPLE, displayOptions });
  await compositor.screenshot();
  const file = path.join(scratch(), "latest.ppm");
  const message = { type: "files:write-latest", fds: [openSync(file, "w")] };
  onTestFinished(() => closeSync(message.fds[0]));
  await compositor.display.operation(message);
  expect(compositor.display.name).toBe("example:files");
  expect(coloursOfPpm(file)).toContain(RED);
  await close();
  await expect(compositor.display.operation(message)).rejects.toMatchObject({ code: "CLOSED" });
});

test("a display without operations says so", async () => {
  const { compositor } = await openDesktop();
  await expect(compositor.display.operation({ type: "x" })).rejects.toMatchObject({
    code: "UNSUPPORTED",
    message: "The headless display has no operations.",
  });
});

test("a further module wins by its priority, and the log says why", async () => {
  const displayModules = [EXAMPLE, displayOf((_, shown) => shown())];
  const { compositor, logger } = await openDesktop({ display: undefined, displayModules });
  expect(compositor.display.name).toBe("test:display");
  expect(logger.lines.info.join("\n")).toContain("Not example:files: it needs the option folder.");
});

test.each([
  ["an unknown name", { display: "no-such-display" }, "INVALID_ARGUMENT", /The others are: .*kms/],
  ["a module that cannot run", { display: EXAMPLE }, "NO_PLATFORM", /needs the option folder/],
  [
    "a monitor with no pixels",
    { display: displayOf(() => undefined, { monitor: { mode: { width: 0, height: 1 } } }) },
    "INVALID_ARGUMENT",
    /width must be/,
  ],
])("%s is refused with its cause", async (_, options, code, message) => {
  const socket = path.join(scratch(), "socket");
  await expect(
    startCompositor({ socket, logger: memoryLogger(), ...options }),
  ).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
});

test("a framebuffer that is given only the damage has the frame's pixels, at its stride", async () => {
  const [stride, fd] = [4 * SIZE.width + 64, system().createMemoryFile("framebuffer")];
  system().truncate(fd, stride * SIZE.height);
  onTestFinished(() => system().close(fd));
  let [framebuffer, area] = [undefined, 0];
  const display = displayOf((frame, shown, context) => {
    framebuffer ??= context.mapFramebuffer(fd, { ...SIZE, stride });
    frame.copyTo(framebuffer, frame.damage);
    area = frame.damage.reduce((sum, it) => sum + it.width * it.height, 0);
    shown();
  });
  const { compositor, join } = await openDesktop({ display });
  await compositor.screenshot();
  await (await join()).window();
  const { pixels } = await compositor.screenshot();
  const bytes = new Uint8Array(stride * SIZE.height);
  system().read(fd, bytes, 0);
  const copied = wordsOf(bytes).filter((_, at) => at % (stride / 4) < SIZE.width);
  expect(area, "the last damage").toBeLessThan(SIZE.width * SIZE.height);
  expect(coloursOf(copied)).toContain(RED);
  expect(copied.findIndex((it, at) => it !== pixels[at])).toBe(-1);
});

test("a frame gives an area inside it, and nothing once `present` has returned", async () => {
  const seen = {};
  const display = displayOf((frame, shown, context) => {
    seen.frame = frame;
    seen.corner = [...wordsOf(frame.read({ x: 398, y: 299, width: 2, height: 1 }))];
    expect(() => frame.read({ x: 399, y: 0, width: 2, height: 1 })).toThrow(/not an area/);
    expect(() => frame.copyTo({ ...SIZE })).toThrow(/comes from mapFramebuffer/);
    expect(() => context.mapFramebuffer(0, { ...SIZE, stride: 8 })).toThrow(/stride of 8/);
    shown();
  });
  const { compositor } = await openDesktop({ display });
  await compositor.screenshot();
  expect(seen.corner).toEqual([BACKGROUND, BACKGROUND]);
  expect(() => seen.frame.read()).toThrow(expect.objectContaining({ code: "CLOSED" }));
});

test("the lock is not confirmed while the display throws, even if it has called `shown`", async () => {
  let [failures, isBroken, visible] = [0, false, []];
  const display = displayOf((frame, shown) => {
    shown();
    if (isBroken) throw new Error(`failure ${++failures}`);
    visible = coloursOf(wordsOf(frame.read()));
  });
  const { locker, compositor } = await atWork({ display, onError: () => undefined });
  await soon(() => expect(visible).toContain(RED));
  isBroken = true;
  locker.lock().cover("A", GREEN);
  await soon(() => expect(failures).toBeGreaterThan(3));
  await locker.sync();
  expect(compositor.locked).toBe(true);
  expect(locker.heard("lock.locked")).toEqual([]);
  isBroken = false;
  await locker.until("lock.locked");
  expect(visible).not.toContain(RED);
});

test("a `present` that rejects is reported, and a frame is offered again", async () => {
  let frames = 0;
  const errors = [];
  const display = displayOf(async (_, shown) => {
    await Promise.resolve();
    if (++frames === 1) throw new Error("The disk is full.");
    shown();
  });
  await openDesktop({ display, onError: (error) => errors.push(error.message) });
  await soon(() => expect(frames).toBeGreaterThan(1));
  expect(errors).toEqual(["The disk is full."]);
});

test("a `setPower` or a `setMode` that rejects is reported", async () => {
  const errors = [];
  const rejecting = (name) => () => Promise.reject(new Error(name));
  const monitor = { setPower: rejecting("power"), setMode: rejecting("mode") };
  const display = displayOf((_, shown) => shown(), { monitor });
  const onError = (error) => errors.push(error.message);
  const { compositor } = await openDesktop({ display, onError });
  expect(() => compositor.configureOutput("A", { width: 10, height: 10 })).toThrow(/refuses/);
  await soon(() => expect(new Set(errors)).toEqual(new Set(["power", "mode"])));
});

test.each([
  ["throws", (error) => expect.fail(error.message)],
  ["rejects", (error) => Promise.reject(error)],
])("a `close` that %s is reported, and the console is still closed", async (_, fail) => {
  const errors = [];
  let closeConsole;
  const create = (context) => {
    closeConsole = vi.spyOn(context.console, "close");
    return { close: () => fail(new Error("It is stuck.")) };
  };
  const { compositor } = await openDesktop({
    display: { ...displayOf(), create },
    onError: (error) => errors.push(error.message),
  });
  await compositor.close();
  expect(closeConsole).toHaveBeenCalled();
  expect(errors).toEqual(["It is stuck."]);
});
