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

/** Marks a listener that, like ours, only cleans up and leaves the signal to end the process. */
const ONLY_CLEANS_UP = Symbol.for("tsinput.onlyCleansUp");

/** The widely used signal-exit also stands back for any other listener, so one of us must not. */
function signalExitListeners(): number {
  const holders: [object, string | symbol][] = [
    [globalThis, Symbol.for("signal-exit emitter")],
    [process, "__signal_exit_emitter__"],
  ];
  const counts = holders.map(
    ([holder, key]) => (Reflect.get(holder, key) as { count?: number } | undefined)?.count ?? 0,
  );
  return counts.reduce((sum, count) => sum + count);
}

const onSignal = Object.assign(
  (signal: NodeJS.Signals): void => {
    const others = process.listeners(signal).filter((listener) => !(ONLY_CLEANS_UP in listener));
    if (others.length > signalExitListeners()) return;
    runHandlers();
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
  },
  { [ONLY_CLEANS_UP]: true },
);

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
