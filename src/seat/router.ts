// The stage between the filters and the gate. It merges all devices into one keyboard and one
// pointer, offers each event to the bindings, and repeats keys.
import type { InputEvent, KeySymbols, ModifierState, SeatEvent } from "../events/index.js";
import type { Binding, Bindings } from "./bindings/bindings.js";
import { GestureBindings } from "./bindings/gestures.js";
import { codeInput } from "./bindings/trigger.js";
import { WheelBindings } from "./bindings/wheel.js";
import type { FilterContext } from "./filters/context.js";
import { Gate, isStateEvent, trackDevice, type SeatState } from "./gate.js";
import type { ErrorHandler } from "./guarded.js";
import { InputStateTracker } from "../devices/index.js";
import { Cursor } from "./pointer/cursor.js";
import { Timer } from "./seat-clock.js";

interface RouterOptions extends FilterContext {
  readonly bindings: Bindings;
  readonly locked: boolean;
  readonly onError: ErrorHandler;
  /** Called when the modifiers may have changed, to update the LEDs. It may change the lock. */
  readonly onKeyboardChange: () => void;
}

type Press = InputEvent<"key" | "pointer-button">;

/**
 * Adds the keysym, text and modifiers to a key event. It copies field by field, because V8 gives a
 * spread copy that gains fields a new hidden class each time, which slows every consumer.
 */
function withSymbols(
  { type, time, device, code, pressed }: InputEvent<"key">,
  { keysym, text, modifiers }: KeySymbols,
): SeatEvent<"key"> {
  return { type, time, device, code, pressed, seatCount: Number(pressed), keysym, text, modifiers };
}

/**
 * Keeps the seat's state, and sends each event to a binding or else to the gate. State changes
 * before any handler is called, since a handler may lock the seat.
 */
export class Router implements SeatState {
  readonly gate: Gate;
  readonly cursor = new Cursor();
  /** The milliseconds before the first repeat, and the repeats per second. */
  repeat = { delay: 600, rate: 25 };
  readonly devices = new Map<number, InputEvent<"device-added">>();
  readonly switches = new Map<string, InputEvent<"switch">>();
  /** Counts the devices that hold each key and each button. */
  readonly counts = { key: new Map<number, number>(), "pointer-button": new Map<number, number>() };
  private readonly tracker = new InputStateTracker();
  private readonly wheels: WheelBindings;
  private readonly gestures: GestureBindings;
  private readonly repeatTimer: Timer;
  private dispatching = false;
  private queue: InputEvent[] = [];
  private repeatingCode: number | undefined;

