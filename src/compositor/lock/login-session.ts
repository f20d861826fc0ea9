// Keeps the lock and the login session in step: the VT's guard, logind's LockedHint, its Lock and
// Unlock signals, and locking before sleep.
import { guardConsole, VtGuard, type Console } from "../../console/index.js";
import { messageOf, type Logger } from "../../system/index.js";
import type { SessionLock } from "./session-lock.js";

interface SessionOptions {
  /** Locks and starts the locker. Without a locker, logind's Lock and sleep are left to another program. */
  readonly lockNow: (() => void) | undefined;
  readonly obeyUnlock: boolean;
  readonly log: Logger;
}

type Lock = Pick<SessionLock, "locked" | "established" | "engaging" | "changed" | "forceUnlock">;

/**
 * Follows the console's session from the moment that the console opens, so call it before anything
 * can open the console. Resolves to a function to call first when the compositor closes: if the
 * session is locked on a VT, that function ends the login session.
 */
export async function followSession(
  console: Console,
  lock: Lock,
  options: SessionOptions,
): Promise<() => void | Promise<void>> {
  let stopLogind: (() => void) | undefined;
  let stopped = false;
  const guard = new VtGuard(options.log);
  // This outlasts the stop, since a client can still lock while the compositor closes.
  onLockState(lock, (locked) => guard.setLocked(locked));
  await guardConsole(console, guard, ({ kind }) => {
    if (stopped) return;
    if (kind === "logind") stopLogind = followLogind(console, lock, options);
    else if (options.lockNow)
      options.log.warn(
        `With the ${kind} console, the screen does not lock before sleep or on logind's request.`,
      );
  });
  return () => {
    stopped = true;
    guard.endSessionIfLocked();
    stopLogind?.();
  };
}

/** Reports the state now and on each change. A lock is reported before it takes effect. */
function onLockState(lock: Lock, listener: (locked: boolean) => void): () => void {
  let reported = lock.locked;
  const report = (locked: boolean): void => {
    if (locked !== reported) listener((reported = locked));
  };
  listener(reported);
  const stops = [lock.engaging.on(() => report(true)), lock.changed.on(() => report(lock.locked))];
  return () => stops.forEach((stop) => stop());
}

function followLogind(
  console: Console,
  lock: Lock,
  { lockNow, obeyUnlock, log }: SessionOptions,
): () => void {
  const warn = (what: string) => (error: unknown) => log.warn(`${what}: ${messageOf(error)}`);
  let sleeping = false;
  let inhibitor: Promise<(() => void) | undefined> | undefined;

  function delaySleep(): void {
    if (lockNow)
      inhibitor ??= console.delaySleep("Locking the screen").catch((error: unknown) => {
        warn("Sleep cannot be delayed for the lock")(error);
        return undefined;
      });
  }

  function allowSleep(): void {
    void inhibitor?.then((release) => release?.());
    inhibitor = undefined;
  }

  function allowSleepIfLocked(): void {
    if (sleeping && lock.established) allowSleep();
  }

  const stops = [
    onLockState(lock, (locked) => {
      console.setLockedHint(locked).catch(warn("The locked hint cannot be set"));
    }),
    lock.changed.on(allowSleepIfLocked),
    allowSleep,
    console.observe({
      lockRequested: () => lockNow?.(),
      unlockRequested: () =>
        obeyUnlock ? lock.forceUnlock() : log.info("logind's Unlock is ignored."),
      sleeping() {
        sleeping = true;
        lockNow?.();
        allowSleepIfLocked();
      },
      woke() {
        sleeping = false;
        delaySleep();
      },
    }),
  ];
  delaySleep();
  return () => stops.forEach((stop) => stop());
}
