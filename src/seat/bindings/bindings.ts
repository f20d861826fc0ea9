import type { InputEvent } from "../../events/index.js";
import { TsinputError } from "../../system/index.js";
import type { KeyState } from "../keyboard/key-state.js";
import { MODIFIER_BITS, type Keyboard } from "../keyboard/keyboard.js";
import { lowerKeysym } from "../keyboard/xkb.js";
import { CHORD_MASK, codeCause, keysymCause, parseTrigger, type Trigger } from "./trigger.js";

export interface BindingOptions {
  /** How far a wheel, swipe or pinch must go. docs/seat.md has the units. */
  readonly threshold?: number;
  /** Fire again while a key is held, or for each further `threshold` of a gesture. */
  readonly repeat?: boolean;
  /** Unless this is true, the binding is off while the seat is locked. */
  readonly whileLocked?: boolean;
}

export interface Binding extends Trigger, BindingOptions {
  readonly fire: (origin: Pick<InputEvent, "time" | "device"> & { code?: number }) => void;
}

/** Throws if the binding could never work. */
export function checkBinding(on: string, { threshold }: BindingOptions): Trigger {
  const trigger = parseTrigger(on);
  if (threshold === undefined || (trigger.isMotion && threshold >= 0.01)) return trigger;
  const message = trigger.isMotion
    ? `A threshold must be at least 0.01, not ${threshold}.`
    : `"${on}" is a key or button, which has no threshold.`;
  throw new TsinputError("INVALID_ARGUMENT", message);
}

/** Latin-1, and the keys that are no letters in any layout. */
const isLatin = (keysym: number): boolean =>
  keysym < 0x100 || (keysym >= 0xfe00 && keysym <= 0xffff);

/** The seat's bindings. Where two have the same trigger, the later one wins. */
export class Bindings {
  private all: readonly Binding[] = [];

  constructor(
    private readonly keyboard: Keyboard,
    private readonly isLocked: () => boolean,
  ) {}

  get isEmpty(): boolean {
    return this.all.length === 0;
  }

  /** Returns a function that removes them. Those of the program win over those of the file. */
  add(bindings: readonly Binding[], from: "file" | "program"): () => void {
    this.all = from === "file" ? [...bindings, ...this.all] : [...this.all, ...bindings];
    return () => (this.all = this.all.filter((it) => !bindings.includes(it)));
  }

  isActive(binding: Binding): boolean {
    return this.all.includes(binding) && (binding.whileLocked === true || !this.isLocked());
  }

  /** `spent` are modifiers that went into choosing the cause, and so are not part of the chord. */
  find(cause: string, spent = 0): Binding | undefined {
    const modifiers = this.chord(spent);
    return this.all.findLast(
      (it) => it.cause === cause && it.modifiers === modifiers && this.isActive(it),
    );
  }

  forKey(state: KeyState, code: number): Binding | undefined {
    const levels = MODIFIER_BITS.Shift | MODIFIER_BITS.AltGr;
    // Most keys are typed with modifiers that no binding has.
    const chord = this.chord(levels);
    if (!this.all.some((it) => (it.modifiers & ~levels) === chord)) return undefined;
    const { keymap } = state;
    const base = lowerKeysym(keymap.baseKeysym(code, state.layoutOf(code)));
    const shifted = lowerKeysym(state.keysym(code));
    // So that Ctrl+C works in a Cyrillic layout, if there is a Latin one beside it.
    const latin = isLatin(base)
      ? undefined
      : keymap.layouts.map((_, layout) => keymap.baseKeysym(code, layout)).find(isLatin);
    return (
      this.find(codeCause(code)) ??
      this.find(keysymCause(base)) ??
      (latin === undefined ? undefined : this.find(keysymCause(lowerKeysym(latin)))) ??
      (shifted === base
        ? undefined
        : (this.find(keysymCause(shifted)) ?? this.find(keysymCause(shifted), levels)))
    );
  }

  private chord(without: number): number {
    const { depressed, latched, locked } = this.keyboard.modifiers;
    return (depressed | latched | locked) & CHORD_MASK & ~without;
  }
}
