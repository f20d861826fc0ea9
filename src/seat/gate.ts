// The lock gate: the only path from the seat to its consumers, and the place where the seat's lock
// is enforced. While locked, events go to the lock's holder and to nobody else.
import type { InputEvent, ModifierState, SeatEvent } from "../events/index.js";
import type { ErrorHandler } from "./guarded.js";
import { InputStateTracker } from "../devices/index.js";

/** Receives a seat's events, synchronously and in order. What it throws goes to `onError`. */
export type SeatConsumer = (event: SeatEvent) => void;

/** The seat's current state, which a subscriber is sent when it joins and after each unlock. */
export interface SeatState {
  readonly devices: Map<number, InputEvent<"device-added">>;
  /** Holds the last event of each switch of each present device. */
  readonly switches: Map<string, InputEvent<"switch">>;
  readonly modifiers: ModifierState;
  readonly keymap: { readonly layouts: readonly string[] };
  now(): number;
}

type StateEvent = InputEvent<"device-added" | "device-removed" | "switch">;

export const NO_MODIFIERS: ModifierState = {
  active: [],
  depressed: 0,
  latched: 0,
  locked: 0,
  layout: 0,
};

/** Returns whether the event is hotplug or a switch, which describe state and so outlast a lock change. */
export const isStateEvent = (event: InputEvent): event is StateEvent =>
  "info" in event || event.type === "switch";

/** Applies a hotplug or switch event to the seat's record of its devices. */
export function trackDevice({ devices, switches }: SeatState, event: StateEvent): void {
  if (event.type === "device-added") devices.set(event.device, event);
  else if (event.type === "switch") switches.set(`${event.device} ${event.switch}`, event);
  else {
    devices.delete(event.device);
    for (const [name, last] of switches) if (last.device === event.device) switches.delete(name);
  }
}

/** Compares the three masks and the layout of two modifier states. */
export const sameModifiers = (a: Omit<ModifierState, "active">, b: typeof a): boolean =>
  a.depressed === b.depressed &&
  a.latched === b.latched &&
  a.locked === b.locked &&
  a.layout === b.layout;

/** A consumer together with the state that it has been sent so far. */
export class Subscriber {
  readonly tracker: InputStateTracker<SeatEvent>;
  readonly devices = new Map<number, InputEvent<"device-added">>();
  readonly switches = new Map<string, boolean>();
  modifiers = NO_MODIFIERS;
  keymap: SeatState["keymap"];
  /** Is true while the consumer is owed a `lock` event that says the seat is unlocked. */
  locked = false;

  constructor(
    readonly consumer: SeatConsumer,
    state: SeatState,
    seatWide: boolean,
  ) {
    this.tracker = new InputStateTracker(seatWide);
    this.keymap = state.keymap;
  }
}

/**
 * Delivers events to the subscribers that the lock allows, and keeps each one balanced. A consumer
 * may lock, unlock, subscribe or unsubscribe from inside its handler, so every delivery checks
 * again.
 */
export class Gate {
  locked: boolean;
  holder: Subscriber | undefined;
  /**
   * Increases with each change of the lock, so that an event in flight is dropped rather than
   * delivered on the other side.
   */
  epoch = 0;
  private subscribers: readonly Subscriber[] = [];

  constructor(
    private readonly state: SeatState,
    private readonly options: { locked: boolean; seatWide: boolean; onError: ErrorHandler },
  ) {
    this.locked = options.locked;
  }

  /** Switches the gate. The caller runs `interrupt` before this and `catchUp` after it. */
  set(locked: boolean, holder: Subscriber | undefined): void {
    this.locked = locked;
    this.holder = holder;
    if (locked) for (const subscriber of this.subscribers) subscriber.locked = true;
  }

  /** Delivers an event to each recipient, unless an earlier recipient changes the lock. */
  send(event: SeatEvent): void {
    const { epoch } = this;
    for (const subscriber of this.recipients())
      if (epoch === this.epoch) this.deliver(subscriber, event);
  }

  /** Sends each recipient the keymap and the modifiers, if they have changed. */
  syncKeyboard(device = 0): void {
    for (const subscriber of this.recipients()) this.sendKeyboard(subscriber, device);
  }

  /** Sends each recipient the hotplug and switch events that it has not had. */
  syncDevices(): void {
    for (const subscriber of this.recipients()) this.sendDevices(subscriber);
  }

  /** Brings the recipients up to date after a change of the lock. */
  catchUp(): void {
    for (const subscriber of this.recipients()) {
      this.sendLock(subscriber, false);
      this.sendDevices(subscriber);
      this.sendKeyboard(subscriber, 0);
    }
  }

