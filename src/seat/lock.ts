// Changes the seat's lock. A change always completes: whatever a filter, a consumer or the platform
// throws on the way is reported, and the remaining steps still run.
import type { InputEvent } from "../events/index.js";
import { TsinputError } from "../system/index.js";
import { isStateEvent, type Gate, type Subscriber, type SeatConsumer } from "./gate.js";
import { guarded, type ErrorHandler } from "./guarded.js";
import type { SeatLock } from "./seat.js";
import type { SeatClock } from "./seat-clock.js";

/** Grants the lock to one holder at a time, and orders the steps of locking and unlocking. */
export class LockController {
  /** Is true while the outgoing side is being sent its releases. */
  changing = false;
  private closed = false;
  /** Input with a time in this half-open range was made before the last change of the lock. */
  private stale = { from: 0, to: 0 };

  constructor(
    private readonly gate: Gate,
    private readonly clock: SeatClock,
    /** Must not throw. */
    private readonly onError: ErrorHandler,
    /** Each of these discards one component's input in progress. They run in order. */
    private readonly resets: readonly (() => void)[] = [],
  ) {}

  /** Starts the stale range afresh for a new input, whose clock may have another origin. */
  restart(): void {
    const now = this.clock.now();
    this.stale = { from: now, to: now };
  }

  /**
   * Returns whether input must be dropped, because it was made before the last change of the lock
   * or is injected during one, when its release could no longer be sent.
   */
  isStale(event: InputEvent): boolean {
    const { from, to } = this.stale;
    return (this.changing || (event.time < to && event.time >= from)) && !isStateEvent(event);
  }

  /** Locks the seat with `consumer` as the holder. Throws LOCKED if there already is one. */
  acquire(consumer: SeatConsumer): SeatLock {
    if (this.gate.holder || this.changing)
      throw new TsinputError("LOCKED", "The seat is locked, and its lock has a holder.");
    const holder = this.gate.createSubscriber(consumer);
    this.change(true, holder);
    const end = (locked: boolean): boolean => {
      if (this.gate.holder !== holder || this.changing) return false;
      this.change(locked, undefined);
      return true;
    };
    return { unlock: () => end(false), abandon: () => end(true) };
  }

  /** Releases everything that is held, and leaves the gate shut for good. */
  close(): void {
    this.closed = true;
    if (!this.changing) this.change(true, undefined, false);
  }

  private change(locked: boolean, holder: Subscriber | undefined, announce = true): void {
    const { gate, clock, onError } = this;
    this.changing = true;
    // The rest of the frame being dispatched has the same time, and was also made before the change.
    const afterFrame = clock.now() + Number(clock.isDispatching);
    this.stale.to = Math.max(clock.sourceTime(), afterFrame);
    for (const reset of this.resets) guarded(reset, onError);
    guarded(() => gate.interrupt(locked && announce), onError);
    gate.set(locked || this.closed, this.closed ? undefined : holder);
    this.changing = false;
    guarded(() => gate.catchUp(), onError);
  }
}
