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

/** Wraps `xkb_state` for the keyboards that share one keymap. It owns that keymap. */
export class KeyState {
  /** An `xkb_state` with the modifiers of the whole seat, in which keys are looked up. */
  readonly merged: bigint;
  masks: Masks = { depressed: 0, latched: 0, locked: 0 };
  layout = 0;
  /** The host compositor's `wl_keyboard.repeat_info`, if this is its keyboard. */
  hostRepeat: { readonly delay: number; readonly rate: number } | undefined;
  /** An `xkb_state` that sees only these keyboards' keys. */
  private readonly own: bigint;

  constructor(
    readonly keymap: Keymap,
    /** Is true if a host compositor sends the modifiers, in which case keys do not change them. */
    readonly isHosted = false,
    /** Is true for a virtual keyboard, whose locks are not the seat's. */
    readonly ownLocks = false,
  ) {
    this.own = xkb.pointer("xkb_state_new", keymap.address);
    this.merged = xkb.pointer("xkb_state_new", keymap.address);
  }

  /** Applies a press or release. Returns whether a modifier or the layout has changed. */
  update(code: number, pressed: boolean): boolean {
    if (
      this.isHosted ||
      xkb.directInt("xkb_state_update_key", this.own, xkbKey(code), Number(pressed)) === 0
    )
      return false;
    this.serialize();
    return true;
  }

  /** Sets masks directly. A `layout` becomes the locked layout, as after a layout-switching key. */
  set(changes: Partial<Masks> & { layout?: number }): void {
    const { depressed, latched, locked } = { ...this.masks, ...changes };
    const layouts = [LAYOUT.depressed, LAYOUT.latched, LAYOUT.locked].map((part) =>
      xkb.directInt("xkb_state_serialize_layout", this.own, part),
    );
    if (changes.layout !== undefined) layouts[2] = changes.layout;
    xkb.int("xkb_state_update_mask", this.own, depressed, latched, locked, ...layouts);
    this.serialize();
  }

  /** Sets the seat-wide modifiers under which keys are looked up. */
  merge({ depressed, latched, locked }: Masks): void {
    xkb.int("xkb_state_update_mask", this.merged, depressed, latched, locked, 0, 0, this.layout);
  }

  /** Returns the key's keysym under the current modifiers, or zero. */
  keysym(code: number): number {
    return xkb.directInt("xkb_state_key_get_one_sym", this.merged, xkbKey(code));
  }

  /** Returns the layout that applies to a key, since not every key has all layouts. */
  layoutOf(code: number): number {
    return Math.max(0, xkb.directInt("xkb_state_key_get_layout", this.merged, xkbKey(code)));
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

  private serialize(): void {
    const mask = (part: number): number =>
      xkb.directInt("xkb_state_serialize_mods", this.own, part);
    const [depressed, latched, locked] = [MODS.depressed, MODS.latched, MODS.locked].map(mask);
    this.masks = { depressed: depressed ?? 0, latched: latched ?? 0, locked: locked ?? 0 };
    this.layout = xkb.directInt("xkb_state_serialize_layout", this.own, LAYOUT.effective);
  }
}
