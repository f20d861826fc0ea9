import type { InputEvent, KeySymbols, ModifierState, SeatEvent } from "../events/index.js";
import type { Binding, Bindings } from "./bindings/bindings.js";
import { GestureBindings } from "./bindings/gestures.js";
import { codeCause } from "./bindings/trigger.js";
import { WheelBindings } from "./bindings/wheel.js";
import type { FilterContext } from "./filters/context.js";
import { Gate, noteDevice, type SeatFacts } from "./gate.js";
import { Ledger } from "./ledger.js";
import { Cursor } from "./pointer/cursor.js";
import { Timer } from "./timeline.js";

interface RouterParts extends FilterContext {
  readonly bindings: Bindings;
  readonly locked: boolean;
  readonly onError: (error: unknown) => void;
  readonly onKeyboardChange: () => void;
}

/** Milliseconds before the first repeat, and repeats a second. */
interface RepeatSettings {
  readonly delay: number;
  readonly rate: number;
}

type Press = InputEvent<"key" | "pointer-button">;

/** Field by field: V8 gives a spread copy that gains fields a new class each time, which slows every reader. */
function withSymbols(
  { type, time, device, code, pressed }: InputEvent<"key">,
  { keysym, text, modifiers }: KeySymbols,
): SeatEvent<"key"> {
  return { type, time, device, code, pressed, seatCount: Number(pressed), keysym, text, modifiers };
}

/**
 * Takes what the filters leave, keeps the seat's state, and offers each event to the bindings and
 * then to the gate. State changes before anyone is called, since a handler may lock the seat.
 */
export class Router implements SeatFacts {
  readonly gate: Gate;
  readonly cursor = new Cursor();
  repeat: RepeatSettings = { delay: 600, rate: 25 };
  readonly devices = new Map<number, InputEvent<"device-added">>();
  readonly switches = new Map<string, InputEvent<"switch">>();
  /** How many devices hold each key, and each button. */
  readonly counts = { key: new Map<number, number>(), "pointer-button": new Map<number, number>() };
  private readonly ledger = new Ledger();
  private readonly wheels: WheelBindings;
  private readonly gestures: GestureBindings;
  private readonly repeater: Timer;
  private busy = false;
  private waiting: InputEvent[] = [];
  private repeating: number | undefined;

  constructor(private readonly parts: RouterParts) {
    this.wheels = new WheelBindings(parts.bindings, parts.profileOf);
    this.gestures = new GestureBindings(parts.bindings);
    this.repeater = new Timer(parts.timeline);
    this.gate = new Gate(this, { ...parts, seatWide: true });
  }

  get modifiers(): ModifierState {
    return this.parts.keyboard.modifiers;
  }

  get keymap(): SeatFacts["keymap"] {
    return this.parts.keyboard.active.keymap;
  }

  now(): number {
    return this.parts.timeline.now();
  }

  /** An event that a handler causes waits until the one before it has reached everyone. */
  handleEvent(event: InputEvent): void {
    if (this.busy) return void this.waiting.push(event);
    this.busy = true;
    try {
      this.take(event);
    } finally {
      this.drain();
    }
  }

  /** No consumer hears of what `change` causes until it is complete. */
  atOnce(change: () => void): void {
    if (this.busy) return change();
    this.busy = true;
    try {
      change();
    } finally {
      this.drain();
    }
  }

  /** A key that was down before its keyboard came counts only as a modifier: it types and toggles nothing. */
  inherit(event: InputEvent): void {
    const { keyboard } = this.parts;
    if (event.type !== "key" || !keyboard.isModifier(event.device, event.code)) return;
    if (!this.ledger.admit(event) || !this.count(event)) return;
    const symbols = keyboard.inherit(event.device, event.code);
    this.atOnce(() => {
      this.gate.send(withSymbols(event, symbols));
      this.gate.syncKeyboard(event.device);
    });
  }

  private drain(): void {
    try {
      for (let next; (next = this.waiting.shift());) this.take(next);
    } finally {
      this.busy = false;
    }
  }

  private take(event: InputEvent): void {
    const { gate, cursor } = this;
    if (event.type === "device-added" || event.type === "device-removed") return this.plug(event);
    // A filter's timer may outlive the device.
    if (!this.isPresent(event.device)) return;
    if (event.type === "pointer-motion") {
      const { type, time, device, dx, dy, dxUnaccelerated, dyUnaccelerated } = event;
      cursor.move(dx, dy);
      const { x, y } = cursor;
      return gate.send({ type, time, device, dx, dy, dxUnaccelerated, dyUnaccelerated, x, y });
    }
    const { epoch } = gate;
    const proximity = this.ledger.missingProximity(event);
    if (proximity) this.take(proximity);
    if (epoch === gate.epoch && this.ledger.admit(event)) this.route(event);
  }

