import { isMainThread } from "node:worker_threads";

/** For work that must happen even if the process ends without closing its input. */
export interface EmergencyCleanup {
  /**
   * `handler` must be synchronous. It runs once, on `process.exit`, an uncaught error, or a signal
   * that the program does not handle itself. Returns a function that withdraws it.
   */
  add(handler: () => void): () => void;
}

const FATAL_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const;
const entries = new Set<{ handler: () => void }>();

function listen(method: "prependListener" | "removeListener"): void {
  const emitter: NodeJS.EventEmitter = process;
  emitter[method]("exit", runHandlers);
  if (isMainThread) for (const signal of FATAL_SIGNALS) emitter[method](signal, onSignal);
}

function runHandlers(): void {
  const lastFirst = [...entries].reverse();
  entries.clear();
  listen("removeListener");
  for (const { handler } of lastFirst) {
    try {
      handler();
    } catch {
      // The process is ending, and the handlers that remain matter more than this failure.
    }
  }
}

function onSignal(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  runHandlers();
  process.kill(process.pid, signal);
}

export const emergencyCleanup: EmergencyCleanup = {
  add(handler) {
    const entry = { handler };
    if (entries.size === 0) listen("prependListener");
    entries.add(entry);
    return () => {
      if (entries.delete(entry) && entries.size === 0) listen("removeListener");
    };
  },
};

const ignoreSignal = (): void => undefined;

/**
 * Unless SIGUSR1 is handled, Node answers it by opening its debugger to every local user.
 * This lasts for the life of the process, whose memory may hold keystrokes from now on.
 */
export function refuseDebuggerSignal(): void {
  if (isMainThread && !process.listeners("SIGUSR1").includes(ignoreSignal)) {
    process.on("SIGUSR1", ignoreSignal);
  }
}
