import { expect, onTestFinished, test, vi } from "vitest";
import { holdLockedHint } from "../../src/console/index.js";
import { privateBus, StandInLogind } from "./stand-in-logind.js";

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
