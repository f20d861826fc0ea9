// The x11 display on Xvfb. The pictures are read from the server's own screen.
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import * as headless from "../../src/compositor/display/headless.js";
import { startCompositor } from "../../src/compositor/index.js";
import { connect } from "../../src/wayland/index.js";
import { BACKGROUND, openDesktop } from "../support/compositor.js";
import { CLI, memoryLogger, scratch, start } from "../support/helpers.js";
import { App, GREEN, RED } from "../support/wayland-app.js";
import { soon } from "../support/wayland.js";
import {
  authorityFile,
  forwardOverTcp,
  listenAsDisplay,
  NO_DISPLAY,
  socketOf,
  socketsAndFiles,
  startWindowManager,
  startXvfb,
} from "./support.js";

/** Starts a compositor that probes for its display. Its one output is 400 by 300 unless told. */
async function probingCompositor(display, options = {}) {
  vi.stubEnv("DISPLAY", display);
  const [errors, logger, connections] = [[], memoryLogger(), []];
  const compositor = await startCompositor({
    socket: `${scratch()}/wayland`,
    outputs: [{ name: "A", width: 400, height: 300 }],
    seat: { systemDefaults: false },
    onError: (error) => errors.push(error),
    logger,
    ...options,
  });
  const close = async () => {
    for (const it of connections) it.close();
    await compositor.close();
    expect(errors).toEqual([]);
  };
  onTestFinished(close);
  const join = async () => {
    connections.push(await connect({ socket: compositor.socket }));
    const app = new App(connections.at(-1));
    await app.sync();
    return app;
  };
  return { compositor, logger, close, join };
}

afterEach(() => void vi.unstubAllEnvs());

const nestedIn = async ({ display, findWindow }, options?) => ({
  ...(await probingCompositor(display, options)),
  window: await findWindow("tsinput compositor: A"),
});

async function withFullWindow(server, options?) {
  const desktop = await nestedIn(server, options);
  const app = await desktop.join();
  const toplevel = await app.window({ prepare: (it) => it.setFullscreen(null) });
  desktop.compositor.seat.pointer.warp(0, 0);
  return { ...desktop, app, toplevel };
}

/** Leaves out the corner in which the compositor's cursor is. */
const coloursOf = (server) => server.screen().coloursIn(50, 50, 300, 200);

const compositor = (DISPLAY, ...args) =>
  start(process.execPath, [CLI, "compositor", "--socket", `${scratch()}/socket`, ...args], {
    env: { ...process.env, DISPLAY },
  });

describe.each([
  ["MIT-SHM.", [], false],
  ["PutImage: the server lacks MIT-SHM.", ["-extension", "MIT-SHM"], false],
  ["PutImage: the server is remote.", [], true],
])("through %s", (path, flags, isRemote) => {
  test("the window shows each pixel of the frame, also after a cover and a resize", async () => {
    const server = await startXvfb(...flags);
    const display = isRemote ? await forwardOverTcp(server.display) : server.display;
    const { compositor, logger, window, join } = await nestedIn({ ...server, display });
    expect(logger.lines.info).toContain(`Frames go to the X server through ${path}`);
    const expectSamePicture = (size) =>
      soon(async () => {
        const { width, height, pixels } = await compositor.screenshot();
        const { pixel } = server.screen();
        expect(`${width}x${height}`).toBe(size);
        const wrong = pixels.findIndex(
          (it, at) => it !== pixel(at % width, Math.floor(at / width)),
        );
        expect(wrong, "the first pixel that differs").toBe(-1);
      });
    // The server's own cursor is in its screen too, so this also shows that it is hidden.
    await server.xdotool("mousemove 30 40");
    await expectSamePicture("400x300");
    const app = await join();
    const { surface } = await app.window({ width: 123, height: 77 });
    await expectSamePicture("400x300");
    app.draw(surface, 123, 77, GREEN);
    await soon(() => expect(server.screen().pixel(200, 150)).toBe(GREEN));

    const other = await server.otherClient();
    await server.xdotool(`windowmove --sync ${other.window} 180 130`);
    await other.send("DestroyWindow", other.window);
    await soon(() => expect(server.screen().pixel(200, 150)).toBe(GREEN));
    for (const [width, height] of [
      [777, 555],
      [201, 99],
    ]) {
      await server.xdotool(`windowsize ${window} ${width} ${height}`);
      await soon(() => expect(compositor.outputs[0].mode).toMatchObject({ width, height }));
      await expectSamePicture(`${width}x${height}`);
    }
  });
});

