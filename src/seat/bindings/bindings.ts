import type { InputEvent } from "../../events/index.js";
import { TsinputError } from "../../system/index.js";
import type { KeyState } from "../keyboard/key-state.js";
import { MODIFIER_BITS, type Keyboard } from "../keyboard/keyboard.js";
import { lowerKeysym } from "../keyboard/xkb.js";
import { TRIGGER_MASK, codeInput, keysymInput, parseTrigger, type Trigger } from "./trigger.js";

/** Says when a binding fires. */
export interface BindingOptions {
  /**
   * How far the motion must go: a wheel in notches (default 1), a swipe in unaccelerated units of
   * about 0.1 mm (100), a pinch by relative scale (0.25), or a rotation in degrees (30).
   */
  readonly threshold?: number;
  /**
   * Makes the binding fire again while its key is held, or for each further `threshold` of a
   * gesture.
   */
  readonly repeat?: boolean;
  /**
   * Unless this is true, the binding is off while the seat is locked, and a compositor's client can
   * inhibit it.
   */
  readonly whileLocked?: boolean;
}

/** A trigger together with the function that calls its handler. */
export interface Binding extends Trigger, BindingOptions {
  readonly action?: string | undefined;
  readonly fire: (origin: Pick<InputEvent, "time" | "device"> & { code?: number }) => void;
}

/** Parses a binding's trigger. Throws INVALID_ARGUMENT if the binding could never fire. */
export function checkBinding(on: string, { threshold }: BindingOptions): Trigger {
  const trigger = parseTrigger(on);
  if (threshold === undefined || (trigger.isMotion && threshold >= 0.01)) return trigger;
  const message = trigger.isMotion
    ? `A threshold must be at least 0.01, not ${threshold}.`
    : `"${on}" is a key or button, which has no threshold.`;
  throw new TsinputError("INVALID_ARGUMENT", message);
}

/**
 * Returns whether a keysym is Latin-1, or a function or modifier key, which no layout translates.
 */
const isLatin = (keysym: number): boolean =>
  keysym < 0x100 || (keysym >= 0xfe00 && keysym <= 0xffff);

/** A client must not be able to keep the user from locking, or from switching VTs. */
const canBeInhibited = ({ whileLocked, action }: Binding): boolean =>
  whileLocked !== true && action !== "lock";

/** The seat's bindings. Where two have the same trigger, the later one wins. */
export class Bindings {
  /** While this returns true, keys fire only the bindings that cannot be inhibited. */
  areKeysInhibited: () => boolean = () => false;
  private all: readonly Binding[] = [];

  constructor(
    private readonly keyboard: Keyboard,
    private readonly isLocked: () => boolean,
  ) {}

  get isEmpty(): boolean {
    return this.all.length === 0;
  }

  /**
   * Adds bindings, and returns a function that removes them. A program's bindings win over the
   * file's.
   */
  add(bindings: readonly Binding[], from: "file" | "program"): () => void {
    this.all = from === "file" ? [...bindings, ...this.all] : [...this.all, ...bindings];
    return () => (this.all = this.all.filter((it) => !bindings.includes(it)));
  }

  isActive(binding: Binding): boolean {
    return this.all.includes(binding) && (binding.whileLocked === true || !this.isLocked());
  }

  /**
   * Finds the active binding for an input under the current modifiers. `consumed` are the modifiers
   * that selected the keysym, in xkbcommon's sense, and so do not count.
   */
  find(input: string, consumed = 0, inhibited = false): Binding | undefined {
    const modifiers = this.activeModifiers(consumed);
    return this.all.findLast(
      (it) =>
        it.input === input &&
        it.modifiers === modifiers &&
        this.isActive(it) &&
        !(inhibited && canBeInhibited(it)),
    );
  }

  /**
   * Finds the binding for a key press: by code, by unshifted keysym, and then by shifted keysym.
   */
  forKey(state: KeyState, code: number): Binding | undefined {
    const levels = MODIFIER_BITS.Shift | MODIFIER_BITS.AltGr;
    // Most keys are typed with modifiers that no binding has, which saves the calls into xkbcommon.
    const modifiers = this.activeModifiers(levels);
    if (!this.all.some((it) => (it.modifiers & ~levels) === modifiers)) return undefined;
    const { keymap } = state;
    const base = lowerKeysym(keymap.baseKeysym(code, state.layoutOf(code)));
    const shifted = lowerKeysym(state.keysym(code));
    // Ctrl+C must work in a Cyrillic layout too, if the keymap also has a Latin one.
    const latin = isLatin(base)
      ? undefined
      : keymap.layouts.map((_, layout) => keymap.baseKeysym(code, layout)).find(isLatin);
    const inhibited = this.areKeysInhibited();
    const find = (input: string, consumed = 0): Binding | undefined =>
      this.find(input, consumed, inhibited);
    return (
      find(codeInput(code)) ??
      find(keysymInput(base)) ??
      (latin === undefined ? undefined : find(keysymInput(lowerKeysym(latin)))) ??
      (shifted === base
        ? undefined
        : (find(keysymInput(shifted)) ?? find(keysymInput(shifted), levels)))
    );
  }

  private activeModifiers(without: number): number {
    const { depressed, latched, locked } = this.keyboard.modifiers;
    return (depressed | latched | locked) & TRIGGER_MASK & ~without;
  }
}
