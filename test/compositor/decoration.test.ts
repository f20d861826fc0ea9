import { readFileSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { kioskPolicy } from "../../src/compositor/index.js";
import { TITLE_BAR_COLOURS } from "../../src/compositor/render/drawables.js";
import { ZxdgDecorationManagerV1 } from "../../src/wayland/protocols/xdg-decoration-unstable-v1.client.js";
import { BACKGROUND, coloursOf, openDesktop, watchMonitor } from "../support/compositor.js";
import { BLUE, GREEN, RED } from "../support/wayland-app.js";
import { soon } from "../support/wayland.js";

const [CLIENT_SIDE, SERVER_SIDE] = [1, 2];
const { focused: FOCUSED, unfocused: UNFOCUSED } = TITLE_BAR_COLOURS;
/** With its bar of 28, a window of 200 by 100 is centred here. */
const AREA = { x: 100, y: 114, width: 200, height: 100 };
const [BAR, CLOSE_BUTTON] = [
  [200, 100],
  [286, 100],
];
const SLOW = { timeout: 60_000 };

async function open({ mode = SERVER_SIDE, prepare = (it) => void it, ...options } = {}) {
  const desktop = await openDesktop(options);
  const app = await desktop.join();
  let decoration;
  const made = await app.window({
    ...AREA,
    prepare(toplevel) {
      const manager = app.bind(ZxdgDecorationManagerV1);
      decoration = app.spy("decoration", manager.getToplevelDecoration(toplevel));
      if (mode) decoration.setMode(mode);
      prepare(toplevel);
    },
  });
  /** Draws at the size of the last configure. */
  const redraw = async () => {
    await app.sync();
    const [width, height] = app.heard("window.configure").at(-1);
    app.draw(made.surface, width || AREA.width, height || AREA.height);
    await app.sync();
  };
  return { ...desktop, ...made, app, decoration, redraw, window: desktop.compositor.windows[0] };
}

describe("the mode", () => {
  test.each([
    ["server-side", SERVER_SIDE, SERVER_SIDE, FOCUSED],
    ["nothing", null, SERVER_SIDE, FOCUSED],
    ["client-side", CLIENT_SIDE, CLIENT_SIDE, BACKGROUND],
  ])("of a client that asks for %s is sent once", async (_, mode, answer, colour) => {
    const { app, window, pixel } = await open({ mode });
    expect(app.heard("decoration.configure")).toEqual([[answer]]);
    expect(await app.take(/^(decoration|window-surface)/)).toMatch(/^decoration\S* window-surface/);
    expect(window.area).toEqual({ ...AREA, y: answer === SERVER_SIDE ? AREA.y : 100 });
    expect(await pixel(200, window.area.y - 1)).toBe(colour);
    expect(await pixel(200, window.area.y - 29)).toBe(BACKGROUND);
  });

  test("changes with the client's next frame, and the new bar is on the screen", async () => {
    const { app, decoration, window, pixel, redraw } = await open({ mode: CLIENT_SIDE });
    window.moveTo(0, 0);
    decoration.setMode(SERVER_SIDE);
    await app.sync();
    expect(await pixel(100, 0)).toBe(RED);
    await redraw();
    expect(await pixel(100, 0)).toBe(FOCUSED);
    expect(window.area).toMatchObject({ y: 28, height: 100 });
    decoration.destroy();
    await redraw();
    expect(await pixel(100, 0)).toBe(BACKGROUND);
  });
});

describe("a title bar", () => {
  test("narrows with the window's geometry, while the buffer keeps its size", async () => {
    const pixel = watchMonitor();
    const { app, xdg, surface } = await open();
    // This commit applies the window's activation, which arranges the scene.
    await app.sync();
    app.draw(surface, AREA.width, AREA.height, BLUE);
    await soon(() => expect(pixel(AREA.x, AREA.y)).toBe(BLUE));
    expect(pixel(...BAR), "before").toBe(FOCUSED);
    xdg.setWindowGeometry(0, 0, 50, AREA.height);
    surface.commit();
    await soon(() => expect(pixel(...BAR)).toBe(BACKGROUND));
  });

  test("takes its room from a maximised window, and none from a fullscreen one", async () => {
    const { window, redraw, pixel, colours } = await open();
    window.setMaximized(true);
    await redraw();
    expect(window.area).toEqual({ x: 0, y: 28, width: 400, height: 272 });
    expect(await pixel(0, 0)).toBe(FOCUSED);
    window.setFullscreen(true);
    await redraw();
    expect(window.area).toEqual({ x: 0, y: 0, width: 400, height: 300 });
    expect(await colours()).toEqual([RED]);
  });

  test("meets its window at a fractional scale", async () => {
    const { window, pixel } = await open({
      outputs: [{ width: 1100, height: 760, scale: 1.5, refresh: 1000 }],
    });
    window.moveTo(167, 117);
    expect(await pixel(251, 176)).toBe(RED);
    expect(await pixel(251, 175)).toBe(FOCUSED);
    expect(await pixel(250, 175)).toBe(BACKGROUND);
  });

  test("is not drawn in a kiosk, even for a dialog", async () => {
    const { app, toplevel, colours } = await open({ policy: kioskPolicy });
    const prepare = (it) => {
      it.setParent(toplevel);
      app.spy("dialog", app.bind(ZxdgDecorationManagerV1).getToplevelDecoration(it));
    };
    await app.window({ colour: BLUE, prepare });
    expect(app.heard("dialog.configure")).toEqual([[SERVER_SIDE]]);
    expect(await colours()).toEqual([BLUE, RED]);
  });

  test("raises its window, and keeps a press from the window behind", async () => {
    const { join, window, compositor, pointAt, pixel, app } = await open();
    const other = await join();
    await other.window({ width: 150, height: 300, colour: BLUE });
    compositor.windows[1].moveTo(0, 0);
    expect(await pixel(...BAR)).toBe(UNFOCUSED);
    pointAt(...BAR).click("right");
    expect(window.focused).toBe(true);
    pointAt(120, 100).click("left");
    expect(await pixel(110, 90)).toBe(FOCUSED);
    for (const it of [app, other]) expect(await it.take(/pointer.button/)).toBe("");
  });

  test("does not move a window against the policy", async () => {
    const { window, pointAt } = await open({ policy: { allow: () => false } });
    pointAt(...BAR).press("left");
    pointAt(50, 50).release("left");
    expect(window.area).toEqual(AREA);
  });
});

describe.each(["mouse", "finger", "pen"])("on a title bar a %s", (device) => {
  async function holding(at) {
    const desktop = await open();
    const { rig, pointAt } = desktop;
    const tool = { finger: () => rig.touchscreen(), pen: () => rig.pen() }[device]?.();
    const move = {
      mouse: pointAt,
      finger: (x, y) => tool.touch([x / 400, y / 300]),
      pen: (x, y) => tool.moveTo(x / 400, y / 300, { pressure: 0.5 }),
    }[device];
    const press = (...point) => (tool ? move(...point) : pointAt(...point).press("left"));
    const held = press(...at);
    const release = {
      mouse: () => held.release("left"),
      finger: () => tool.touch(),
      pen: () => tool.leave(),
    }[device];
    // A pen's position is smoothed over several events.
    const slide = (...point) => [1, 2, 3, 4, 5].forEach((it) => move(point[0] + it / 50, point[1]));
    return { ...desktop, press, slide, release };
  }

  test("moves the window", async () => {
    const { window, slide, release } = await holding(BAR);
    slide(150, 140);
    release();
    expect(window.area).toEqual({ ...AREA, x: 50, y: 154 });
  });

  test("closes the window when it is released on the button", async () => {
    const { app, release } = await holding(CLOSE_BUTTON);
    expect(await app.take(/close/)).toBe("");
    release();
    expect(await app.take(/close/)).toBe("window.close");
  });

  test("does nothing when it slides off the button", async () => {
    const { app, window, slide, release } = await holding(CLOSE_BUTTON);
    slide(...BAR);
    release();
    expect(await app.take(/close/)).toBe("");
    expect(window.area).toEqual(AREA);
  });

  test("reaches nothing from the moment of locking", async () => {
    const { app, compositor, window, press, slide, release } = await holding(CLOSE_BUTTON);
    compositor.lock();
    release();
    press(...CLOSE_BUTTON);
    release();
    press(...BAR);
    slide(150, 140);
    release();
    expect(await app.take(/close/)).toBe("");
    expect(window.area).toEqual(AREA);
  });
});

describe("a title", () => {
  /** Returns the columns of the bar that are not blank, apart from the close button. */
  async function inkedColumns({ compositor }) {
    const { pixels } = await compositor.screenshot();
    const rows = Array.from({ length: 28 }, (_, row) => AREA.y - 28 + row);
    return Array.from({ length: 172 }, (_, column) => column).filter((column) =>
      rows.some((row) => pixels[400 * row + AREA.x + column] !== FOCUSED),
    );
  }
  const untilInk = (desktop, check) =>
    vi.waitFor(async () => check((await inkedColumns(desktop)).at(-1) ?? 0), {
      timeout: 50_000,
    });
  const drawingProcess = () =>
    readFileSync(`/proc/self/task/${process.pid}/children`, "utf8")
      .split(" ")
      .filter((it) => it && readFileSync(`/proc/${it}/cmdline`, "utf8").includes("title-drawing"))
      .map(Number)
      .at(-1);

  test("is drawn as plain text, inside the bar and never on the lock", SLOW, async () => {
    const desktop = await open({ prepare: (it) => it.setTitle("Hi") });
    await untilInk(desktop, (end) => expect(end).toBeGreaterThan(15));
    const hostile = `<b></b>\n\u202e${"W\u0301\u0301😀".repeat(300)}`;
    desktop.toplevel.setTitle(hostile);
    await untilInk(desktop, (end) => expect(end).toBeGreaterThan(160));
    const { pixels } = await desktop.compositor.screenshot();
    const isBar = (at) =>
      Math.abs((at % 400) - 199.5) < 100 && at >= 400 * (AREA.y - 28) && at < 400 * AREA.y;
    expect(coloursOf(pixels.filter((_, at) => !isBar(at)))).toEqual([BACKGROUND, RED]);
    desktop.toplevel.setTitle("");
    await untilInk(desktop, (end) => expect(end).toBe(0));
    await (await desktop.join()).locked();
    expect(await desktop.colours()).toEqual([GREEN]);
  });

  test("that hangs or crashes its process holds up no frame and no later title", SLOW, async () => {
    const desktop = await open({ prepare: (it) => it.setTitle("Hi") });
    const { app, toplevel, surface, pixel } = desktop;
    await untilInk(desktop, (end) => expect(end).toBeGreaterThan(15));
    const pid = drawingProcess();
    process.kill(pid, "SIGSTOP");
    toplevel.setTitle("Hello");
    app.draw(surface, 200, 100, BLUE);
    await app.sync();
    expect(await pixel(200, 150)).toBe(BLUE);
    process.kill(pid, "SIGKILL");
    await vi.waitFor(() => expect(() => process.kill(pid, 0)).toThrow(), SLOW);
    toplevel.setTitle("A title that is much longer than the first");
    await untilInk(desktop, (end) => expect(end).toBeGreaterThan(160));
    const next = drawingProcess();
    await desktop.close();
    await vi.waitFor(() => expect(() => process.kill(next, 0)).toThrow(), SLOW);
  });
});
