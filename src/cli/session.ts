import { watchSession, type SessionState } from "../console/index.js";
import { messageOf, TsinputError } from "../system/index.js";

export interface LockFlags {
  readonly ignoreLock?: boolean;
}

/**
 * Follows logind for a command that must know of the lock, and aborts `stop` if it no longer can.
 * `risk` says what would happen otherwise. Returns a function that stops following.
 */
export async function followSession(
  { ignoreLock }: LockFlags,
  risk: string,
  stop: AbortController,
  changed: (state: SessionState) => void,
): Promise<() => void> {
  if (ignoreLock === true) return () => undefined;
  const explain = (cause: unknown): Error => {
    const message = `logind's locked hint cannot be followed: ${messageOf(cause)}. Without it, ${risk}. --ignore-lock accepts that.`;
    return new TsinputError("CONSOLE_UNAVAILABLE", message, { cause });
  };
  try {
    return await watchSession({ changed, failed: (error) => stop.abort(explain(error)) });
  } catch (error) {
    throw explain(error);
  }
}

/** For a command that has something to undo. Afterwards the signal ends the process as usual. */
export async function untilSignal(work: (stop: AbortController) => Promise<void>): Promise<void> {
  const stop = new AbortController();
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
  let caught: NodeJS.Signals | undefined;
  const withdraw = (): void => signals.forEach((it) => process.off(it, onSignal));
  function onSignal(signal: NodeJS.Signals): void {
    caught = signal;
    // A second one is not waited for.
    setImmediate(withdraw);
    stop.abort();
  }
  for (const signal of signals) process.on(signal, onSignal);
  try {
    await work(stop);
    if (!caught) stop.signal.throwIfAborted();
  } catch (error) {
    if (!caught) throw error;
  } finally {
    withdraw();
  }
  if (caught) process.kill(process.pid, caught);
}
