// What the transfers of a selection's data have in common: they are few, and none waits for ever.
import { TsinputError } from "../../system/index.js";
import type { WmConnection } from "./connection.js";
import type { XEvent } from "./protocol.js";

/** Each selection may have this many transfers running in each direction. */
const MAX_TRANSFERS = 16;
/** A transfer ends when one of its steps takes this long. */
const STEP_TIMEOUT_MS = 30_000;
/** A transfer counts as stalled when one of its steps takes this long. */
const STALL_MS = 2000;
/** Data passes in pieces of this size, which fit a request without the BIG-REQUESTS extension. */
export const CHUNK_BYTES = 64 * 1024;

const aborted = (): TsinputError =>
  new TsinputError("CLOSED", "A transfer of a selection has been given up.");

export class Transfer {
  private readonly cleanups: (() => void)[] = [];
  private rejectStep: ((error: Error) => void) | undefined;
  private hasEnded = false;
  private stall: NodeJS.Timeout | undefined;
  private readonly deadline = setTimeout(() => this.end(), STEP_TIMEOUT_MS);

  constructor(private readonly connection: WmConnection) {}

  /** Runs `cleanup` when the transfer ends, before those that were added earlier. */
  onEnd(cleanup: () => void): void {
    this.cleanups.unshift(cleanup);
  }

  /** Waits for `work`. If the transfer ends first it rejects, so that no more data is passed on. */
  async step<T>(work: Promise<T>): Promise<T> {
    const result = await new Promise<T>((resolve, reject) => {
      work.then(resolve, reject);
      this.rejectStep = reject;
      if (this.hasEnded) reject(aborted());
      else for (const timer of [this.deadline, this.stall]) timer?.refresh();
    });
    if (this.hasEnded) throw aborted();
    return result;
  }

  endedOrStalled(): Promise<void> {
    return new Promise((resolve) => {
      if (this.hasEnded) return resolve();
      this.stall = setTimeout(resolve, STALL_MS);
      this.onEnd(resolve);
    });
  }

  /** Returns a function that waits for a matching event, which may have come since its last call. */
  watch<Event extends XEvent>(matches: (event: XEvent) => event is Event): () => Promise<Event> {
    let latest: Event | undefined;
    let wake: (() => void) | undefined;
    this.onEnd(
      this.connection.events.on((event) => {
        if (!matches(event)) return;
        latest = event;
        wake?.();
      }),
    );
    return async () => {
      while (!latest) await this.step(new Promise<void>((resolve) => (wake = resolve)));
      const event = latest;
      latest = undefined;
      if (this.hasEnded) throw aborted();
      return event;
    };
  }

  /** Returns a function that waits until a property is written or deleted, as `state` says. */
  watchProperty(window: number, atom: number, state: number): () => Promise<unknown> {
    return this.watch(
      (event): event is XEvent<"PropertyNotify"> =>
        event.name === "PropertyNotify" &&
        !event.isSynthetic &&
        event.wid === window &&
        event.atom === atom &&
        event.state === state,
    );
  }

  end(): void {
    this.hasEnded = true;
    for (const timer of [this.deadline, this.stall]) clearTimeout(timer);
    this.rejectStep?.(aborted());
    for (const cleanup of this.cleanups.splice(0)) cleanup();
  }
}

export class Transfers {
  private readonly running = new Set<Transfer>();

  constructor(private readonly connection: WmConnection) {}

  /** Returns false, and does not call `work`, if too many are running. */
  start(work: (transfer: Transfer) => Promise<void>): boolean {
    if (this.running.size >= MAX_TRANSFERS) return false;
    const transfer = new Transfer(this.connection);
    this.running.add(transfer);
    transfer.onEnd(() => this.running.delete(transfer));
    this.connection.detach(work(transfer).finally(() => transfer.end()));
    return true;
  }

  endAll(): void {
    for (const transfer of this.running) transfer.end();
  }
}
