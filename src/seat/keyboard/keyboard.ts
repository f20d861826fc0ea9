import type { Leds } from "../../devices/index.js";
import type { KeyboardState, KeySymbols, ModifierName, ModifierState } from "../../events/index.js";
import { Compose } from "./compose.js";
import { KeyState } from "./key-state.js";
import { Keymap } from "./keymap.js";
import { PLAIN_TEXT } from "./text-reader.js";
import { xkbKey } from "./xkb.js";

/** XKB's eight real modifiers have these bits in every keymap. */
export const MODIFIER_BITS: Readonly<Record<ModifierName, number>> = {
  Ctrl: 0x04,
  Alt: 0x08,
  Shift: 0x01,
  Super: 0x40,
  AltGr: 0x80,
  CapsLock: 0x02,
  NumLock: 0x10,
};
const MODIFIER_NAMES = Object.keys(MODIFIER_BITS) as ModifierName[];

/**
 * The first keymap is the seat's default. The others are for keyboards that a device rule gives
 * another layout.
 */
type Keymaps = ReadonlyMap<string, Keymap>;

interface HeldKey {
  readonly device: number;
  readonly keysym: string;
  /** The state that saw the press, and so must see the release. */
  state: KeyState | undefined;
}

/**
 * Merges all of a seat's keyboards into one. They share modifiers and locks, whatever their
 * keymaps. Only a virtual keyboard has locks of its own.
 */
export class Keyboard {
  /** The state of the most recently used keyboard. */
  active!: KeyState;
  /** The state of the most recently used keyboard that is not a virtual one. */
  physical!: KeyState;
  modifiers: ModifierState = { active: [], depressed: 0, latched: 0, locked: 0, layout: 0 };
  private states = new Map<string, KeyState>();
  private readonly hosted = new Map<number, KeyState>();
  private readonly held = new Map<number, HeldKey>();
  private compose: Compose | undefined;
  /** The locked modifiers that the physical keyboards share. */
  private locked = 0;

  constructor(
    keymaps: Keymaps,
    /** Returns a device's key in `keymaps`. Any other value selects the first keymap. */
    private readonly keymapOf: (device: number) => string | undefined = () => undefined,
    private readonly locale?: string,
    private readonly reader = PLAIN_TEXT,
  ) {
    this.setKeymaps(keymaps);
  }

  /** Turns false when the first key press finds that no compose table is installed. */
  get canCompose(): boolean {
    return this.compose?.state !== 0n;
  }

  get leds(): Leds {
    return this.physical.leds();
  }

  /**
   * Replaces the keymaps and takes ownership of them. Locks are kept, and so are held modifiers and
   * the layout if the new keymaps have them.
   */
  setKeymaps(keymaps: Keymaps): void {
    const old = [...this.states.values()];
    const layouts = old.map(({ keymap, layout }) => keymap.layouts[layout] ?? "");
    this.states = new Map([...keymaps].map(([name, keymap]) => [name, new KeyState(keymap)]));
    for (const [code, key] of this.held) {
      const state = this.stateOf(key.device);
      key.state = state.keymap.isModifier(code, 0) ? state : undefined;
      key.state?.update(code, true);
    }
    for (const state of this.states.values()) {
      const kept = layouts.map((name) => state.keymap.layouts.indexOf(name)).find((it) => it >= 0);
      state.set({ layout: kept ?? 0 });
    }
    for (const state of old) state.free();
    this.active = this.physical = this.stateOf(0);
    this.merge();
  }

  stateOf(device: number): KeyState {
    const [first] = this.states.values();
    return (
      this.hosted.get(device) ?? this.states.get(this.keymapOf(device) ?? "") ?? (first as KeyState)
    );
  }

  /**
   * Makes a keyboard the active one. Call it before a press, since the reported layout is the
   * active keyboard's.
   */
  activate(device: number): KeyState {
    const state = this.stateOf(device);
    if (state !== this.active) {
      this.active = state;
      this.merge();
    }
    return state;
  }

  /**
   * Presses a key, which must not be down. With `producesText` false, it has no text and does not
   * affect composing.
   */
  press(device: number, code: number, producesText = true): KeySymbols & { repeats: boolean } {
    const state = this.activate(device);
    const keysym = state.keysym(code);
    const step = producesText
      ? (this.compose ??= new Compose(this.locale)).feed(keysym)
      : "absorbed";
    const symbols = {
      keysym: this.nameOf(keysym, step === "absorbed"),
      text: step === "plain" ? this.textOf(state, code) : "",
      modifiers: this.modifiers.active,
      repeats: step === "plain" && state.keymap.repeats(code),
    };
    if (step === "composed")
      symbols.text = this.reader.text("xkb_compose_state_get_utf8", this.compose?.state ?? 0n);
    this.held.set(code, { device, keysym: symbols.keysym, state });
    if (state.update(code, true)) this.merge(state.masks.locked);
    return symbols;
  }

