// `runLocker` in the test's own process: what unlocks, what does not, and logind's hint.
import { readFileSync } from "node:fs";
import { close as closeInspector } from "node:inspector";
import { setImmediate } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { SessionLock as CompositorLock } from "../../src/compositor/lock/session-lock.js";
import { holdLockedHint } from "../../src/console/index.js";
import { readSettings, recoverFlags } from "../../src/locker/index.js";
import { runLocker } from "../../src/locker/locker.js";
import { helperFile } from "../../src/locker/pam.js";
import { Prompt } from "../../src/locker/prompt.js";
import { secrets } from "../../src/locker/secret.js";
import { SessionLock } from "../../src/locker/session-lock.js";
import { openDesktop } from "../support/compositor.js";
import { memoryLogger, spyOn, tempFile } from "../support/helpers.js";
import { soon } from "../support/wayland.js";
import { blockingModule, helperPids, usePam } from "./support.js";

// These call the real function, unless a test stands in for a machine or a moment that it cannot make.
vi.mock(import("node:fs"), async (original) => {
  const real = await original();
  return { ...real, readFileSync: vi.fn(real.readFileSync) };
});
vi.mock(import("node:timers/promises"), async (original) => {
  const real = await original();
  return { ...real, setImmediate: vi.fn(real.setImmediate) };
});
vi.mock(import("../../src/locker/pam.js"), async (original) => {
  const real = await original();
  return { ...real, helperFile: vi.fn(real.helperFile) };
});
// The test runner's own inspector must stay open.
vi.mock(import("node:inspector"), () => ({ close: vi.fn() }));
// test/console covers the hint against logind itself.
vi.mock(import("../../src/console/index.js"), async (original) => ({
  ...(await original()),
  holdLockedHint: vi.fn(() => ({ release: vi.fn(async () => undefined) })),
}));

const SECOND_OUTPUT = { name: "B", width: 200, height: 100, refresh: 1000 };

function stub(mock, implementation) {
  mock.mockImplementation(implementation);
  onTestFinished(() => void mock.mockReset());
}

async function open(services = {}) {
  const desktop = await openDesktop();
  usePam((accepts) => ({ tsinput: `auth required ${accepts("sesame")}`, ...services }));
  vi.stubEnv("WAYLAND_DISPLAY", desktop.compositor.socket);
  // Hardening cannot be undone, and would outlast the test.
  const harden = spyOn(secrets(), "harden").mockReturnValue(undefined);
  const claim = spyOn(CompositorLock.prototype, "claim");
  const endLock = () => claim.mock.contexts[0].forceUnlock();
  vi.mocked(closeInspector).mockClear();
  vi.mocked(holdLockedHint).mockClear();
  function launch(options = {}, args = []) {
    const settings = readSettings(recoverFlags(["--config=/dev/null", ...args]), () => undefined);
    const [log, onLocked] = [memoryLogger(), vi.fn()];
    const result = runLocker({ settings, log, onLocked, unlockOnSignal: false, ...options });
    result.catch(() => undefined);
    const logged = (text) => soon(() => expect(log.lines.debug).toContain(text));
    return { result, log, onLocked, logged, ready: () => logged("Waiting for the password.") };
  }
  const release = () => vi.mocked(holdLockedHint).mock.results[0].value.release;
  return { ...desktop, launch, harden, release, endLock, keyboard: desktop.rig.keyboard() };
}

test("only the right password unlocks, and the hint is held from the lock until then", async () => {
  const { launch, compositor, keyboard, harden, release } = await open();
  const { result, log, onLocked, logged, ready } = launch({}, ["--ignore-empty-password"]);
  await ready();
  expect(log.lines.debug).toContain("The PAM service is tsinput.");
  expect(closeInspector).toHaveBeenCalledOnce();
  vi.mocked(holdLockedHint).mock.calls[0][0](new Error("no bus"));
  expect(log.lines.info).toContain("logind's locked hint is not set: no bus");
  expect(harden).toHaveBeenCalledOnce();
  expect(onLocked).toHaveBeenCalledOnce();
  process.emit("SIGUSR1");
  keyboard.type("sesam\n");
  await logged("The attempt has failed.");
  expect(compositor.locked).toBe(true);
  expect(release()).not.toHaveBeenCalled();
  keyboard.type("sesame\n");
  expect(await result).toBe(true);
  expect(compositor.locked).toBe(false);
  expect(release().mock.calls).toEqual([[true]]);
  await soon(() => expect(helperPids()).toEqual([]));
  expect(log.lines.error).toEqual([]);
});

test("a failed second stack does not unlock", async () => {
  const finger = blockingModule();
  const { launch, compositor, keyboard } = await open({
    finger: `auth [success=die default=ignore] ${finger.module}\nauth required pam_permit.so`,
  });
  const { result, logged } = launch({ secondPamService: "finger" });
  await finger.release();
  // The stack runs a second time only if the first has ended without unlocking.
  await soon(() => expect(helperPids()).toHaveLength(1));
  await finger.reached();
  keyboard.type("wrong\n");
  await logged("The attempt has failed.");
  expect(compositor.locked).toBe(true);
  keyboard.type("sesame\n");
  expect(await result).toBe(true);
});

test("a successful second stack unlocks", async () => {
  const finger = blockingModule();
  const { launch, compositor } = await open({ finger: `auth required ${finger.module}` });
  const { result } = launch({ secondPamService: "finger" });
  await finger.reached();
  expect(compositor.locked).toBe(true);
  await finger.release();
  expect(await result).toBe(true);
  expect(compositor.locked).toBe(false);
});