test("each output has a window, whose input reaches the client there with the server's keymap", async () => {
  const server = await startXvfb();
  await server.run("setxkbmap", "de");
  const outputs = [
    { name: "A", width: 400, height: 300 },
    { name: "B", width: 200, height: 200, scale: 2 },
  ];
  const { app, compositor } = await withFullWindow(server, { outputs });
  const second = await server.findWindow("tsinput compositor: B");
  await server.xdotool(`mousemove --window ${second} 100 50`);
  await soon(() => expect(compositor.seat.pointer).toMatchObject({ x: 450, y: 25 }));
  await server.xdotool("mousemove 30 40 click 1 click 5 key 29");
  await soon(async () => expect(app.heard("keyboard.key")).toHaveLength(2));
  expect(app.heard("pointer.enter").at(-1).slice(-2)).toEqual([30, 40]);
  expect(app.heard("pointer.button")).toHaveLength(2);
  expect(app.heard("pointer.axisValue120")).toEqual([[0, 120]]);
  expect(await app.keys()).toBe("+21 -21");
  expect(compositor.seat.keyboard.keymap).toContain("German");
});

describe("the lock", () => {
  test("is confirmed only once the server shows it, and takes the keys", async () => {
    const server = await startXvfb();
    const { app, join, compositor } = await withFullWindow(server);
    await server.xdotool("mousemove 0 0");
    await soon(() => expect(coloursOf(server)).toEqual([RED]));
    const locker = await join();
    server.child.kill("SIGSTOP");
    try {
      locker.lock().cover([...locker.outputs.keys()][0], GREEN);
      await locker.until("cover.configure");
      // Nothing signals that a confirmation does not come. It would take two frames.
      await new Promise((resolve) => setTimeout(resolve, 300));
      await locker.sync();
      expect(compositor.locked).toBe(true);
      expect(locker.heard("lock.locked")).toEqual([]);
    } finally {
      server.child.kill("SIGCONT");
    }
    await locker.until("lock.locked");
    expect(coloursOf(server)).not.toContain(RED);
    await soon(() => expect(coloursOf(server)).toEqual([GREEN]));
    await server.xdotool("key 38");
    await locker.until("keyboard.key", 2);
    expect(await app.keys()).toBe("");
  });

  test("does not wait for an unmapped window, which has nothing of the session when it returns", async () => {
    const server = await startXvfb();
    const { window, join } = await withFullWindow(server);
    await soon(() => expect(coloursOf(server)).toContain(RED));
    await server.xdotool(`mousemove 0 0 windowunmap --sync ${window}`);
    await (await join()).locked();
    await server.xdotool(`windowmap --sync ${window}`);
    const seen = new Set();
    await soon(() => {
      for (const colour of coloursOf(server)) seen.add(colour);
      expect(coloursOf(server)).toEqual([GREEN]);
    });
    expect(seen).not.toContain(RED);
  });
});

test("resizing and closing leak no fd", async () => {
  const server = await startXvfb();
  await (await nestedIn(server)).close();
  const before = socketsAndFiles();
  const { window, close } = await nestedIn(server);
  for (const side of [500, 520, 540]) {
    await server.xdotool(`windowsize ${window} ${side} ${side}`);
    await soon(() => expect(server.screen().pixel(side - 1, side - 1)).toBe(BACKGROUND));
  }
  await close();
  await soon(() => expect(socketsAndFiles().sort()).toEqual(before.sort()));
});

