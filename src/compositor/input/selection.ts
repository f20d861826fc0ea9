import type { ReceivedFd } from "../../wayland/index.js";
import type { LockStatus } from "../lock/state.js";
import { Signal } from "../util/signal.js";

/** A client's data, whichever protocol it is offered through. */
export interface SelectionSource {
  readonly types: ReadonlySet<string>;
  readonly object: { sendCancelled(): void; onDestroy(listener: () => void): () => void };
  send(type: string, file: ReceivedFd): void;
}

/** The clipboard or the primary selection. While locked, nobody can read or set it. */
export class Selection {
  readonly changed = new Signal();
  private current: SelectionSource | undefined;
  private stopWatching: (() => void) | undefined;

  constructor(private readonly lock: LockStatus) {}

  /** The selection reads as empty while the session is locked. */
  get source(): SelectionSource | undefined {
    return this.lock.locked ? undefined : this.current;
  }

  set(source: SelectionSource | undefined): void {
    if (source === this.current) return;
    if (this.lock.locked) source?.object.sendCancelled();
    else this.replace(source);
  }

  private replace(source: SelectionSource | undefined): void {
    this.stopWatching?.();
    this.current?.object.sendCancelled();
    this.current = source;
    this.stopWatching = source?.object.onDestroy(() => this.replace(undefined));
    this.changed.emit();
  }
}
