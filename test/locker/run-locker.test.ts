// `runLocker` in the test's own process: what unlocks, what does not, and logind's hint.
import { expect, onTestFinished, test, vi } from "vitest";
import { holdLockedHint } from "../../src/console/index.js";
import { readSettings, recoverFlags } from "../../src/locker/index.js";
import { runLocker } from "../../src/locker/locker.js";
import { secrets } from "../../src/locker/secret.js";
import { openDesktop } from "../support/compositor.js";
import { memoryLogger } from "../support/helpers.js";
import { soon } from "../support/wayland.js";
import { blockingModule, helperPids, usePam } from "./support.js";

// test/console covers the hint against logind itself.
vi.mock(import("../../src/console/index.js"), async (original) => ({
  ...(await original()),
  holdLockedHint: vi.fn(() => ({ release: vi.fn(async () => undefined) })),
}));

async function open(services = {}) {
  const desktop = await openDesktop();
  usePam((accepts) => ({ tsinput: `auth required ${accepts("sesame")}`, ...services }));
  vi.stubEnv("WAYLAND_DISPLAY", desktop.compositor.socket);
  // Hardening cannot be undone, and would outlast the test.
  const harden = vi.spyOn(secrets(), "harden").mockReturnValue(undefined);
  onTestFinished(() => harden.mockRestore());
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
  return { ...desktop, launch, harden, release, keyboard: desktop.rig.keyboard() };
}

test("only the right password unlocks, and the hint is held from the lock until then", async () => {
  const { launch, compositor, keyboard, harden, release } = await open();
  const { result, onLocked, logged, ready } = launch({}, ["--ignore-empty-password"]);
  await ready();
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
  const canLoad = vi.spyOn(secrets(), "canLoad");
  onTestFinished(() => canLoad.mockRestore());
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
