import type { Leds } from "../../devices/index.js";
import type { Keymap } from "./keymap.js";
import { xkb, xkbKey } from "./xkb.js";

export interface Masks {
  readonly depressed: number;
  readonly latched: number;
  readonly locked: number;
}

const MODS = { depressed: 1, latched: 2, locked: 4 };
const LAYOUT = { depressed: 16, latched: 32, locked: 64, effective: 128 };
const LEDS_CHANGED = 256;
const LED_NAMES = {
  numLock: "Num Lock",
  capsLock: "Caps Lock",
  scrollLock: "Scroll Lock",
  compose: "Compose",
  kana: "Kana",
};

/**
 * Says whose state it is. A "physical" keyboard shares everything with the seat, and so does a
 * "hosted" one, whose modifiers a host compositor sends. A "virtual" one is hosted and has its own
 * locks. An "isolated" one is physical and shares nothing.
 */
type KeyStateKind = "physical" | "hosted" | "virtual" | "isolated";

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
  private lastLeds: Leds | undefined;

  constructor(
    readonly keymap: Keymap,
    readonly kind: KeyStateKind = "physical",
  ) {
    this.own = xkb.pointer("xkb_state_new", keymap.address);
    this.merged = xkb.pointer("xkb_state_new", keymap.address);
  }

  /** Is true if a host compositor sends the modifiers, in which case keys do not change them. */
  get isHosted(): boolean {
    return this.kind === "hosted" || this.kind === "virtual";
  }

  /** Is true if the locks are not the seat's. */
  get ownLocks(): boolean {
    return this.kind === "virtual" || this.kind === "isolated";
  }

  /** The same object is returned until an LED changes. */
  get leds(): Leds {
    return (this.lastLeds ??= Object.fromEntries(
      Object.entries(LED_NAMES).map(([led, name]) => [
        led,
        xkb.int("xkb_state_led_name_is_active", this.merged, name) > 0,
      ]),
    ));
  }

  /** Applies a press or release. Returns whether a modifier or the layout has changed. */
  update(code: number, pressed: boolean): boolean {
    if (this.isHosted) return false;
    const changed = xkb.directInt("xkb_state_update_key", this.own, xkbKey(code), Number(pressed));
    if (changed !== 0) this.serialize(changed);
    return changed !== 0;
  }

  /** Sets masks directly. A `layout` becomes the locked layout, as after a layout-switching key. */
  set(changes: Partial<Masks> & { layout?: number }): void {
    const { depressed, latched, locked } = { ...this.masks, ...changes };
    const layouts = [LAYOUT.depressed, LAYOUT.latched, LAYOUT.locked].map((part) =>
      xkb.directInt("xkb_state_serialize_layout", this.own, part),
    );
    if (changes.layout !== undefined) layouts[2] = changes.layout;
    this.serialize(
      xkb.directInt("xkb_state_update_mask", this.own, depressed, latched, locked, ...layouts),
    );
  }

  /** Sets the seat-wide modifiers under which keys are looked up. */
  merge({ depressed, latched, locked }: Masks): void {
    const name = "xkb_state_update_mask";
    const changed = xkb.directInt(name, this.merged, depressed, latched, locked, 0, 0, this.layout);
    if (changed & LEDS_CHANGED) this.lastLeds = undefined;
  }

  /** Returns the key's keysym under the current modifiers, or zero. */
  keysym(code: number): number {
    return xkb.directInt("xkb_state_key_get_one_sym", this.merged, xkbKey(code));
  }

  free(): void {
    for (const state of [this.own, this.merged]) xkb.void("xkb_state_unref", state);
    this.keymap.free();
  }

  /** Reads the parts of the state that xkbcommon says have `changed`. */
  private serialize(changed: number): void {
    const { own, masks } = this;
    const read = (part: number, old: number): number =>
      changed & part ? xkb.directInt("xkb_state_serialize_mods", own, part) : old;
    this.masks = {
      depressed: read(MODS.depressed, masks.depressed),
      latched: read(MODS.latched, masks.latched),
      locked: read(MODS.locked, masks.locked),
    };
    if (changed & LAYOUT.effective)
      this.layout = xkb.directInt("xkb_state_serialize_layout", own, LAYOUT.effective);
  }
}
