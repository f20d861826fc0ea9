// Runs cleanup handlers when the process dies. signal-exit cannot serve here: it kills a program
// that handles a signal with `process.once`, and a throwing "exit" listener skips its handlers.
import { isMainThread } from "node:worker_threads";

/** Registers work that must happen even if the process ends without closing its input. */
export interface EmergencyCleanup {
  /**
   * Registers a synchronous handler, and returns a function that removes it. The handler runs once,
   * on `process.exit`, an uncaught error, or a fatal signal that the program does not handle
   * itself.
   */
  add(handler: () => void): () => void;
}

const FATAL_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const;
const entries = new Set<{ handler: () => void }>();

function setListeners(method: "prependListener" | "removeListener"): void {
  const emitter: NodeJS.EventEmitter = process;
  emitter[method]("exit", runHandlers);
  if (isMainThread) for (const signal of FATAL_SIGNALS) emitter[method](signal, onSignal);
}

function runHandlers(): void {
  const lastFirst = [...entries].reverse();
  entries.clear();
  setListeners("removeListener");
  for (const { handler } of lastFirst) {
    try {
      handler();
    } catch {
      // The process is ending, and the handlers that remain matter more than this failure.
    }
  }
}

/**
 * Marks the signal listener of every copy of tsinput, so that no copy waits for another to exit.
 */
const ONLY_CLEANS_UP = Symbol.for("tsinput.onlyCleansUp");

/**
 * Counts signal-exit's listeners. They defer to any other listener as ours does, so ours must not
 * defer to them, or the signal would never end the process.
 */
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

/** The process's handlers, which run in the reverse of the order in which they were added. */
export const emergencyCleanup: EmergencyCleanup = {
  add(handler) {
    const entry = { handler };
    if (entries.size === 0) setListeners("prependListener");
    entries.add(entry);
    return () => {
      if (entries.delete(entry) && entries.size === 0) setListeners("removeListener");
    };
  },
};

const ignoreSignal = (): void => undefined;

/**
 * Ignores SIGUSR1, on which Node would otherwise open its debugger to every local user. This lasts
 * for the life of the process, whose memory may hold keystrokes from now on. A program's entry
 * point passes `onMainThread`, which spares it loading node:worker_threads to find that out.
 */
export function refuseDebuggerSignal({ onMainThread = false } = {}): void {
  if (process.listeners("SIGUSR1").includes(ignoreSignal)) return;
  if (onMainThread || isMainThread) process.on("SIGUSR1", ignoreSignal);
}