describe("the command", () => {
  test("ends with 0 when the window manager closes its window", async () => {
    const server = await startXvfb();
    await startWindowManager(server);
    const running = compositor(server.display, "--output", "300x200");
    await running.until(() => running.stdout);
    const window = await server.findWindow("tsinput compositor: X11-1");
    await soon(() => server.xdotool(`windowactivate --sync ${window}`));
    await server.xdotool("key alt+F4");
    expect(await running.ended()).toMatchObject({ status: 0, stderr: "" });
  });

  test("ends with 1 when the server is killed", async () => {
    const server = await startXvfb();
    const running = compositor(server.display);
    await running.until(() => running.stdout);
    server.child.kill("SIGKILL");
    expect(await running.ended()).toMatchObject({
      status: 1,
      stderr: "tsinput: The X server has closed the connection.\n",
    });
  });

  test("names a missing server", async () => {
    expect(await compositor(NO_DISPLAY, "--display", "x11").ended()).toMatchObject({
      status: 1,
      stderr: `tsinput: The x11 display cannot run: cannot connect to the X display ${NO_DISPLAY}: nothing listens on ${socketOf(NO_DISPLAY)}.\n`,
    });
  });
});

describe("probing", () => {
  /** This outranks `kms`, so that no test takes the computer's own graphics card. */
  const standIn = {
    ...headless,
    describe: () => ({ name: "test:stand-in", version: "1" }),
    probe: () => ({ priority: "supported", reason: "for tests" }),
  };
  const displayOf = async (...flags) => (await startXvfb(...flags)).display;

  test.each([
    ["nothing listens on", () => NO_DISPLAY],
    ["Cannot parse display", () => "nonsense"],
    ["cannot connect", () => listenAsDisplay((socket) => socket.destroy())],
    ["it gave no answer in 5 seconds", () => listenAsDisplay((socket) => socket.resume())],
    ["Authorization required", () => displayOf("-auth", authorityFile("0123456789abcdef"))],
    ["this one has depth 16", () => displayOf("-screen", "0", "320x200x16")],
  ])("passes over a DISPLAY that cannot be used: %s", async (reason, prepare) => {
    vi.stubEnv("XAUTHORITY", "/nonexistent/authority");
    const options = { displayModules: [standIn] };
    const { compositor, logger } = await probingCompositor(await prepare(), options);
    expect(compositor.display.name).toBe("test:stand-in");
    expect(logger.lines.info.join()).toMatch(new RegExp(`Not x11: [^]*${reason}[^]*Not kms`));
  });

  test("does not end a server that ends with its last client", async () => {
    const server = await startXvfb("-terminate");
    const { compositor } = await probingCompositor(server.display);
    expect(compositor.display.name).toBe("x11");
    await soon(() => expect(server.screen().pixel(10, 10)).toBe(BACKGROUND));
    await compositor.close();
    await soon(() => expect(server.child.exitCode).toBe(0));
  });

  test("lets go of the server when another display wins", async () => {
    const server = await startXvfb("-terminate");
    const best = { ...standIn, probe: () => ({ priority: "best", reason: "for tests" }) };
    await probingCompositor(server.display, { displayModules: [best] });
    await soon(() => expect(server.child.exitCode).toBe(0));
  });

  test("prefers a Wayland desktop, and does not connect to its X server", async () => {
    let connections = 0;
    const display = await listenAsDisplay((socket) => socket.destroy(void connections++));
    vi.stubEnv("WAYLAND_DISPLAY", (await openDesktop()).compositor.socket);
    const { compositor } = await probingCompositor(display);
    expect(compositor.display.name).toBe("wayland");
    expect(connections).toBe(0);
  });
});