test("an unusable second stack is not run, and SIGUSR1 unlocks if allowed, but only once locked", async () => {
  const { launch, compositor } = await open({
    finger: "auth sufficient pam_gone.so\nauth required pam_permit.so",
  });
  const listeners = process.listenerCount("SIGUSR1");
  const signalAtOnce = (name) => name === "SIGUSR1" && queueMicrotask(() => process.emit(name));
  process.on("newListener", signalAtOnce);
  onTestFinished(() => void process.off("newListener", signalAtOnce));
  const { result, log, ready } = launch({ secondPamService: "finger", unlockOnSignal: true });
  await ready();
  expect(log.lines.warn).toContainEqual(
    expect.stringContaining("finger is not used: it needs pam_gone.so"),
  );
  expect(compositor.locked).toBe(true);
  process.emit("SIGUSR1");
  process.emit("SIGUSR1");
  expect(await result).toBe(true);
  expect(process.listenerCount("SIGUSR1")).toBe(listeners);
});

test("a refused lock touches no hint, and a lost compositor leaves the hint set", async () => {
  const { launch, compositor, release } = await open();
  const first = launch();
  await first.ready();
  const second = launch();
  expect(await second.result).toBe(false);
  expect(second.onLocked).not.toHaveBeenCalled();
  expect(second.log.lines.error).toEqual([expect.stringContaining("has refused the lock")]);
  expect(holdLockedHint).toHaveBeenCalledOnce();
  await compositor.close();
  await expect(first.result).rejects.toThrow("has closed the connection");
  expect(release().mock.calls).toEqual([[false]]);
});

test("it does not lock without a usable service, or without a library that it needs", async () => {
  const { launch, compositor } = await open();
  await expect(launch({ pamService: "absent" }).result).rejects.toMatchObject({
    code: "UNSUPPORTED",
    message: expect.stringMatching(/^The screen is not locked.*absent: it has no file/s),
  });
  const canLoad = spyOn(secrets(), "canLoad");
  for (const [library, debian] of [
    ["libxkbcommon.so.0", "libxkbcommon0"],
    ["libpam.so.0", "libpam0g"],
  ]) {
    canLoad.mockImplementation((it) => it !== library);
    await expect(launch().result).rejects.toThrow(
      `${library} is not installed (on Debian, the package ${debian})`,
    );
  }
  expect(compositor.locked).toBe(false);
});

test("it does not lock if the PAM helper cannot be run", async () => {
  const { launch, compositor } = await open();
  const file = tempFile("");
  stub(helperFile, () => file);
  await expect(launch().result).rejects.toThrow(`could unlock it: ${file} cannot be run.`);
  expect(compositor.locked).toBe(false);
});

test.each([
  { uid: 1000, noNewPrivs: 0, memoryLocks: true, warning: undefined },
  { uid: 0, noNewPrivs: 1, memoryLocks: true, warning: undefined },
  { uid: 1000, noNewPrivs: 1, memoryLocks: true, warning: "may not gain privileges" },
  { uid: 1000, noNewPrivs: 0, memoryLocks: false, warning: "could be swapped out" },
])("it locks, and warns only of a real risk: %o", async ({ warning, ...machine }) => {
  const { launch, endLock } = await open();
  const { readFileSync: read } = await vi.importActual("node:fs");
  const { Secret } = secrets();
  spyOn(process, "getuid").mockReturnValue(machine.uid);
  stub(readFileSync, (file, ...rest) =>
    file === "/proc/self/status"
      ? read(file, ...rest).replace(/(NoNewPrivs:\t)\d/, `$1${machine.noNewPrivs}`)
      : read(file, ...rest),
  );
  spyOn(secrets(), "Secret").mockImplementation(function () {
    return Object.assign(new Secret(), { isLocked: machine.memoryLocks });
  });
  const { result, log, ready } = launch();
  await ready();
  expect(log.lines.warn).toEqual(warning ? [expect.stringContaining(warning)] : []);
  endLock();
  expect(await result).toBe(false);
  expect(log.lines.error).toEqual(["The compositor has ended the lock."]);
});

test.each([
  ["ends the lock", "its surfaces are drawn"],
  ["ends the lock", "the prompt loads"],
  ["goes", "its surfaces are drawn"],
  ["goes", "the prompt loads"],
])("if the compositor %s while %s, no prompt opens", async (what, when) => {
  const { launch, compositor, endLock } = await open();
  let [interrupted, turns] = [false, 0];
  const interrupt = async () => {
    await (what === "goes" ? compositor.close() : endLock());
    await locker.result.catch(() => undefined);
    interrupted = true;
  };
  if (when === "the prompt loads") stub(setImmediate, async () => ++turns === 2 && interrupt());
  else spyOn(SessionLock.prototype, "settled").mockImplementation(interrupt);
  const locker = launch();
  await soon(() => expect(interrupted).toBe(true));
  expect(locker.onLocked).toHaveBeenCalledTimes(when === "the prompt loads" ? 1 : 0);
  expect(locker.log.lines.debug).not.toContain("Waiting for the password.");
});

test("the cursor is hidden, and a prompt that throws on an output's change is logged and still unlocks", async () => {
  const { launch, compositor, keyboard, pointAt, colours } = await open();
  const { result, log, ready } = launch({}, ["--no-unlock-indicator", "--color=00ff00"]);
  await ready();
  pointAt(10, 10);
  await soon(async () => expect(await colours()).toEqual([0x00ff00]));
  for (const method of ["resized", "removed"])
    spyOn(Prompt.prototype, method).mockImplementation(() => {
      throw new Error(method);
    });
  compositor.addOutput(SECOND_OUTPUT);
  await soon(() => expect(log.lines.error).toEqual(["resized"]));
  compositor.removeOutput("B");
  await soon(() => expect(log.lines.error).toEqual(["resized", "removed"]));
  keyboard.type("sesame\n");
  expect(await result).toBe(true);
});
