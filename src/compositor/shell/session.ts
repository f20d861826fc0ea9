import type { Console } from "../../console/index.js";
import { messageOf, type Logger } from "../../system/index.js";
import type { SessionLock } from "../lock/session-lock.js";

interface SessionOptions {
  /** Locks and starts the locker. Without a locker, logind's Lock and sleep are left to another program. */
  readonly lockNow: (() => void) | undefined;
  readonly obeyUnlock: boolean;
  readonly log: Logger;
}

/** Keeps the lock and the console's login session in step. Resolves to a function that stops. */
export async function followSession(
  console: Console,
  lock: SessionLock,
  options: SessionOptions,
): Promise<() => void | Promise<void>> {
  const kind = console.info?.kind;
  if (kind === "logind") return followLogind(console, lock, options);
  if (kind !== undefined && options.lockNow)
    options.log.warn(
      `With the ${kind} console, the screen does not lock before sleep or on logind's request.`,
    );
  return Promise.resolve(() => undefined);
}

function followLogind(
  console: Console,
  lock: SessionLock,
  { lockNow, obeyUnlock, log }: SessionOptions,
): () => void {
  const warn = (what: string) => (error: unknown) => log.warn(`${what}: ${messageOf(error)}`);
  let hinted: boolean | undefined;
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

  function review(): void {
    // It is set at once, since other programs stop reading keys on it.
    if (hinted !== lock.locked)
      console.setLockedHint((hinted = lock.locked)).catch(warn("The locked hint cannot be set"));
    if (sleeping && lock.established) allowSleep();
  }

  const stops = [
    lock.changed.on(review),
    allowSleep,
    console.observe({
      lockRequested: () => lockNow?.(),
      unlockRequested: () =>
        obeyUnlock ? lock.override() : log.info("logind's Unlock is ignored."),
      sleeping() {
        sleeping = true;
        lockNow?.();
        review();
      },
      woke() {
        sleeping = false;
        delaySleep();
      },
    }),
  ];
  delaySleep();
  review();
  return () => stops.forEach((stop) => stop());
}
