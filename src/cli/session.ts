// What the long-running commands share: following logind's lock, and cleaning up on a signal.
import { watchSession, type SessionState } from "../console/index.js";
import { messageOf, TsinputError } from "../system/index.js";

export interface LockFlags {
  readonly ignoreLock?: boolean;
}

/**
 * Watches the logind session's locked and active state, and aborts `stop` if that fails. `risk`
 * says, for the error message, what would happen without it. Returns a function that stops
 * watching.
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

/**
 * Runs `work`, and aborts its controller on SIGINT, SIGTERM or SIGHUP. Once it has cleaned up, the
 * signal ends the process as usual.
 */
export async function untilSignal(work: (stop: AbortController) => Promise<void>): Promise<void> {
  const stop = new AbortController();
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
  let caught: NodeJS.Signals | undefined;
  const removeHandlers = (): void => signals.forEach((it) => process.off(it, onSignal));
  function onSignal(signal: NodeJS.Signals): void {
    caught = signal;
    // A second signal ends the process without waiting for the cleanup.
    setImmediate(removeHandlers);
    stop.abort();
  }
  for (const signal of signals) process.on(signal, onSignal);
  try {
    await work(stop);
    if (!caught) stop.signal.throwIfAborted();
  } catch (error) {
    if (!caught) throw error;
  } finally {
    removeHandlers();
  }
  if (caught) process.kill(process.pid, caught);
}
