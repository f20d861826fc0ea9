import { EventEmitter } from "node:events";
import path from "node:path";
import { expect, onTestFinished, vi } from "vitest";
import { startCompositor } from "../../src/compositor/index.js";
import { OutputManager } from "../../src/compositor/render/output-manager.js";
import { openRig } from "../../src/testing/index.js";
import { connect, WaylandServer } from "../../src/wayland.js";
import { Spawner } from "../../src/wayland/spawner.js";
import { follow, memoryLogger, scratch } from "./helpers.js";
import { App } from "./wayland-app.js";

export const BACKGROUND = 0x1c2430;
/** The project "gl" runs the picture tests again, on the other renderer. */
export const RENDERER = process.env.TEST_RENDERER ?? "pixman";
export const coloursOf = (pixels) => [...new Set(pixels)].sort((a, b) => a - b);

/** A long test opens thousands of desktops, and must not keep those that it has closed. */
const open = new Set<() => Promise<void>>();
const closeAll = async () => void (await Promise.all([...open].map((close) => close())));

/** Unless `outputs` says otherwise it has one, "A", of 400 by 300. Any error of its own fails the test. */
export async function openDesktop({ layout = "us", ...options } = {}, folder = scratch()) {
  const [errors, logger, connections] = [[], memoryLogger(), []];
  const compositor = await startCompositor({
    display: "headless",
    renderer: RENDERER,
    socket: path.join(folder, "wayland"),
    outputs: [{ name: "A", width: 400, height: 300, refresh: 1000 }],
    seat: {
      systemDefaults: false,
      config: { keyboard: { layout }, device: [{ accelProfile: "flat" }] },
    },
    onError: (error) => errors.push(error),
    logger,
    ...options,
  });
  const rig = await openRig({ sink: compositor.sink });
  const close = async () => {
    open.delete(close);
    const { name: renderer } = compositor.renderer;
    for (const it of connections) it.close();
    await rig.close();
    await compositor.close();
    expect(errors).toEqual([]);
    if (!("renderer" in options)) expect(renderer, "the renderer at the end").toBe(RENDERER);
  };
  open.add(close);
  onTestFinished(closeAll);
  let mouse;
  return {
    compositor,
    rig,
    errors,
    logger,
    folder,
    close,
    async join(seatVersion?) {
      connections.push(await connect({ socket: compositor.socket }));
      const app = new App(connections.at(-1), seatVersion);
      await app.sync();
      return app;
    },
    /** Starts a real program as a client. */
    run(program, args = [], more = {}) {
      const env = {
        PATH: process.env.PATH,
        HOME: folder,
        XDG_RUNTIME_DIR: folder,
        LANG: "C.UTF-8",
        NO_AT_BRIDGE: "1",
        // Under test:asan, our addons load only with these.
        ...(program === process.execPath && {
          LD_PRELOAD: process.env.LD_PRELOAD,
          ASAN_OPTIONS: process.env.ASAN_OPTIONS,
        }),
      };
      const buses = {
        DBUS_SESSION_BUS_ADDRESS: "unix:path=/nonexistent/bus",
        DBUS_SYSTEM_BUS_ADDRESS: "unix:path=/nonexistent/bus",
      };
      return follow(
        compositor.spawn(program, args, {
          stdio: "pipe",
          ...more,
          env: { ...env, ...buses, ...more.env },
        }),
      );
    },
    /** Puts the mouse there, and returns it. */
    pointAt(x, y) {
      mouse ??= rig.mouse();
      compositor.seat.pointer.warp(x - 1, y);
      return mouse.move(1, 0);
    },
    async pixel(x, y, output?) {
      const { width, pixels } = await compositor.screenshot(output);
      return pixels[y * width + x];
    },
    colours: async (output?) => coloursOf((await compositor.screenshot(output)).pixels),
  };
}

/** A desktop with an application's window on it, and a client that is about to lock. */
export async function atWork(options?) {
  const desktop = await openDesktop(options);
  const [app, locker] = [await desktop.join(), await desktop.join()];
  const window = await app.window();
  return { ...desktop, app, locker, window, keyboard: desktop.rig.keyboard() };
}

/**
 * Like `atWork`, with a scripted client as the on-screen keyboard. It runs in this process, so the
 * compositor is told that this is the process that it started, for one connection.
 */
export async function withOnScreenKeyboard() {
  const child = Object.assign(new EventEmitter(), { pid: process.pid, kill: () => undefined });
  const start = vi.spyOn(WaylandServer.prototype, "spawn").mockReturnValueOnce(child);
  const desktop = await atWork({ onScreenKeyboard: ["true"] });
  const isSpawned = vi.spyOn(Spawner.prototype, "isSpawned").mockReturnValue(true);
  const onScreenKeyboard = await desktop.join();
  for (const it of [start, isSpawned]) it.mockRestore();
  return { ...desktop, onScreenKeyboard };
}

/** Gives `onFrame` each frame that is submitted to a monitor. The monitor gets it when `present` is called. */
export function interceptFrames(onFrame) {
  const { add } = OutputManager.prototype;
  OutputManager.prototype.add = function (headless, options) {
    const monitor = {
      ...headless,
      present(frame, shown) {
        const pixels = new Uint32Array(frame.read().buffer);
        onFrame(monitor, pixels, () => headless.present(frame, shown), frame);
      },
    };
    add.call(this, monitor, options);
  };
  onTestFinished(() => void (OutputManager.prototype.add = add));
}

/** Returns a list that collects the colours of each frame that is submitted to a monitor. */
export function watchColours() {
  const seen = [];
  interceptFrames((_monitor, pixels, present) => {
    seen.push(...coloursOf(pixels.map((it) => it & 0xffffff)));
    present();
  });
  return seen;
}

/** Returns a function that reads a pixel of the last frame that was submitted to a monitor. */
export function watchMonitor() {
  let last;
  interceptFrames((_monitor, pixels, present, { width }) => {
    last = { pixels, width };
    present();
  });
  return (x, y) => last?.pixels[y * last.width + x] & 0xffffff;
}
