// The router's part for keys. It merges the keyboards, applies the keymap and starts key repeat.
import type { InputEvent, KeySymbols, SeatEvent } from "../events/index.js";
import type { Gate } from "./gate.js";
import type { KeyRepeat } from "./keyboard/key-repeat.js";
import type { Keyboard } from "./keyboard/keyboard.js";
import { PressCounter } from "./presses.js";

type KeyEvent = InputEvent<"key">;

/**
 * Adds the keysym, text and modifiers to a key event. It copies field by field, because V8 gives a
 * spread copy that gains fields a new hidden class each time, which slows every consumer.
 */
function withSymbols(
  { type, time, device, code, pressed }: KeyEvent,
  { keysym, text, modifiers }: KeySymbols,
): SeatEvent<"key"> {
  return { type, time, device, code, pressed, seatCount: Number(pressed), keysym, text, modifiers };
}

export class KeyRouter {
  /** Counts the keyboards that hold each key, apart from the isolated ones. */
  private readonly holders = new PressCounter();

  constructor(
    private readonly keyboard: Keyboard,
    private readonly gate: Gate,
    private readonly repeat: KeyRepeat,
    /** Called when the modifiers may have changed, to update the LEDs. It may change the lock. */
    private readonly onKeyboardChange: () => void,
  ) {}

  /** With `isBound`, the key changes the modifiers but does not reach the consumers. */
  press(event: KeyEvent, isBound: boolean): void {
    const { gate, keyboard } = this;
    const { device, code } = event;
    const { epoch } = gate;
    if (!this.isIsolated(device) && this.holders.has(code)) return void this.countPress(event);
    if (!isBound) this.releaseForRetyping(event);
    if (epoch !== gate.epoch) return;
    keyboard.activate(device);
    this.repeat.activeDevice = device;
    // Consumers must have this keyboard's keymap before its key.
    gate.syncKeyboard(device);
    // The count comes after the consumers, one of which may have changed the keyboard's isolation.
    if (epoch !== gate.epoch || !this.countPress(event)) return;
    const symbols = keyboard.press(device, code, !isBound);
    this.onKeyboardChange();
    if (epoch !== gate.epoch) return;
    if (!isBound) {
      if (symbols.repeats) this.repeat.start(event, (time) => this.sendRepeat(event, time));
      else if (!keyboard.isModifier(device, code)) this.repeat.stop();
      gate.send(withSymbols(event, symbols));
    }
    gate.syncKeyboard(device);
  }

  /**
   * Applies a key that was already down when its keyboard was added. It toggles no lock or layout.
   */
  pressInherited(event: KeyEvent): void {
    if (!this.countPress(event)) return;
    this.gate.send(withSymbols(event, this.keyboard.pressInherited(event.device, event.code)));
    this.gate.syncKeyboard(event.device);
  }

  release(event: KeyEvent): void {
    const { gate, keyboard } = this;
    const { device, code } = event;
    if (!keyboard.isDownInIsolation(device, code) && !this.holders.update(code, false)) return;
    this.repeat.stop({ code });
    const symbols = keyboard.release(code, device);
    this.onKeyboardChange();
    if (keyboard.heldKeysym(code) === undefined) gate.send(withSymbols(event, symbols));
    gate.syncKeyboard(device);
  }

  /** Discards what is held, for a change of the lock. It sends no events. */
  reset(): void {
    this.repeat.stop();
    this.holders.clear();
    this.keyboard.releaseAll();
    this.keyboard.clearPending();
  }

  /** Returns whether the press is a new one for its keyboard's state. */
  private countPress({ device, code }: KeyEvent): boolean {
    return this.isIsolated(device) || this.holders.update(code, true);
  }

  private isIsolated(device: number): boolean {
    return this.keyboard.stateOf(device).kind === "isolated";
  }

  /**
   * Consumers see one keyboard. If an isolated one and another both hold a key, it must go up
   * between their presses, or the second character would be lost.
   */
  private releaseForRetyping(event: KeyEvent): void {
    const { keyboard } = this;
    const keysym = keyboard.heldKeysym(event.code);
    if (keysym === undefined || keyboard.isModifier(event.device, event.code)) return;
    const symbols = { keysym, text: "", modifiers: keyboard.modifiers.active };
    this.gate.send(withSymbols({ ...event, pressed: false }, symbols));
  }

  private sendRepeat({ device, code }: KeyEvent, time: number): void {
    const symbols = this.keyboard.repeat(device, code);
    this.gate.send({ type: "key-repeat", time, device, code, ...symbols });
  }
}
