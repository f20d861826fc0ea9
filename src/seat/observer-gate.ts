import type { InputEvent, ModifierState, SeatEvent } from "../events/index.js";
import type { Clock } from "../system/index.js";
import { Gate, isStateEvent, NO_MODIFIERS, trackDevice, type SeatState } from "./gate.js";
import { guarded, type ErrorHandler } from "./guarded.js";
import { LockController } from "./lock.js";
import type { SeatLock } from "./seat.js";
import { SeatClock } from "./seat-clock.js";

type Observer = (event: InputEvent | SeatEvent<"lock">) => void;

/**
 * The seat's lock gate without its keymap, cursor and filters. The `tsinput_v1` service uses it to
 * pass on a platform's events unchanged, and none while locked.
 */
export class ObserverGate implements SeatState {
  readonly devices = new Map<number, InputEvent<"device-added">>();
  readonly switches = new Map<string, InputEvent<"switch">>();
  readonly modifiers: ModifierState = NO_MODIFIERS;
  readonly keymap = { layouts: [] };
  private readonly clock: SeatClock;
  private readonly gate: Gate;
  private readonly controller: LockController;
  private lock: SeatLock | undefined;

  constructor(report: ErrorHandler) {
    // A handler that throws must not keep the other observers from their releases.
    const onError: ErrorHandler = (error) =>
      guarded(
        () => report(error),
        () => undefined,
      );
    this.clock = new SeatClock(onError);
    this.gate = new Gate(this, { locked: false, seatWide: false, onError });
    this.controller = new LockController(this.gate, this.clock, onError);
  }

  get locked(): boolean {
    return this.gate.locked;
  }

  now(): number {
    return this.clock.now();
  }

  /** Follows the clock of a new input. */
  setClock(clock: Clock): void {
    this.clock.source = clock;
    this.controller.restart();
  }

  setLocked(locked: boolean): void {
    if (locked === this.locked) return;
    if (locked) this.lock = this.controller.acquire(() => undefined);
    else this.lock?.unlock();
  }

  /** Adds an observer. Returns a function that releases what it holds and removes it. */
  add(observer: Observer): () => void {
    const subscriber = this.gate.add(observer as (event: SeatEvent) => void);
    return () => this.gate.remove(subscriber);
  }

  handleEvent(event: InputEvent): void {
    if (this.controller.isStale(event)) return;
    const outer = this.clock.enter(event.time);
    if (isStateEvent(event)) {
      trackDevice(this, event);
      this.gate.syncDevices();
    } else this.gate.send(event as SeatEvent);
    this.clock.leave(outer);
  }
}