  /** Forgets all that is held, and tells nobody. */
  reset(): void {
    const { keyboard } = this.parts;
    this.repeater.cancel();
    this.waiting = this.waiting.filter((event) => "info" in event || event.type === "switch");
    this.ledger.clear();
    this.wheels.reset();
    this.gestures.reset();
    keyboard.releaseAll();
    for (const counts of Object.values(this.counts)) counts.clear();
    keyboard.forgetPending();
    this.parts.onKeyboardChange();
  }

  private route(event: Exclude<InputEvent, { type: "pointer-motion" }>): void {
    const { gate, cursor } = this;
    const { bindings } = this.parts;
    switch (event.type) {
      case "key":
        if (this.count(event)) this.key(event);
        return;
      case "pointer-button": {
        if (!this.count(event)) return;
        const binding = event.pressed ? bindings.find(codeCause(event.code)) : undefined;
        if (binding) return binding.fire(event);
        return gate.send({ ...event, seatCount: Number(event.pressed), x: cursor.x, y: cursor.y });
      }
      case "tablet-button":
      case "pad-key": {
        const binding = event.pressed ? bindings.find(codeCause(event.code)) : undefined;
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
        const { rest, fired } = this.wheels.take(event);
        return this.sendThenFire(rest, fired, event);
      }
      case "swipe-update":
      case "pinch-update": {
        const binding = this.gestures.update(event);
        if (!binding) return gate.send(event);
        const { time, device, fingers } = event;
        const type = event.type === "swipe-update" ? "swipe-end" : "pinch-end";
        return this.sendThenFire(
          { type, time, device, fingers, cancelled: true },
          [binding],
          event,
        );
      }
      case "swipe-end":
      case "pinch-end":
        this.gestures.end(event.device);
        return gate.send(event);
      case "switch":
        noteDevice(this, event);
        return gate.syncDevices();
      default:
        gate.send(event);
    }
  }

  private sendThenFire(event: SeatEvent | undefined, fired: Binding[], origin: InputEvent): void {
    const { gate } = this;
    const { bindings } = this.parts;
    const { epoch } = gate;
    if (event) gate.send(event);
    for (const it of fired) if (epoch === gate.epoch && bindings.isActive(it)) it.fire(origin);
  }

  private plug(event: InputEvent<"device-added" | "device-removed">): void {
    const { device, time } = event;
    if (event.type === "device-removed") {
      for (const ending of this.ledger.endings(time, { device })) this.take(ending);
      this.parts.keyboard.forgetHost(device);
      this.gate.syncKeyboard(device);
    }
    noteDevice(this, event);
    this.gate.syncDevices();
  }

  /** Device 0 is for what a filter makes by itself. */
  private isPresent(device: number): boolean {
    return device === 0 || this.devices.has(device);
  }

  /** Returns whether this is the seat's first press of the code, or its last release. */
  private count({ type, code, pressed }: Press): boolean {
    const counts = this.counts[type];
    const count = (counts.get(code) ?? 0) + (pressed ? 1 : -1);
    if (count === 0) counts.delete(code);
    else counts.set(code, count);
    return count === Number(pressed);
  }

  private key(event: InputEvent<"key">): void {
    const { gate } = this;
    const { keyboard, bindings } = this.parts;
    const { device, code } = event;
    const { epoch } = gate;
    if (!event.pressed) {
      if (this.repeating === code) this.repeater.cancel();
      const symbols = keyboard.release(code);
      this.parts.onKeyboardChange();
      gate.send(withSymbols(event, symbols));
      return gate.syncKeyboard(device);
    }
    keyboard.use(device);
    // Consumers must have this keyboard's keymap before its key.
    gate.syncKeyboard(device);
    if (epoch !== gate.epoch) return;
    const binding = bindings.forKey(keyboard.use(device), code);
    const symbols = keyboard.press(device, code, !binding);
    const { repeats } = symbols;
    this.parts.onKeyboardChange();
    if (binding) {
      this.startRepeat(event, binding.repeat === true, (time) => {
        const isStillIt = bindings.forKey(keyboard.stateOf(device), code) === binding;
        if (isStillIt) binding.fire({ time, device, code });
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

  /** A key takes over from the one that was repeating, even if it does not repeat itself. */
  private startRepeat(
    { device, code }: Press,
    repeats: boolean,
    ring: (time: number) => void,
  ): void {
    const { delay, rate } = this.parts.keyboard.stateOf(device).hostRepeat ?? this.repeat;
    this.repeater.cancel();
    this.repeating = code;
    if (!repeats || rate === 0) return;
    this.repeater.repeat(delay, 1000 / rate, (time) => {
      // Another keyboard may be what still holds the key.
      if (this.isPresent(device)) this.atOnce(() => ring(time));
      else this.repeater.cancel();
    });
  }
}
