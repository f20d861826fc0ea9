// The lock when monitors, layout, other people's code or its own programs fail.
import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { kioskPolicy } from "../../src/compositor/index.js";
import { InputRouter } from "../../src/compositor/input/router.js";
import { SessionLock } from "../../src/compositor/lock/session-lock.js";
import { Scene } from "../../src/compositor/scene/scene.js";
import { Spawner } from "../../src/wayland/spawner.js";
import { atWork, coloursOf, interceptFrames, openDesktop } from "../support/compositor.js";
import { scratch, spyOn } from "../support/helpers.js";
import { BLUE, GREEN, RED } from "../support/wayland-app.js";
import { soon } from "../support/wayland.js";

const OUTPUT = { name: "A", width: 400, height: 300, refresh: 1000 };

const breakMethod = (target, name) =>
  spyOn(target, name).mockImplementation(() => {
    throw new Error("broken");
  });

describe("with no mouse", () => {
  test("a kiosk that loses its monitor for a moment locks, and its window gets no key", async () => {
    const { compositor, app, locker, keyboard, colours } = await atWork({ policy: kioskPolicy });
    compositor.removeOutput("A");
    await app.sync();
    compositor.addOutput(OUTPUT);
    await soon(async () => expect(await colours()).toEqual([RED]));
    await locker.sync();
    await locker.sync();
    await locker.locked();
    keyboard.type("hunter2");
    expect(await app.keys()).toBe("");
    expect(await colours()).toEqual([GREEN]);
  });

  test("a window that opened maximised is restored on its own output", async () => {
    const policy = { prepare: (window) => window.setFullscreen(true, "B") };
    const outputs = [OUTPUT, { ...OUTPUT, name: "B" }];
    const { compositor, app, window } = await atWork({ policy, outputs });
    window.toplevel.unsetFullscreen();
    await app.sync();
    app.draw(window.surface, 100, 100);
    await app.sync();
    expect(compositor.windows[0].area).toEqual({ x: 550, y: 100, width: 100, height: 100 });
  });
});

describe("monitors", () => {
  /** A desktop whose monitor presents nothing after `stall`, until `resume`. */
  async function withStalledMonitor() {
    const submitted = [];
    let waiting;
    interceptFrames((monitor, pixels, present) => {
      submitted.push({ monitor, colours: coloursOf(pixels.map((it) => it & 0xffffff)) });
      if (waiting) waiting.push(present);
      else present();
    });
    const desktop = await atWork();
    await desktop.colours();
    const stall = () => (waiting = []);
    const presentOne = async () => {
      await soon(() => expect(waiting).toHaveLength(1));
      waiting.pop()();
    };
    return { ...desktop, submitted, stall, presentOne };
  }

  /** Asks for the lock, and lets the second that it waits for the locker's surfaces pass. */
  async function lockPastDeadline(locker) {
    vi.useFakeTimers({ toFake: ["setTimeout"], shouldAdvanceTime: true, advanceTimeDelta: 1 });
    onTestFinished(() => void vi.useRealTimers());
    locker.lock();
    await locker.sync();
    vi.advanceTimersByTime(1000);
    await locker.sync();
  }

  test("`locked` waits for a locked frame to be presented, however long that takes", async () => {
    const { app, locker, window, submitted, stall, presentOne } = await withStalledMonitor();
    stall();
    app.draw(window.surface, 100, 100, BLUE);
    await soon(() => expect(submitted.at(-1).colours).toContain(BLUE));
    await lockPastDeadline(locker);
    expect(locker.heard("lock.locked"), "with the session's frame pending").toEqual([]);
    await presentOne();
    await soon(() => expect(submitted.at(-1).colours).toEqual([0]));
    await locker.sync();
    expect(locker.heard("lock.locked"), "with the locked frame pending").toEqual([]);
    await presentOne();
    await locker.until("lock.locked");
  });

  test("a second lock does not count the first one's frame, if the session has been submitted since", async () => {
    const { locker, submitted, stall } = await withStalledMonitor();
    const { object } = await locker.locked();
    stall();
    object.unlockAndDestroy();
    await soon(() => expect(submitted.at(-1).colours).toContain(RED));
    await lockPastDeadline(locker);
    expect(locker.heard("lock.locked")).toHaveLength(1);
  });

  test("a monitor that is off is not waited for", async () => {
    const { locker, submitted } = await withStalledMonitor();
    submitted[0].monitor.active = false;
    locker.lock();
    await locker.sync();
    expect(locker.heard("lock.locked")).toHaveLength(1);
  });

  test("a black frame is submitted before any other code learns of the lock", async () => {
    const { compositor, submitted } = await withStalledMonitor();
    let shown;
    compositor.seat.addFilter({
      handleEvent() {},
      reset: () => (shown = submitted.at(-1).colours),
    });
    await compositor.screenshot();
    compositor.lock();
    expect(shown).toEqual([0]);
  });

  test("a monitor that throws is tried again, and `locked` waits for it", async () => {
    let failures = 0;
    interceptFrames((_monitor, _pixels, present) => {
      if (failures-- > 0) throw new Error("no flip");
      present();
    });
    const { locker, errors } = await atWork();
    failures = 2;
    await locker.locked();
    expect(errors.splice(0).map((it) => it.message)).toEqual(["no flip", "no flip"]);
  });
});