  /** Creates a subscriber without adding it, for use as the lock's holder. */
  createSubscriber(consumer: SeatConsumer): Subscriber {
    return new Subscriber(consumer, this.state, this.options.seatWide);
  }

  /**
   * Adds a consumer for the unlocked seat, and sends it the current state unless the seat is
   * locked.
   */
  add(consumer: SeatConsumer): Subscriber {
    const subscriber = this.createSubscriber(consumer);
    subscriber.locked = this.locked;
    this.subscribers = [...this.subscribers, subscriber];
    this.sendDevices(subscriber);
    this.sendKeyboard(subscriber, 0);
    return subscriber;
  }

  /** Releases everything that the subscriber holds, modifiers included, and then removes it. */
  remove(subscriber: Subscriber): void {
    this.releaseAll(subscriber);
    const { modifiers } = subscriber;
    if (modifiers.depressed !== 0 || modifiers.latched !== 0) {
      const active = modifiers.active.filter((name) => name.endsWith("Lock"));
      const released = { ...modifiers, active, depressed: 0, latched: 0 };
      this.deliver(subscriber, {
        type: "modifiers",
        time: this.state.now(),
        device: 0,
        ...released,
      });
    }
    this.subscribers = this.subscribers.filter((it) => it !== subscriber);
  }

  /**
   * Drops the events in flight and releases everything that the recipients hold. With
   * `announceLock`, each consumer then gets a `lock` event.
   */
  interrupt(announceLock: boolean): void {
    this.epoch++;
    for (const subscriber of this.recipients()) {
      this.releaseAll(subscriber);
      this.sendKeyboard(subscriber, 0);
      if (announceLock && subscriber !== this.holder) this.sendLock(subscriber, true);
    }
  }

  private recipients(): readonly Subscriber[] {
    if (!this.locked) return this.subscribers;
    return this.holder ? [this.holder] : [];
  }

  /** Decides whether a subscriber may receive events now. Every delivery checks this last. */
  private mayReceive(subscriber: Subscriber): boolean {
    return this.locked ? subscriber === this.holder : this.subscribers.includes(subscriber);
  }

  private deliver(subscriber: Subscriber, event: SeatEvent): void {
    const { epoch } = this;
    const proximity = subscriber.tracker.missingProximity(event);
    if (proximity) this.deliver(subscriber, proximity);
    if (epoch !== this.epoch || !this.mayReceive(subscriber) || !subscriber.tracker.admit(event))
      return;
    try {
      subscriber.consumer(event);
    } catch (error) {
      this.options.onError(error);
    }
  }

  private releaseAll(subscriber: Subscriber): void {
    for (const event of subscriber.tracker.synthesizeReleases(this.state.now()))
      this.deliver(subscriber, event);
  }

  private sendLock(subscriber: Subscriber, locked: boolean): void {
    if (subscriber.locked === locked || !this.mayReceive(subscriber)) return;
    subscriber.locked = locked;
    this.deliver(subscriber, { type: "lock", time: this.state.now(), device: 0, locked });
  }

  private sendKeyboard(subscriber: Subscriber, device: number): void {
    const { keymap } = this.state;
    const time = this.state.now();
    const keymapChanged = subscriber.keymap !== keymap;
    if (keymapChanged && this.mayReceive(subscriber)) {
      subscriber.keymap = keymap;
      this.deliver(subscriber, { type: "keymap", time, device, layouts: keymap.layouts });
    }
    const { modifiers } = this.state;
    if (
      (keymapChanged || !sameModifiers(subscriber.modifiers, modifiers)) &&
      this.mayReceive(subscriber)
    ) {
      subscriber.modifiers = modifiers;
      this.deliver(subscriber, { type: "modifiers", time, device, ...modifiers });
    }
  }

  private sendDevices(subscriber: Subscriber): void {
    const { devices, switches } = this.state;
    const time = this.state.now();
    for (const [id, added] of subscriber.devices) {
      if (devices.has(id) || !this.mayReceive(subscriber)) continue;
      subscriber.devices.delete(id);
      for (const name of added.info.switches) subscriber.switches.delete(`${id} ${name}`);
      this.deliver(subscriber, { ...added, type: "device-removed", time });
    }
    for (const [id, added] of devices) {
      if (subscriber.devices.has(id) || !this.mayReceive(subscriber)) continue;
      subscriber.devices.set(id, added);
      this.deliver(subscriber, { ...added, time });
    }
    for (const [name, event] of switches) {
      if ((subscriber.switches.get(name) ?? false) === event.on || !this.mayReceive(subscriber))
        continue;
      subscriber.switches.set(name, event.on);
      this.deliver(subscriber, { ...event, time });
    }
  }
}
