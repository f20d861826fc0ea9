// The stage between the filters and the gate. It offers each event to the bindings, and merges
// what they pass on into one keyboard and one pointer.
import { InputStateTracker } from "../devices/index.js";
import type { InputEvent, ModifierState } from "../events/index.js";
import type { BindingContext, BindingInput } from "./bindings/context.js";
import { BindingDispatcher } from "./bindings/dispatcher.js";
import { Gate, isStateEvent, trackDevice, type SeatState } from "./gate.js";
import type { ErrorHandler } from "./guarded.js";
import { KeyRouter } from "./key-router.js";
import { KeyRepeat } from "./keyboard/key-repeat.js";
import { Cursor } from "./pointer/cursor.js";
import { PressCounter } from "./presses.js";

interface RouterOptions extends Omit<BindingContext, "pass" | "inOrder" | "batch" | "repeat"> {
  readonly locked: boolean;
  readonly onError: ErrorHandler;
  /** Called when the modifiers may have changed, to update the LEDs. It may change the lock. */
  readonly onKeyboardChange: () => void;
}

/**
 * Keeps the seat's state, and sends each event to a binding or else to the gate. State changes
 * before any handler is called, since a handler may lock the seat.
 */
export class Router implements SeatState {
  readonly gate: Gate;
  readonly cursor = new Cursor();
  readonly repeat: KeyRepeat;
  readonly devices = new Map<number, InputEvent<"device-added">>();
  readonly switches = new Map<string, InputEvent<"switch">>();
  /** Counts the devices that hold each of the pointer's buttons. */
  readonly buttons = new PressCounter();
  private readonly tracker = new InputStateTracker();
  private readonly keys: KeyRouter;
  private readonly bindings: BindingDispatcher;
  private dispatching = false;
  private queue: InputEvent[] = [];

  constructor(private readonly options: RouterOptions) {
    const batch = (work: () => void): void => this.batch(work);
    this.gate = new Gate(this, { ...options, seatWide: true });
    this.repeat = new KeyRepeat(options, batch);
    this.keys = new KeyRouter(options.keyboard, this.gate, this.repeat, options.onKeyboardChange);
    this.bindings = new BindingDispatcher({
      ...options,
      repeat: this.repeat,
      pass: (event, isBound = false) => this.route(event, isBound),
      inOrder: (...steps) => this.inOrder(steps),
      batch,
    });
  }

  get modifiers(): ModifierState {
    return this.options.keyboard.modifiers;
  }

  get keymap(): SeatState["keymap"] {
    return this.options.keyboard.active.keymap;
  }

  now(): number {
    return this.options.clock.now();
  }

  /**
   * Processes an event. One that a handler injects is queued until the current one has reached
   * everyone.
   */
  handleEvent(event: InputEvent): void {
    if (this.dispatching) return void this.queue.push(event);
    this.dispatching = true;
    try {
      this.process(event);
    } finally {
      this.drain();
    }
  }

  /** Runs `change`, and queues the events that it causes until it is complete. */
  batch(change: () => void): void {
    if (this.dispatching) return change();
    this.dispatching = true;
    try {
      change();
    } finally {
      this.drain();
    }
  }

  /** Applies a key that was already down when its keyboard was added. Only a modifier counts. */
  handleInherited(event: InputEvent): void {
    const { keyboard } = this.options;
    if (event.type !== "key" || !keyboard.isModifier(event.device, event.code)) return;
    if (this.tracker.admit(event)) this.batch(() => this.keys.pressInherited(event));
  }

  /** Passes on the press that a binding holds back, if there is one. */
  flush(): void {
    this.batch(() => this.bindings.flush());
  }

  /** Discards all input in progress, for a change of the lock. It sends the consumers no events. */
  reset(): void {
    this.queue = this.queue.filter(isStateEvent);
    this.tracker.clear();
    this.buttons.clear();
    this.keys.reset();
    this.bindings.reset();
    this.options.onKeyboardChange();
  }

  private drain(): void {
    try {
      for (let next; (next = this.queue.shift());) this.process(next);
    } finally {
      this.dispatching = false;
    }
  }

  private inOrder(steps: readonly ((() => void) | false | undefined)[]): void {
    const { epoch } = this.gate;
    for (const step of steps) if (step && epoch === this.gate.epoch) step();
  }

  private process(event: InputEvent): void {
    const { gate, cursor } = this;
    if (event.type === "device-added" || event.type === "device-removed")
      return this.hotplug(event);
    // A filter's timer may fire after its device has been removed. Device 0 is a filter's own.
    if (event.device !== 0 && !this.devices.has(event.device)) return;
    const { epoch } = gate;
    if (event.type === "pointer-motion") {
      this.bindings.beforeMotion(event);
      if (epoch !== gate.epoch) return;
      const { type, time, device, dx, dy, dxUnaccelerated, dyUnaccelerated } = event;
      cursor.move(dx, dy);
      const { x, y } = cursor;
      return gate.send({ type, time, device, dx, dy, dxUnaccelerated, dyUnaccelerated, x, y });
    }
    const proximity = this.tracker.missingProximity(event);
    if (proximity) this.process(proximity);
    if (epoch === gate.epoch && this.tracker.admit(event)) this.bindings.handle(event);
  }

  /** Sends an event on. A press that `isBound` only changes the seat's state. */
  private route(event: BindingInput, isBound: boolean): void {
    const { gate, cursor } = this;
    switch (event.type) {
      case "key":
        return event.pressed ? this.keys.press(event, isBound) : this.keys.release(event);
      case "pointer-button":
        if (!this.buttons.update(event.code, event.pressed) || isBound) return;
        return gate.send({ ...event, seatCount: Number(event.pressed), x: cursor.x, y: cursor.y });
      case "pointer-motion-absolute":
        cursor.warp(event.x, event.y);
        return gate.send({ ...event, x: cursor.x, y: cursor.y });
      case "tablet-proximity":
      case "tablet-axis":
      case "tablet-tip":
        cursor.warp(event.axes.x, event.axes.y);
        return gate.send(event);
      case "switch":
        trackDevice(this, event);
        return gate.syncDevices();
      default:
        if (!isBound) gate.send(event);
    }
  }

  private hotplug(event: InputEvent<"device-added" | "device-removed">): void {
    const { device, time } = event;
    if (event.type === "device-removed") {
      for (const release of this.tracker.synthesizeReleases(time, { device }))
        this.process(release);
      this.bindings.removeDevice(device);
      // The key stays down without this device if another keyboard also holds it.
      this.repeat.stop({ device });
      this.options.keyboard.removeDevice(device);
      this.gate.syncKeyboard(device);
    }
    trackDevice(this, event);
    this.gate.syncDevices();
  }
}
