import type { InputEvent, ModifierState, SeatEvent } from "../events/index.js";
import type { Clock } from "../system/index.js";
import { Gate, NO_MODIFIERS, noteDevice, type SeatFacts } from "./gate.js";
import { LockKeeper } from "./lock.js";
import type { SeatLock } from "./seat.js";
import { Timeline } from "./timeline.js";

type Observer = (event: InputEvent | SeatEvent<"lock">) => void;

/** The seat's lock gate alone, for those who watch a platform's events as they are. */
export class ObserverGate implements SeatFacts {
  readonly devices = new Map<number, InputEvent<"device-added">>();
  readonly switches = new Map<string, InputEvent<"switch">>();
  readonly modifiers: ModifierState = NO_MODIFIERS;
  readonly keymap = { layouts: [] };
  private readonly timeline: Timeline;
  private readonly gate: Gate;
  private readonly keeper: LockKeeper;
  private lock: SeatLock | undefined;

  constructor(onError: (error: unknown) => void) {
    this.timeline = new Timeline(onError);
    this.gate = new Gate(this, { locked: false, seatWide: false, onError });
    this.keeper = new LockKeeper(this.gate, this.timeline, () => undefined);
  }

  get locked(): boolean {
    return this.gate.locked;
  }

  now(): number {
    return this.timeline.now();
  }

  useClock(clock: Clock): void {
    this.timeline.source = clock;
    this.keeper.restart();
  }

  setLocked(locked: boolean): void {
    if (locked === this.locked) return;
    if (locked) this.lock = this.keeper.take(() => undefined);
    else this.lock?.unlock();
  }

  /** Returns a function that removes it. */
  add(observer: Observer): () => void {
    const outlet = this.gate.add(observer as (event: SeatEvent) => void);
    return () => this.gate.remove(outlet);
  }

  handleEvent(event: InputEvent): void {
    if (this.keeper.isStale(event)) return;
    const outer = this.timeline.enter(event.time);
    if ("info" in event || event.type === "switch") {
      noteDevice(this, event);
      this.gate.syncDevices();
    } else this.gate.send(event as SeatEvent);
    this.timeline.leave(outer);
  }
}