describe("errors", () => {
  test("while the scene is broken the screen is black and nobody gets input, and afterwards the locker does", async () => {
    const { app, locker, keyboard, colours, errors } = await atWork();
    const broken = breakMethod(Scene.prototype, "batch");
    const { cover } = locker.lock();
    await locker.sync();
    keyboard.tap("a");
    expect(await colours()).toEqual([0]);
    expect(await app.keys()).toBe("");
    broken.mockRestore();
    cover("A", GREEN);
    await locker.until("lock.locked");
    keyboard.tap("b");
    expect(await locker.keys()).toBe("+48 -48");
    expect(errors.splice(0)).not.toEqual([]);
  });

  test("a focus that an error has left on an application gives it no input", async () => {
    const { compositor, app, keyboard, errors, pointAt } = await atWork();
    pointAt(200, 150);
    breakMethod(InputRouter.prototype, "clearFocus");
    compositor.lock();
    await app.take();
    keyboard.tap("a");
    pointAt(201, 150).click().scroll(1);
    app.spy("keyboard", app.seat.getKeyboard());
    expect(await app.take(/^(pointer|keyboard\.(enter|key$|modifiers))/)).toBe("");
    expect(errors.splice(0)).toHaveLength(1);
  });

  test("if the seat cannot be locked, its consumers get no key all the same", async () => {
    const { compositor, keyboard, errors } = await atWork();
    const types = [];
    compositor.seat.addConsumer(({ type }) => types.push(type));
    breakMethod(compositor.seat, "lock");
    compositor.lock();
    keyboard.tap("a");
    expect(types).not.toContain("key");
    expect(errors.splice(0)).toHaveLength(1);
  });

  test("an error handler that throws is replaced by the log", async () => {
    const fail = (message) => () => {
      throw new Error(message);
    };
    const { compositor, logger } = await atWork({
      policy: { mapped: fail("policy") },
      onError: fail("handler"),
    });
    expect(logger.lines.error[0]).toBe("Error: policy");
    expect(compositor.windows).toHaveLength(1);
  });

  test("a lock that is requested in the middle of an unlock is not lost", async () => {
    const { compositor, app, locker, keyboard, colours } = await atWork();
    const { object } = await locker.locked();
    const remove = compositor.seat.addConsumer(({ type }) => type === "lock" && compositor.lock());
    object.unlockAndDestroy();
    await locker.sync();
    remove();
    keyboard.tap("a");
    expect(compositor.locked).toBe(true);
    expect(await colours()).toEqual([0]);
    expect(await app.keys()).toBe("");
    (await locker.locked()).object.unlockAndDestroy();
    await locker.sync();
    expect(compositor.locked).toBe(false);
  });

  test("the action `quit` does nothing while locked", async () => {
    const { compositor, locker } = await atWork({ locked: true });
    compositor.act("quit");
    await locker.locked();
    expect(await locker.fault()).toBe("none");
  });
});

