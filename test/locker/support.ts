// Lets the locker's sources run in the test's own process, on the real PAM helper and modules.
import { execFileSync } from "node:child_process";
import { closeSync, constants, openSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as realDelay } from "node:timers/promises";
import { onTestFinished, vi } from "vitest";
import { secrets } from "../../src/locker/secret.js";
import { libc, system } from "../../src/system/index.js";
import { scratch } from "../support/helpers.js";
import { pamWith } from "../support/pam.js";

/** Most mutants are killed by this deadline, so it is shorter in a mutation run. */
const DEADLINE_MS = process.env.MUTATION_GROUP ? 4000 : 20_000;

/** Installs service files for the running test, as `pamWith` describes. */
export function usePam(services) {
  const folder = scratch();
  for (const [name, value] of Object.entries(pamWith(folder, services))) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  const rewrite = (name, text) => writeFileSync(path.join(folder, "pam.d", name), `${text}\n`);
  return { folder, rewrite };
}

/** Makes timers and `performance.now` follow `vi.advanceTimersByTime`. Processes run as usual. */
export function useFakeClock() {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance"] });
  vi.advanceTimersByTime(1_000_000);
  onTestFinished(() => void vi.useRealTimers());
}

/** Retries `check` until it passes. Unlike `vi.waitFor`, it does not advance a fake clock. */
export async function eventually(check) {
  for (const deadline = Date.now() + DEADLINE_MS; ; await realDelay(2)) {
    try {
      return check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

/** Returns a module that blocks until `release` lets it succeed, or the test ends. */
export function blockingModule() {
  const fifo = path.join(scratch(), "fifo");
  execFileSync("mkfifo", [fifo]);
  const open = () => openSync(fifo, constants.O_WRONLY | constants.O_NONBLOCK);
  const releaseNow = () => closeSync(open());
  let held;
  // `timeout` ends a reader that starts only after its test.
  const module = `pam_exec.so quiet /usr/bin/timeout 30 /bin/cat ${fifo}`;
  onTestFinished(() => {
    try {
      if (held === undefined) releaseNow();
      else closeSync(held);
    } catch {
      // No module is blocked.
    }
  });
  return {
    module,
    reached: async () => void (held ??= await eventually(open)),
    async release() {
      closeSync(held ?? (await eventually(open)));
      held = undefined;
    },
  };
}

export const newSecret = () => new (secrets().Secret)();

/** Puts one key's text where xkbcommon would. */
export const setKeyText = (secret, text) => libc.pointer("strcpy", secret.keyText.address, text);

/** Returns the password as a PAM helper would receive it, which wipes it. */
export function submitted(secret) {
  const [ours, theirs] = system().socketPair();
  const bytes = Buffer.alloc(2048);
  secret.submit(theirs);
  const { length } = system().receive(ours, bytes);
  for (const fd of [ours, theirs]) system().close(fd);
  return bytes.toString("utf8", 4, length);
}

/** Returns the ids of the PAM helpers that this thread has started and not yet reaped. */
export function helperPids() {
  const children = readFileSync("/proc/thread-self/children", "utf8").split(" ").filter(Boolean);
  return children
    .filter((pid) => readFileSync(`/proc/${pid}/comm`, "utf8") === "tsinput-pam\n")
    .map(Number);
}
