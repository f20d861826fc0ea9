// Connects a platform's `Dispatchable` to Node's loop. A built-in platform may have a faster way
// than polling its fd, which is kept here so that it is no part of the contract.
import { system, type FdWatcher } from "../../system/index.js";
import type { Dispatchable } from "../contract.js";

/** Makes a watcher that delivers a batch whenever there is one, and then calls `afterBatch`. */
type WatcherFactory = (afterBatch: () => void) => FdWatcher;

const factories = new WeakMap<Dispatchable, WatcherFactory>();

export function setWatcherFactory(dispatchable: Dispatchable, factory: WatcherFactory): void {
  factories.set(dispatchable, factory);
}

/** Returns a watcher that dispatches `dispatchable`, and calls `afterBatch` each time. */
export function createWatcher(dispatchable: Dispatchable, afterBatch: () => void): FdWatcher {
  return (
    factories.get(dispatchable)?.(afterBatch) ??
    new (system().FdWatcher)(dispatchable.fd, () => {
      dispatchable.dispatch();
      afterBatch();
    })
  );
}
