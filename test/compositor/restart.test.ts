// --restart and --no-vt-switching. test/system/kiosk.test.ts has them on a real VT.
import { EventEmitter } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { requireKeyboardOff } from "../../src/compositor/server/actions.js";
import { SupervisedProcess } from "../../src/compositor/server/supervised-process.js";
import { openRig } from "../../src/testing/index.js";
import { openDesktop } from "../support/compositor.js";
import { memoryLogger, scratch, tempFile, tsinput } from "../support/helpers.js";
import { GREEN } from "../support/wayland-app.js";
import { soon } from "../support/wayland.js";

const compositor = (...args) =>
  tsinput("compositor", "--display=headless", `--socket=${path.join(scratch(), "s")}`, ...args);

describe("back-off", () => {
  function supervise() {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance"] });
    onTestFinished(() => void vi.useRealTimers());
    const spawn = vi.fn(() => Object.assign(new EventEmitter(), { pid: 1, kill: vi.fn() }));
    const options = { role: "application", spawn, isNeeded: () => true, backsOff: true };
    const supervised = new SupervisedProcess({ ...options, log: memoryLogger() });
    const end = () => spawn.mock.results.at(-1).value.emit("close", 1, null);
    function pauseAfterEnd() {
      const before = performance.now();
      end();
      vi.advanceTimersToNextTimer();
      return performance.now() - before;
    }
    supervised.ensureRunning();
    return { supervised, spawn, end, pauseAfterEnd };
  }

  test("the pause doubles up to ten seconds, never ends the attempts, and is short again after a long run", () => {
    const { spawn, pauseAfterEnd } = supervise();
    const pauses = Array.from({ length: 2000 }, pauseAfterEnd);
    expect(pauses.slice(0, 8)).toEqual([250, 500, 1000, 2000, 4000, 8000, 10_000, 10_000]);
    expect(pauses.at(-1)).toBe(10_000);
    expect(spawn).toHaveBeenCalledTimes(2001);
    vi.advanceTimersByTime(31_000);
    expect(pauseAfterEnd()).toBe(250);
  });

  test("a start that throws is tried again", () => {
    const { spawn, pauseAfterEnd } = supervise();
    spawn.mockImplementationOnce(() => expect.unreachable("ENOMEM"));
    pauseAfterEnd();
    vi.advanceTimersToNextTimer();
    expect(spawn.mock.results.map((it) => it.type)).toEqual(["return", "throw", "return"]);
  });

  test.each(["before", "after"])("closing %s the program's end leaves no timer", (order) => {
    const { supervised, end } = supervise();
    if (order === "after") end();
    supervised.close();
    if (order === "before") end();
    expect(vi.getTimerCount()).toBe(0);
  });
});

test("--restart starts a command again after success and after a signal, and SIGTERM ends both", async () => {
  const script = 'echo $$; test -e "$0" && exec sleep 600; touch "$0"';
  const running = compositor("--restart", "--", "sh", "-c", script, path.join(scratch(), "ran"));
  const pidOfRun = async (run) => {
    await running.until(() => running.stdout.split("\n").length > run);
    return Number(running.stdout.split("\n")[run - 1]);
  };
  process.kill(await pidOfRun(2), "SIGKILL");
  const last = await pidOfRun(3);
  running.child.kill("SIGTERM");
  const { status, stderr } = await running.ended();
  expect(status).toBe("SIGTERM");
  expect(stderr).toContain("has ended with status 0, and is started again in 0.25 s.");
  expect(stderr).toContain("has ended with SIGKILL");
  await soon(() => expect(existsSync(`/proc/${last}/cwd`)).toBe(false));
});

test("--restart without a command is refused", async () => {
  const { status, stderr } = await compositor("--restart").ended();
  expect(status).toBeGreaterThan(0);
  expect(stderr).toContain("--restart needs a command after --.");
});

test("an application that is restarted while locked is not shown, and gets no key", async () => {
  const file = tempFile("");
  const foot = ["foot", "--log-level=none", "sh", "-c", `exec cat >>${file}`];
  const { compositor, join, colours, rig } = await openDesktop({
    application: ["env", "LANG=C.UTF-8", `XDG_RUNTIME_DIR=${scratch()}`, ...foot],
  });
  const otherThan = async (earlier?) => {
    await soon(() => expect(compositor.windows[0]?.client.pid ?? earlier).not.toBe(earlier));
    return compositor.windows[0].client.pid;
  };
  const first = await otherThan();
  const [locker, keyboard] = [await join(), rig.keyboard()];
  const { object } = await locker.locked();
  process.kill(first, "SIGKILL");
  await otherThan(first);
  keyboard.type("secret\n");
  expect(await colours()).toEqual([GREEN]);
  object.unlockAndDestroy();
  await locker.sync();
  keyboard.type("open\n");
  await soon(() => expect(readFileSync(file, "utf8")).toBe("open\n"));
});

test("with --no-vt-switching, neither the default binding nor a configured one quits", async () => {
  const rig = await openRig();
  const keyboard = rig.keyboard();
  keyboard.press("leftctrl", "leftalt").tap("backspace").release("leftctrl", "leftalt");
  keyboard.tap("f5").type("7\n");
  const recording = path.join(scratch(), "typed.yml");
  rig.save(recording);
  await rig.close();
  const config = tempFile('[[binding]]\non = "F5"\naction = "quit"\n');
  const flags = ["--no-vt-switching", "--config", config, "--replay", recording];
  const script = 'read line; case "$line" in *7) exit 7; esac';
  const { status, stderr } = await compositor(...flags, "--", "foot", "sh", "-c", script).ended();
  expect(status).toBe(7);
  expect(stderr).toContain("A binding's quit is ignored");
});

test.each([
  [{ kind: "direct", vt: null, keyboardOff: false }, true],
  [{ kind: "logind", vt: 2, keyboardOff: false }, true],
  [{ kind: "logind", vt: 2, keyboardOff: true }, false],
  [{ kind: "seatd", vt: null, keyboardOff: false }, false],
])("forbidding VT switching on %j is refused: %s", (info, isRefused) => {
  const check = expect(() => requireKeyboardOff({ info }));
  (isRefused ? check : check.not).toThrow("VT switching cannot be forbidden");
});