describe("an unlock by logind", () => {
  async function withOverride() {
    const engage = vi.spyOn(SessionLock.prototype, "engage");
    const desktop = await atWork();
    desktop.compositor.lock();
    const [lock] = engage.mock.contexts;
    engage.mockRestore();
    return { ...desktop, lock };
  }

  test.each([
    ["no locker", () => undefined, 0],
    ["a locker that awaits `locked`", (locker) => locker.lock(), 1],
    ["a locker", (locker) => locker.locked(), 1],
    ["a locker that has given up", (locker) => locker.lock().object.destroy(), 0],
  ])(
    "with %s it brings the session back, and a second one does nothing",
    async (_, prepare, finished) => {
      const { lock, app, locker, keyboard, colours } = await withOverride();
      await prepare(locker);
      await locker.sync();
      lock.forceUnlock();
      lock.forceUnlock();
      keyboard.tap("a");
      expect(await app.keys()).toBe("+30 -30");
      expect(await colours()).toContain(RED);
      await locker.sync();
      expect(locker.heard("lock.finished")).toHaveLength(finished);
    },
  );

  test("the locker that it has dismissed cannot end a later lock", async () => {
    const { compositor, lock, locker, join } = await withOverride();
    const { object } = await locker.locked();
    lock.forceUnlock();
    await (await join()).locked();
    object.unlockAndDestroy();
    await locker.sync();
    expect(compositor.locked).toBe(true);
    expect(lock.established).toBe(true);
  });
});

describe("the compositor's own programs", () => {
  function counted(script) {
    const file = path.join(scratch(), "starts");
    const pids = () => readFileSync(file, "utf8").trim().split("\n").map(Number);
    return { command: ["sh", "-c", `echo $$ >>${file}; ${script}`], pids };
  }

  test("the on-screen keyboard waits for an output, and each new output gives it its restarts again", async () => {
    const { command, pids } = counted("exit 1");
    const { compositor, logger } = await openDesktop({ outputs: [], onScreenKeyboard: command });
    for (const round of [1, 2]) {
      compositor.addOutput(OUTPUT);
      await soon(() => expect(logger.lines.error).toHaveLength(round));
      expect(pids()).toHaveLength(6 * round);
      compositor.removeOutput("A");
    }
  });

  test("wvkbd comes back after any number of unplugged monitors", async () => {
    const command = [
      "env",
      `XDG_RUNTIME_DIR=${scratch()}`,
      "sh",
      "-c",
      "exec wvkbd-mobintl >/dev/null 2>&1",
    ];
    const { compositor, logger } = await openDesktop({ onScreenKeyboard: command });
    for (let round = 0; round < 7; round++) {
      await soon(() => expect(compositor.layerSurfaces).toHaveLength(1));
      compositor.removeOutput("A");
      compositor.addOutput(OUTPUT);
    }
    await soon(() => expect(compositor.layerSurfaces).toHaveLength(1));
    expect(logger.lines.error).toEqual([]);
  });

  test("a process that a dead locker has left running does not keep the next from starting", async () => {
    const { command, pids } = counted("exec sleep 60");
    const { locker } = await atWork({ locker: command, locked: true });
    await locker.locked();
    await soon(() => expect(pids()).toHaveLength(1));
    locker.connection.close();
    await soon(() => expect(pids()).toHaveLength(2));
  });

  test("a client that locks by itself does not start the locker", async () => {
    const spawned = [];
    const { compositor, locker } = await atWork({ locker: ["true"] });
    spyOn(Spawner.prototype, "spawn").mockImplementation((it) => spawned.push(it));
    await locker.locked();
    expect(compositor.locked).toBe(true);
    expect(spawned).toEqual([]);
  });

  test("another child of the compositor is not shown above the lock, and cannot type there", async () => {
    const { command } = counted("exec sleep 60");
    const { compositor, locker, run, colours } = await atWork({ onScreenKeyboard: command });
    run("swaybg", ["-c", "#0000ff"]);
    await soon(async () => expect(await colours()).toContain(BLUE));
    await locker.locked();
    expect(await run("wtype", ["a"]).ended()).toMatchObject({ status: 0 });
    expect(compositor.layerSurfaces[0].client.spawned).toBe(true);
    expect(await colours()).toEqual([GREEN]);
    expect(await locker.keys()).toBe("");
  });
});
