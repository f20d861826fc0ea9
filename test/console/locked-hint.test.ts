import { expect, onTestFinished, test, vi } from "vitest";
import { followSession } from "../../src/compositor/lock/login-session.js";
import { Signal } from "../../src/compositor/util/signal.js";
import { createConsole, holdLockedHint, watchSession } from "../../src/console/index.js";
import { memoryLogger } from "../support/helpers.js";
import { privateBus, StandInLogind, timesOpen } from "./stand-in-logind.js";

const hints = (logind: StandInLogind) =>
  logind.calls.filter((call) => call.startsWith("SetLockedHint")).map((call) => call.split(" ")[1]);

async function hold() {
  await privateBus();
  const logind = await new StandInLogind().start();
  const onError = vi.fn();
  const hint = holdLockedHint(onError);
  onTestFinished(() => hint.release(false));
  await expect.poll(() => hints(logind)).toEqual(["true"]);
  return { logind, hint, onError };
}

test("a held hint is set again when logind restarts, and cleared on unlocking", async () => {
  const { logind, hint, onError } = await hold();
  logind.quit();
  const next = await new StandInLogind().start();
  await expect.poll(() => hints(next)).toEqual(["true"]);
  await hint.release(true);
  expect(hints(next).at(-1)).toBe("false");
  expect(onError).not.toHaveBeenCalled();
});

test("a locker that ends without unlocking leaves the hint set", async () => {
  const { logind, hint } = await hold();
  await hint.release(false);
  expect(hints(logind)).toEqual(["true"]);
});

test("without a bus the failure is reported, and releasing resolves", async () => {
  vi.stubEnv("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=/nonexistent");
  onTestFinished(() => void vi.unstubAllEnvs());
  const onError = vi.fn();
  await holdLockedHint(onError).release(true);
  expect(String(onError.mock.calls)).toContain("the system bus cannot be reached");
});

/** Follows a lock as the compositor does. The stand-in's session has no VT, so no guard is started. */
async function follow(locked: boolean) {
  await privateBus();
  const logind = await new StandInLogind().start();
  const log = memoryLogger();
  const console = createConsole("logind", log);
  const lock = {
    locked,
    established: false,
    engaging: new Signal(),
    changed: new Signal(),
    forceUnlock: vi.fn(),
  };
  const stop = await followSession(console, lock, { lockNow: vi.fn(), obeyUnlock: false, log });
  onTestFinished(async () => (await stop(), console.close()));
  await console.open();
  /** Resolves when logind has handled every earlier call. */
  const roundTrip = () => console.switchTo(2);
  const unlock = () => ((lock.locked = false), lock.changed.emit());
  return { logind, lock, roundTrip, unlock };
}

test("a compositor that starts locked sets the hint as soon as its console opens", async () => {
  const { logind, roundTrip } = await follow(true);
  await roundTrip();
  expect(hints(logind)).toEqual(["true"]);
});

test("the hint is set before the lock takes effect", async () => {
  const { logind, lock, roundTrip } = await follow(false);
  lock.engaging.emit();
  await roundTrip();
  expect(hints(logind)).toEqual(["false", "true"]);
});

test("a restarted logind gets the compositor's hint and sleep inhibitor again", async () => {
  const { logind, roundTrip } = await follow(true);
  await roundTrip();
  logind.quit();
  const next = new StandInLogind();
  next.handlers.Inhibit = () => ["h", next.fd("second inhibitor")];
  await next.start();
  await expect.poll(() => timesOpen("second inhibitor")).toBe(2);
  expect(timesOpen("inhibitor"), "the first inhibitor is closed").toBe(1);
  expect(next.lockedHint).toBe(true);
});

async function watch() {
  const states = [];
  onTestFinished(await watchSession({ changed: (state) => states.push(state), failed: vi.fn() }));
  return states;
}

test("a watcher does not take a forgotten hint for an unlock", async () => {
  await privateBus();
  const logind = await new StandInLogind().start();
  logind.lockedHint = true;
  const states = await watch();
  logind.quit();
  await expect.poll(() => states.at(-1).active).toBe(false);
  await new StandInLogind().start();
  await expect.poll(() => states.at(-1).active, { timeout: 10_000 }).toBe(true);
  expect(states.filter((state) => !state.locked)).toEqual([]);

  await holdLockedHint(vi.fn()).release(true);
  await expect.poll(() => states.at(-1)).toEqual({ locked: false, active: true });
});

test("a watcher learns of an unlock that happened while logind was down", async () => {
  const { logind, roundTrip, unlock } = await follow(true);
  await roundTrip();
  const states = await watch();
  logind.quit();
  await expect.poll(() => states.at(-1).active).toBe(false);
  unlock();
  await expect(roundTrip()).rejects.toThrow();
  await new StandInLogind().start();
  await expect
    .poll(() => states.at(-1), { timeout: 10_000 })
    .toEqual({ locked: false, active: true });
});