  constructor(private readonly options: RouterOptions) {
    this.wheels = new WheelBindings(options.bindings, options.profileOf);
    this.gestures = new GestureBindings(options.bindings);
    this.repeatTimer = new Timer(options.clock);
    this.gate = new Gate(this, { ...options, seatWide: true });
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

  /**
   * Applies a key that was already down when its keyboard was added. Only a modifier counts, and it
   * toggles no lock or layout.
   */
  handleInherited(event: InputEvent): void {
    const { keyboard } = this.options;
    if (event.type !== "key" || !keyboard.isModifier(event.device, event.code)) return;
    if (!this.tracker.admit(event) || !this.count(event)) return;
    const symbols = keyboard.pressInherited(event.device, event.code);
    this.batch(() => {
      this.gate.send(withSymbols(event, symbols));
      this.gate.syncKeyboard(event.device);
    });
  }

  private drain(): void {
    try {
      for (let next; (next = this.queue.shift());) this.process(next);
    } finally {
      this.dispatching = false;
    }
  }

  private process(event: InputEvent): void {
    const { gate, cursor } = this;
    if (event.type === "device-added" || event.type === "device-removed")
      return this.hotplug(event);
    // A filter's timer may fire after its device has been removed.
    if (!this.isPresent(event.device)) return;
    if (event.type === "pointer-motion") {
      const { type, time, device, dx, dy, dxUnaccelerated, dyUnaccelerated } = event;
      cursor.move(dx, dy);
      const { x, y } = cursor;
      return gate.send({ type, time, device, dx, dy, dxUnaccelerated, dyUnaccelerated, x, y });
    }
    const { epoch } = gate;
    const proximity = this.tracker.missingProximity(event);
    if (proximity) this.process(proximity);
    if (epoch === gate.epoch && this.tracker.admit(event)) this.route(event);
  }

  /** Discards all input in progress, for a change of the lock. It sends no events. */
  reset(): void {
    const { keyboard } = this.options;
    this.repeatTimer.cancel();
    this.queue = this.queue.filter(isStateEvent);
    this.tracker.clear();
    this.wheels.reset();
    this.gestures.reset();
    keyboard.releaseAll();
    for (const counts of Object.values(this.counts)) counts.clear();
    keyboard.clearPending();
    this.options.onKeyboardChange();
  }

  private route(event: Exclude<InputEvent, { type: "pointer-motion" }>): void {
    const { gate, cursor } = this;
    const { bindings } = this.options;
    switch (event.type) {
      case "key":
        if (this.count(event)) this.handleKey(event);
        return;
      case "pointer-button": {
        if (!this.count(event)) return;
        const binding = event.pressed ? bindings.find(codeInput(event.code)) : undefined;
        if (binding) return binding.fire(event);
        return gate.send({ ...event, seatCount: Number(event.pressed), x: cursor.x, y: cursor.y });
      }
      case "tablet-button":
      case "pad-key": {
        const binding = event.pressed ? bindings.find(codeInput(event.code)) : undefined;
        return binding ? binding.fire(event) : gate.send(event);
      }
      case "pointer-motion-absolute":
        cursor.warp(event.x, event.y);
        return gate.send({ ...event, x: cursor.x, y: cursor.y });
      case "tablet-proximity":
      case "tablet-axis":
      case "tablet-tip":
        cursor.warp(event.axes.x, event.axes.y);
        return gate.send(event);
      case "scroll": {
        if (event.source !== "wheel" || bindings.isEmpty) return gate.send(event);
        const { rest, fired } = this.wheels.update(event);
        return this.sendThenFire(rest, fired, event);
      }
      case "swipe-update":
      case "pinch-update": {
        const binding = this.gestures.update(event);
        if (!binding) return gate.send(event);
        const { time, device, fingers } = event;
        const type = event.type === "swipe-update" ? "swipe-end" : "pinch-end";
        const end = { type, time, device, fingers, cancelled: true } as const;
        return this.sendThenFire(end, [binding], event);
      }
      case "swipe-end":
      case "pinch-end":
        this.gestures.end(event.device);
        return gate.send(event);
      case "switch":
        trackDevice(this, event);
        return gate.syncDevices();
      default:
        gate.send(event);
    }
  }

  private sendThenFire(event: SeatEvent | undefined, fired: Binding[], origin: InputEvent): void {
    const { gate } = this;
    const { bindings } = this.options;
    const { epoch } = gate;
    if (event) gate.send(event);
    for (const binding of fired)
      if (epoch === gate.epoch && bindings.isActive(binding)) binding.fire(origin);
  }

  private hotplug(event: InputEvent<"device-added" | "device-removed">): void {
    const { device, time } = event;
    if (event.type === "device-removed") {
      for (const release of this.tracker.synthesizeReleases(time, { device }))
        this.process(release);
      this.options.keyboard.removeHostState(device);
      this.gate.syncKeyboard(device);
    }
    trackDevice(this, event);
    this.gate.syncDevices();
  }

  /** Returns whether the device is plugged in. Device 0 stands for a filter's own events. */
  private isPresent(device: number): boolean {
    return device === 0 || this.devices.has(device);
  }

  /**
   * Counts a press or release. Returns whether it is the seat's first press of the code, or its
   * last release.
   */
  private count({ type, code, pressed }: Press): boolean {
    const counts = this.counts[type];
    const count = (counts.get(code) ?? 0) + (pressed ? 1 : -1);
    if (count === 0) counts.delete(code);
    else counts.set(code, count);
    return count === Number(pressed);
  }

  private handleKey(event: InputEvent<"key">): void {
    const { gate } = this;
    const { keyboard, bindings } = this.options;
    const { device, code } = event;
    const { epoch } = gate;
    if (!event.pressed) {
      if (this.repeatingCode === code) this.repeatTimer.cancel();
      const symbols = keyboard.release(code);
      this.options.onKeyboardChange();
      gate.send(withSymbols(event, symbols));
      return gate.syncKeyboard(device);
    }
    keyboard.activate(device);
    // Consumers must have this keyboard's keymap before its key.
    gate.syncKeyboard(device);
    if (epoch !== gate.epoch) return;
    const binding = bindings.forKey(keyboard.activate(device), code);
    const symbols = keyboard.press(device, code, !binding);
    const { repeats } = symbols;
    this.options.onKeyboardChange();
    if (epoch !== gate.epoch) return;
    if (binding) {
      this.startRepeat(event, binding.repeat === true, (time) => {
        const stillMatches = bindings.forKey(keyboard.stateOf(device), code) === binding;
        if (stillMatches) binding.fire({ time, device, code });
      });
      binding.fire(event);
    } else {
      if (repeats || !keyboard.isModifier(device, code)) {
        this.startRepeat(event, repeats, (time) =>
          gate.send({ type: "key-repeat", time, device, code, ...keyboard.repeat(device, code) }),
        );
      }
      gate.send(withSymbols(event, symbols));
    }
    gate.syncKeyboard(device);
  }

  /** Stops the key that was repeating, and starts repeating this one if `repeats`. */
  private startRepeat(
    { device, code }: Press,
    repeats: boolean,
    callback: (time: number) => void,
  ): void {
    const { delay, rate } = this.options.keyboard.stateOf(device).hostRepeat ?? this.repeat;
    this.repeatTimer.cancel();
    this.repeatingCode = code;
    if (!repeats || rate === 0) return;
    this.repeatTimer.repeat(delay, 1000 / rate, (time) => {
      // The key stays down without this device if another keyboard also holds it.
      if (this.isPresent(device)) this.batch(() => callback(time));
      else this.repeatTimer.cancel();
    });
  }
}
