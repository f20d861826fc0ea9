import type { InputEvent, ModifierState, SeatEvent } from "../events/index.js";
import { Ledger } from "./ledger.js";

export type SeatConsumer = (event: SeatEvent) => void;

/** The state that a consumer is brought up to date with, whenever it may hear again. */
export interface SeatFacts {
  readonly devices: ReadonlyMap<number, InputEvent<"device-added">>;
  /** The last event of each switch of each present device. */
  readonly switches: ReadonlyMap<string, InputEvent<"switch">>;
  readonly modifiers: ModifierState;
  readonly keymap: { readonly layouts: readonly string[] };
  now(): number;
}

export const NO_MODIFIERS: ModifierState = {
  active: [],
  depressed: 0,
  latched: 0,
  locked: 0,
  layout: 0,
};

/** Keeps the facts about devices up to date. */
export function noteDevice(
  {
    devices,
    switches,
  }: {
    devices: Map<number, InputEvent<"device-added">>;
    switches: Map<string, InputEvent<"switch">>;
  },
  event: InputEvent<"device-added" | "device-removed" | "switch">,
): void {
  if (event.type === "device-added") devices.set(event.device, event);
  else if (event.type === "switch") switches.set(`${event.device} ${event.switch}`, event);
  else {
    devices.delete(event.device);
    for (const [name, last] of switches) if (last.device === event.device) switches.delete(name);
  }
}

export const sameModifiers = (a: Omit<ModifierState, "active">, b: typeof a): boolean =>
  a.depressed === b.depressed &&
  a.latched === b.latched &&
  a.locked === b.locked &&
  a.layout === b.layout;

/** A consumer, and all that it has been told. */
export class Outlet {
  readonly ledger: Ledger<SeatEvent>;
  readonly devices = new Map<number, InputEvent<"device-added">>();
  readonly switches = new Map<string, boolean>();
  modifiers = NO_MODIFIERS;
  keymap: SeatFacts["keymap"];
  locked = false;

  constructor(
    readonly consumer: SeatConsumer,
    facts: SeatFacts,
    seatWide: boolean,
  ) {
    this.ledger = new Ledger(seatWide);
    this.keymap = facts.keymap;
  }
}

/** The only way from the seat to its consumers. */
export class Gate {
  locked: boolean;
  holder: Outlet | undefined;
  /** Changes on locking and unlocking, so that an event on its way never ends up on the other side. */
  epoch = 0;
  private normal: readonly Outlet[] = [];

  constructor(
    private readonly facts: SeatFacts,
    private readonly options: {
      locked: boolean;
      seatWide: boolean;
      onError: (error: unknown) => void;
    },
  ) {
    this.locked = options.locked;
  }

  set(locked: boolean, holder: Outlet | undefined): void {
    this.locked = locked;
    this.holder = holder;
    if (locked) for (const outlet of this.normal) outlet.locked = true;
  }

  send(event: SeatEvent): void {
    const { epoch } = this;
    for (const outlet of this.audience()) if (epoch === this.epoch) this.pass(outlet, event);
  }

  /** Tells those who may hear of any change in the keymap or the modifiers. */
  syncKeyboard(device = 0): void {
    for (const outlet of this.audience()) this.tellKeyboard(outlet, device);
  }

  /** Tells those who may hear of any change in the devices and their switches. */
  syncDevices(): void {
    for (const outlet of this.audience()) this.tellDevices(outlet);
  }

  catchUp(): void {
    for (const outlet of this.audience()) {
      if (outlet !== this.holder) this.tellLock(outlet, false);
      this.tellDevices(outlet);
      this.tellKeyboard(outlet, 0);
    }
  }

  outletFor(consumer: SeatConsumer): Outlet {
    return new Outlet(consumer, this.facts, this.options.seatWide);
  }

  add(consumer: SeatConsumer): Outlet {
    const outlet = this.outletFor(consumer);
    outlet.locked = this.locked;
    this.normal = [...this.normal, outlet];
    this.tellDevices(outlet);
    this.tellKeyboard(outlet, 0);
    return outlet;
  }

  remove(outlet: Outlet): void {
    this.endAll(outlet);
    const { modifiers } = outlet;
    if (modifiers.depressed !== 0 || modifiers.latched !== 0) {
      const active = modifiers.active.filter((name) => name.endsWith("Lock"));
      this.pass(outlet, {
        type: "modifiers",
        time: this.facts.now(),
        device: 0,
        ...modifiers,
        active,
        depressed: 0,
        latched: 0,
      });
    }
    this.normal = this.normal.filter((it) => it !== outlet);
  }

  /** Ends all that has begun for those who may hear. `locking` tells them why. */
  interrupt(locking: boolean): void {
    this.epoch++;
    for (const outlet of this.audience()) {
      this.endAll(outlet);
      this.tellKeyboard(outlet, 0);
      if (locking && outlet !== this.holder) this.tellLock(outlet, true);
    }
  }

  private audience(): readonly Outlet[] {
    if (!this.locked) return this.normal;
    return this.holder ? [this.holder] : [];
  }

  /** The one decision of who gets an event. It looks at the lock first. */
  private mayHear(outlet: Outlet): boolean {
    return this.locked ? outlet === this.holder : this.normal.includes(outlet);
  }

  private pass(outlet: Outlet, event: SeatEvent): void {
    const { epoch } = this;
    const proximity = outlet.ledger.missingProximity(event);
    if (proximity) this.pass(outlet, proximity);
    if (epoch !== this.epoch || !this.mayHear(outlet) || !outlet.ledger.admit(event)) return;
    try {
      outlet.consumer(event);
    } catch (error) {
      this.options.onError(error);
    }
  }

  private endAll(outlet: Outlet): void {
    for (const event of outlet.ledger.endings(this.facts.now())) this.pass(outlet, event);
  }

  private tellLock(outlet: Outlet, locked: boolean): void {
    if (outlet.locked === locked || !this.mayHear(outlet)) return;
    outlet.locked = locked;
    this.pass(outlet, { type: "lock", time: this.facts.now(), device: 0, locked });
  }

  private tellKeyboard(outlet: Outlet, device: number): void {
    const { keymap } = this.facts;
    const time = this.facts.now();
    const isNew = outlet.keymap !== keymap;
    if (isNew && this.mayHear(outlet)) {
      outlet.keymap = keymap;
      this.pass(outlet, { type: "keymap", time, device, layouts: keymap.layouts });
    }
    const { modifiers } = this.facts;
    if ((isNew || !sameModifiers(outlet.modifiers, modifiers)) && this.mayHear(outlet)) {
      outlet.modifiers = modifiers;
      this.pass(outlet, { type: "modifiers", time, device, ...modifiers });
    }
  }

  private tellDevices(outlet: Outlet): void {
    const { devices, switches } = this.facts;
    const time = this.facts.now();
    for (const [id, added] of outlet.devices) {
      if (devices.has(id) || !this.mayHear(outlet)) continue;
      outlet.devices.delete(id);
      for (const name of added.info.switches) outlet.switches.delete(`${id} ${name}`);
      this.pass(outlet, { ...added, type: "device-removed", time });
    }
    for (const [id, added] of devices) {
      if (outlet.devices.has(id) || !this.mayHear(outlet)) continue;
      outlet.devices.set(id, added);
      this.pass(outlet, { ...added, time });
    }
    for (const [name, event] of switches) {
      if ((outlet.switches.get(name) ?? false) === event.on || !this.mayHear(outlet)) continue;
      outlet.switches.set(name, event.on);
      this.pass(outlet, { ...event, time });
    }
  }
}
