import type { Leds } from "../../devices/index.js";
import type { Keymap } from "./keymap.js";
import { xkb, xkbKey } from "./xkb.js";

interface Masks {
  readonly depressed: number;
  readonly latched: number;
  readonly locked: number;
}

const MODS = { depressed: 1, latched: 2, locked: 4 };
const LAYOUT = { depressed: 16, latched: 32, locked: 64, effective: 128 };
const LED_NAMES = {
  numLock: "Num Lock",
  capsLock: "Caps Lock",
  scrollLock: "Scroll Lock",
  compose: "Compose",
  kana: "Kana",
};

/** The keys that are down on the keyboards that share one keymap. */
export class KeyState {
  /** For looking keys up: it has the modifiers of the whole seat. */
  readonly merged: bigint;
  masks: Masks = { depressed: 0, latched: 0, locked: 0 };
  layout = 0;
  hostRepeat: { readonly delay: number; readonly rate: number } | undefined;
  private readonly own: bigint;

  constructor(
    readonly keymap: Keymap,
    /** Another compositor says what the modifiers are, so keys do not. */
    readonly isHosted = false,
  ) {
    this.own = xkb.pointer("xkb_state_new", keymap.address);
    this.merged = xkb.pointer("xkb_state_new", keymap.address);
  }

  /** Returns whether a modifier or the layout has changed. */
  update(code: number, pressed: boolean): boolean {
    if (
      this.isHosted ||
      xkb.quick("xkb_state_update_key", this.own, xkbKey(code), Number(pressed)) === 0
    )
      return false;
    this.read();
    return true;
  }

  /** Sets what no key did. A `layout` is locked, as a switching key would. */
  set(changes: Partial<Masks> & { layout?: number }): void {
    const { depressed, latched, locked } = { ...this.masks, ...changes };
    const layouts = [LAYOUT.depressed, LAYOUT.latched, LAYOUT.locked].map((part) =>
      xkb.quick("xkb_state_serialize_layout", this.own, part),
    );
    if (changes.layout !== undefined) layouts[2] = changes.layout;
    xkb.int("xkb_state_update_mask", this.own, depressed, latched, locked, ...layouts);
    this.read();
  }

  merge({ depressed, latched, locked }: Masks): void {
    xkb.int("xkb_state_update_mask", this.merged, depressed, latched, locked, 0, 0, this.layout);
  }

  /** The keysym under the present modifiers, or zero. */
  keysym(code: number): number {
    return xkb.quick("xkb_state_key_get_one_sym", this.merged, xkbKey(code));
  }

  /** The layout that the key follows, since not every key has them all. */
  layoutOf(code: number): number {
    return Math.max(0, xkb.quick("xkb_state_key_get_layout", this.merged, xkbKey(code)));
  }

  leds(): Leds {
    return Object.fromEntries(
      Object.entries(LED_NAMES).map(([led, name]) => [
        led,
        xkb.int("xkb_state_led_name_is_active", this.merged, name) > 0,
      ]),
    );
  }

  free(): void {
    for (const state of [this.own, this.merged]) xkb.void("xkb_state_unref", state);
    this.keymap.free();
  }

  private read(): void {
    const mask = (part: number): number => xkb.quick("xkb_state_serialize_mods", this.own, part);
    const [depressed, latched, locked] = [MODS.depressed, MODS.latched, MODS.locked].map(mask);
    this.masks = { depressed: depressed ?? 0, latched: latched ?? 0, locked: locked ?? 0 };
    this.layout = xkb.quick("xkb_state_serialize_layout", this.own, LAYOUT.effective);
  }
}