  /**
   * Presses a key that was already down when its keyboard was added. The locks and the layout do
   * not change.
   */
  pressInherited(device: number, code: number): KeySymbols {
    const state = this.activate(device);
    const { locked } = this;
    const { layout } = state;
    const { keysym, text, modifiers } = this.press(device, code, false);
    state.set({ layout });
    this.merge(locked);
    return { keysym, text, modifiers };
  }

  isModifier(device: number, code: number): boolean {
    const state = this.stateOf(device);
    return state.keymap.isModifier(code, state.layoutOf(code));
  }

  releaseAll(): void {
    for (const code of this.held.keys()) this.release(code);
  }

  release(code: number): KeySymbols {
    const { keysym = "NoSymbol", state } = this.held.get(code) ?? {};
    const symbols = { keysym, text: "", modifiers: this.modifiers.active };
    this.held.delete(code);
    if (state?.update(code, false)) this.merge(state.masks.locked);
    return symbols;
  }

  /** Returns what a held key produces now, since the modifiers may have changed after its press. */
  repeat(device: number, code: number): KeySymbols {
    const state = this.stateOf(device);
    const keysym = this.nameOf(state.keysym(code));
    return { keysym, text: this.textOf(state, code), modifiers: this.modifiers.active };
  }

  /**
   * Applies the keymap, modifiers and repeat that a host compositor sends. Throws if the keymap
   * does not compile.
   */
  setHostState(device: number, { keymap, modifiers, repeat, ownLocks }: KeyboardState): void {
    const old = this.hosted.get(device);
    const state = keymap === undefined ? old : new KeyState(Keymap.parse(keymap), true, ownLocks);
    if (!state) return;
    state.hostRepeat = repeat
      ? { delay: Math.max(repeat.delay, 0), rate: Math.min(Math.max(repeat.rate, 0), 1000) }
      : old?.hostRepeat;
    this.hosted.set(device, state);
    if (state !== old) this.replaceState(old, state);
    if (!modifiers) return this.merge();
    state.set(modifiers);
    this.active = state;
    this.merge(state.ownLocks ? this.locked : modifiers.locked);
  }

  removeHostState(device: number): void {
    const state = this.hosted.get(device);
    if (!state) return;
    this.hosted.delete(device);
    this.replaceState(state, state.ownLocks ? this.physical : this.stateOf(0));
    this.merge();
  }

  /** Selects a layout of the physical keyboard, since a virtual one selects its own. */
  setLayout(layout: number): void {
    this.active = this.physical;
    this.active.set({ layout });
    this.merge();
  }

  setLock(name: "CapsLock" | "NumLock", on: boolean): void {
    const others = this.locked & ~MODIFIER_BITS[name];
    this.merge(on ? others | MODIFIER_BITS[name] : others);
  }

  /**
   * Discards an unfinished compose sequence and the latched modifiers, so that neither crosses the
   * lock.
   */
  clearPending(): void {
    this.forgetCompose();
    for (const state of this.all()) state.set({ latched: 0 });
    this.merge();
  }

  forgetCompose(): void {
    this.compose?.reset();
  }

  free(): void {
    for (const state of this.all()) state.free();
    this.compose?.free();
  }

  /** Frees a host's state, and moves whatever refers to it to `successor`. */
  private replaceState(old: KeyState | undefined, successor: KeyState): void {
    if (this.active === old) this.active = successor;
    if (this.physical === old) this.physical = successor.ownLocks ? this.stateOf(0) : successor;
    for (const key of this.held.values()) if (key.state === old) key.state = undefined;
    old?.free();
  }

  private all(): KeyState[] {
    return [...this.states.values(), ...this.hosted.values()];
  }

  private nameOf(keysym: number, absorbed = false): string {
    return this.reader.keysym(keysym, {
      withControl: this.modifiers.active.includes("Ctrl"),
      absorbed,
    });
  }

  private textOf(state: KeyState, code: number): string {
    return this.reader.text("xkb_state_key_get_utf8", state.merged, xkbKey(code));
  }

  /** Recomputes the seat's modifiers from all states, with `locked` as the shared locked mask. */
  private merge(locked = this.locked): void {
    this.locked = locked;
    if (!this.active.ownLocks) this.physical = this.active;
    const held = { depressed: 0, latched: 0 };
    for (const state of this.all()) {
      if (!state.ownLocks && state.masks.locked !== locked) state.set({ locked });
      held.depressed |= state.masks.depressed;
      held.latched |= state.masks.latched;
    }
    // Any other lock than Num Lock would change the text that a virtual keyboard means to type.
    const masksOf = (state: KeyState): KeyState["masks"] => ({
      ...held,
      locked: state.masks.locked | (locked & MODIFIER_BITS.NumLock),
    });
    for (const state of this.all()) state.merge(masksOf(state));
    const masks = masksOf(this.active);
    const effective = masks.depressed | masks.latched | masks.locked;
    const active = MODIFIER_NAMES.filter((name) => effective & MODIFIER_BITS[name]);
    this.modifiers = { active, ...masks, layout: this.active.layout };
  }
}
