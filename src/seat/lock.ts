import type { InputEvent } from "../events/index.js";
import { TsinputError } from "../system/index.js";
import type { Gate, Outlet, SeatConsumer } from "./gate.js";
import type { SeatLock } from "./seat.js";
import type { Timeline } from "./timeline.js";

/** Who holds the lock, and the order in which it changes hands. */
export class LockKeeper {
  /** The old side is being told that all has ended. */
  changing = false;
  private closed = false;
  /** Input from this span was made for the other side of the lock, and was still on its way. */
  private stale = { from: 0, to: 0 };

  constructor(
    private readonly gate: Gate,
    private readonly timeline: Timeline,
    /** Makes the filters and the router forget all that is in progress. */
    private readonly forget: () => void,
  ) {}

  /** For a new input, which has a clock of its own. */
  restart(): void {
    const now = this.timeline.now();
    this.stale = { from: now, to: now };
  }

  isStale(event: InputEvent): boolean {
    const { time } = event;
    if (time >= this.stale.to || time < this.stale.from) return false;
    return !("info" in event) && event.type !== "switch";
  }

  take(consumer: SeatConsumer): SeatLock {
    if (this.gate.holder || this.changing)
      throw new TsinputError("LOCKED", "The seat is locked, and its lock has a holder.");
    const holder = this.gate.outletFor(consumer);
    this.change(true, holder);
    const end = (locked: boolean): boolean => {
      if (this.gate.holder !== holder || this.changing) return false;
      this.change(locked, undefined);
      return true;
    };
    return { unlock: () => end(false), abandon: () => end(true) };
  }

  close(): void {
    this.closed = true;
    if (!this.changing) this.change(true, undefined, false);
  }

  private change(locked: boolean, holder: Outlet | undefined, tells = true): void {
    const { gate, timeline } = this;
    this.changing = true;
    try {
      // What shares its frame with the event being handled was made before the change too.
      this.stale.to = Math.max(
        timeline.source?.now() ?? 0,
        timeline.now() + Number(timeline.isStopped),
      );
      this.forget();
      gate.interrupt(locked && tells);
    } finally {
      gate.set(locked || this.closed, this.closed ? undefined : holder);
      this.changing = false;
    }
    gate.catchUp();
  }
}
