import { expect, onTestFinished, test, vi } from "vitest";
import { runSecondStack } from "../../src/locker/second-stack.js";
import { memoryLogger } from "../support/helpers.js";
import { blockingModule, eventually, helperPids, useFakeClock, usePam } from "./support.js";

function run(stack, service = "finger") {
  const { rewrite } = usePam((accepts) => ({ finger: stack(accepts) }));
  useFakeClock();
  const options = { log: memoryLogger(), message: vi.fn(), authenticated: vi.fn() };
  const stop = runSecondStack(service, options);
  onTestFinished(async () => {
    stop();
    await eventually(() => expect(helperPids()).toEqual([]));
  });
  const failed = () => eventually(() => expect(vi.getTimerCount()).toBe(1));
  /** Waits for the current run to fail, starts the next, and returns the pause between them. */
  async function nextPause() {
    await failed();
    const before = performance.now();
    vi.advanceTimersToNextTimer();
    return performance.now() - before;
  }
  const unlocks = () => eventually(() => expect(options.authenticated).toHaveBeenCalledOnce());
  return { ...options, rewrite, stop, failed, nextPause, unlocks };
}

const warning = (reason) => `The PAM service finger is unavailable, and will be retried: ${reason}`;

test("a success authenticates once, after its messages, and is not run again", async () => {
  const { message, unlocks } = run(
    () => "auth optional pam_echo.so Swipe\nauth required pam_permit.so",
  );
  await unlocks();
  expect(message.mock.calls).toEqual([["Swipe"]]);
  expect(vi.getTimerCount()).toBe(0);
});

test("a wrong finger never authenticates, and the reader is offered again each second", async () => {
  const finger = blockingModule();
  const { authenticated, nextPause, log } = run(
    () => `auth optional ${finger.module}\nauth required pam_deny.so`,
  );
  for (let count = 0; count < 3; count++) {
    vi.advanceTimersByTime(500);
    await finger.release();
    expect(await nextPause()).toBe(1000);
  }
  await finger.reached();
  expect(authenticated).not.toHaveBeenCalled();
  expect(log.lines.warn).toEqual([]);
});

test("an unavailable stack is retried with back-off and one warning, until it works", async () => {
  const { authenticated, nextPause, failed, rewrite, unlocks, log, message } = run(
    () => "auth required pam_deny.so",
  );
  const pauses = [];
  while (pauses.length < 6) pauses.push(await nextPause());
  expect(pauses).toEqual([1000, 2000, 4000, 8000, 15_000, 15_000]);
  await failed();
  expect(authenticated).not.toHaveBeenCalled();
  expect(log.lines.warn).toEqual([warning("it fails at once.")]);
  expect(message).toHaveBeenLastCalledWith("");
  rewrite("finger", "auth required pam_permit.so");
  await nextPause();
  await unlocks();
});

test("a run that has waited for a finger resets the back-off", async () => {
  const finger = blockingModule();
  const { nextPause, log } = run(() => `auth optional ${finger.module}\nauth required pam_gone.so`);
  const pauses = [];
  for (const duration of [0, 499, 500, 0]) {
    vi.advanceTimersByTime(duration);
    await finger.release();
    pauses.push(await nextPause());
  }
  await finger.reached();
  expect(pauses).toEqual([1000, 2000, 1000, 1000]);
  expect(log.lines.warn).toEqual(Array(2).fill(warning("Module is unknown")));
});

test("a stack that prompts is killed unanswered, and retried", async () => {
  const { authenticated, failed, nextPause, log } = run(
    (accepts) => `auth optional ${accepts("")}\nauth required pam_permit.so`,
  );
  await failed();
  await eventually(() => expect(helperPids()).toEqual([]));
  expect(await nextPause()).toBe(1000);
  expect(await nextPause()).toBe(2000);
  expect(authenticated).not.toHaveBeenCalled();
  expect(log.lines.warn).toEqual([warning("it asks for typed input.")]);
});

test("a helper that is killed does not authenticate", async () => {
  const finger = blockingModule();
  const { authenticated, failed } = run(() => `auth required ${finger.module}`);
  await finger.reached();
  process.kill(helperPids()[0], "SIGKILL");
  await failed();
  expect(authenticated).not.toHaveBeenCalled();
});

test("a helper that cannot be started is retried, until the stack is stopped", async () => {
  const { nextPause, stop } = run(() => "", "no\0name");
  expect(await nextPause()).toBe(1000);
  expect(await nextPause()).toBe(2000);
  stop();
  expect(vi.getTimerCount()).toBe(0);
});

test("stopping ends the run in progress", async () => {
  const finger = blockingModule();
  const { authenticated, stop } = run(() => `auth required ${finger.module}`);
  await finger.reached();
  stop();
  await eventually(() => expect(helperPids()).toEqual([]));
  expect(authenticated).not.toHaveBeenCalled();
  expect(vi.getTimerCount()).toBe(0);
});
