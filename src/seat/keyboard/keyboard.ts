import type { KeyboardState, KeySymbols, ModifierState } from "../../events/index.js";
import { pressId } from "../presses.js";
import { Compose } from "./compose.js";
import { KeyState, type Masks } from "./key-state.js";
import { Keymap } from "./keymap.js";
import { MODIFIER_BITS, MODIFIER_KEYSYMS, modifierNames } from "./modifiers.js";
import { PLAIN_TEXT, type TextReader } from "./text-reader.js";
import { xkbKey } from "./xkb.js";

/**
 * The first keymap is the seat's default. The others are for keyboards that a device rule gives
 * another layout.
 */
type Keymaps = ReadonlyMap<string, Keymap>;

interface HeldKey {
  readonly device: number;
  readonly code: number;
  readonly keysym: string;
  readonly producesText: boolean;
  /** The state that saw the press, and so must see the release. */
  state: KeyState | undefined;
}

const effective = ({ depressed, latched, locked }: Masks): number => depressed | latched | locked;

/**
 * Merges all of a seat's keyboards into one. They share modifiers and locks, whatever their
 * keymaps, except that a virtual keyboard has its own locks and an isolated one its own everything.
 */
export class Keyboard {
  /** The state of the most recently used keyboard. */
  active!: KeyState;
  /** The state of the most recently used keyboard that has the seat's locks. */
  physical!: KeyState;
  modifiers: ModifierState = { active: [], depressed: 0, latched: 0, locked: 0, layout: 0 };
  /** The states of the devices that `isolate` has set apart. */
  readonly isolated = new Map<number, KeyState>();
  private states = new Map<string, KeyState>();
  private readonly hosted = new Map<number, KeyState>();
  /** An isolated keyboard's keys are held by their `pressId`, and all others by their code. */
  private readonly held = new Map<number, HeldKey>();
  private compose: Compose | undefined;
  /** The isolated state that the last text came from, if it came from one. */
  private composer: KeyState | undefined;
  /** The modifiers that the keyboards share. */
  private shared: Masks = { depressed: 0, latched: 0, locked: 0 };
  /** The active state, while it is an isolated one that types. The seat then has its modifiers. */
  private overriding: KeyState | undefined;
  /** The locks that `setLock` has turned on, with which an isolated keyboard starts. */
  private initialLocks = 0;

  constructor(
    keymaps: Keymaps,
    /** Returns a device's key in `keymaps`. Any other value selects the first keymap. */
    private readonly keymapOf: (device: number) => string | undefined = () => undefined,
    private readonly locale?: string,
    private readonly reader: TextReader = PLAIN_TEXT,
  ) {
    this.setKeymaps(keymaps);
  }

  /** Turns false when the first key press finds that no compose table is installed. */
  get canCompose(): boolean {
    return this.compose?.state !== 0n;
  }

  /** Returns an idle keyboard that shares this one's keymaps and compose table. */
  copy(keymapOf: (device: number) => string | undefined): Keyboard {
    const keymaps = [...this.states].map(([name, { keymap }]) => [name, keymap.ref()] as const);
    const copy = new Keyboard(new Map(keymaps), keymapOf);
    copy.compose = this.loadCompose().copy();
    return copy;
  }

  /**
   * Replaces the keymaps and takes ownership of them. Locks are kept, and so are held modifiers and
   * the layout if the new keymaps have them.
   */
  setKeymaps(keymaps: Keymaps): void {
    const old = [...this.states.values()];
    const layouts = old.map(({ keymap, layout }) => keymap.layouts[layout] ?? "");
    this.states = new Map([...keymaps].map(([name, keymap]) => [name, new KeyState(keymap)]));
    for (const key of this.held.values()) {
      if (key.state?.kind === "isolated") continue;
      const state = this.sharedStateOf(key.device);
      key.state = state.keymap.isModifier(key.code, 0) ? state : undefined;
      key.state?.update(key.code, true);
    }
    for (const state of this.states.values()) {
      const kept = layouts.map((name) => state.keymap.layouts.indexOf(name)).find((it) => it >= 0);
      state.set({ layout: kept ?? 0 });
    }
    for (const state of old) state.free();
    this.active = this.physical = this.stateOf(0);
    this.merge();
  }

  /**
   * Gives a device modifiers, locks and a layout of its own, or takes them away. Call it again
   * after its keymap has changed.
   */
  isolate(device: number, isIsolated: boolean): void {
    const old = this.isolated.get(device);
    const { keymap } = this.sharedStateOf(device);
    if (old?.keymap === (isIsolated ? keymap : undefined)) return;
    this.isolated.delete(device);
    if (isIsolated) {
      const state = new KeyState(keymap.ref(), "isolated");
      state.set({ locked: old?.masks.locked ?? this.initialLocks });
      this.isolated.set(device, state);
    }
    this.replaceState(old, this.physical);
    this.merge();
  }

  stateOf(device: number): KeyState {
    return this.hosted.get(device) ?? this.isolated.get(device) ?? this.sharedStateOf(device);
  }

  /** Returns the mask of the modifiers under which a device's next key or click would be read. */
  modifiersOf(device: number): number {
    return effective(this.masksOf(this.stateOf(device)));
  }

  /**
   * Makes a keyboard the active one. Call it before a press, since the reported layout is the
   * active keyboard's.
   */
  activate(device: number): KeyState {
    const state = this.stateOf(device);
    const overriding = state.kind === "isolated" ? state : undefined;
    if (state !== this.active || overriding !== this.overriding) {
      this.active = state;
      this.overriding = overriding;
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
    // A dead key must not change what an isolated keyboard types, or the other way round.
    if (this.composer !== this.overriding) this.forgetCompose();
    this.composer = this.overriding;
    const step = producesText ? this.loadCompose().feed(keysym) : "absorbed";
    const symbols = {
      keysym: this.nameOf(keysym, step === "absorbed"),
      text: step === "plain" ? this.textOf(state, code) : "",
      modifiers: this.modifiers.active,
      repeats: step === "plain" && state.keymap.repeats(code),
    };
    if (step === "composed")
      symbols.text = this.reader.text("xkb_compose_state_get_utf8", this.compose?.state ?? 0n);
    const id = state.kind === "isolated" ? pressId({ device, code }) : code;
    this.held.set(id, { device, code, keysym: symbols.keysym, producesText, state });
    this.update(state, code, true);
    return symbols;
  }

  /**
   * Presses a key that was already down when its keyboard was added. The locks and the layout do
   * not change.
   */
  pressInherited(device: number, code: number): KeySymbols {
    const state = this.activate(device);
    const { locked } = state.kind === "isolated" ? state.masks : this.shared;
    const { layout } = state;
    const { keysym, text, modifiers } = this.press(device, code, false);
    state.set({ layout, locked });
    this.merge(state.ownLocks ? undefined : locked);
    return { keysym, text, modifiers };
  }

  /** Returns the mask of the modifier that a key sets while it is held, or zero. */
  modifierOf(device: number, code: number): number {
    const { keymap, layout } = this.stateOf(device);
    return MODIFIER_KEYSYMS.get(keymap.keysymAt(code, layout)) ?? 0;
  }

  isModifier(device: number, code: number): boolean {
    return this.modifierOf(device, code) !== 0;
  }

  /** Returns the keysym with which any keyboard typed the key, or undefined if none holds it so. */
  heldKeysym(code: number): string | undefined {
    for (const key of this.held.values())
      if (key.code === code && key.producesText) return key.keysym;
    return undefined;
  }

  /** Returns whether a device holds the key, and was isolated when it pressed it. */
  isDownInIsolation(device: number, code: number): boolean {
    return device !== 0 && this.held.has(pressId({ device, code }));
  }

  releaseAll(): void {
    for (const [id, { code }] of this.held) this.releaseHeld(id, code);
  }

  /** Releases a key. The device matters only if it is isolated. */
  release(code: number, device = 0): KeySymbols {
    const id = this.isDownInIsolation(device, code) ? pressId({ device, code }) : code;
    return this.releaseHeld(id, code);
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
    const kind = ownLocks === true ? "virtual" : "hosted";
    const state = keymap === undefined ? old : new KeyState(Keymap.parse(keymap), kind);
    if (!state) return;
    state.hostRepeat = repeat
      ? { delay: Math.max(repeat.delay, 0), rate: Math.min(Math.max(repeat.rate, 0), 1000) }
      : old?.hostRepeat;
    this.hosted.set(device, state);
    if (state !== old) this.replaceState(old, state);
    if (!modifiers) return this.merge();
    state.set(modifiers);
    this.active = state;
    this.merge(state.ownLocks ? undefined : modifiers.locked);
  }

  /** Frees the state of a device that has its own. */
  removeDevice(device: number): void {
    this.isolate(device, false);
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
    const changed = (mask: number): number =>
      on ? mask | MODIFIER_BITS[name] : mask & ~MODIFIER_BITS[name];
    this.initialLocks = changed(this.initialLocks);
    for (const state of this.isolated.values()) state.set({ locked: changed(state.masks.locked) });
    this.merge(changed(this.shared.locked));
  }

  /**
   * Discards an unfinished compose sequence and the latched modifiers, so that neither crosses the
   * lock.
   */
  clearPending(): void {
    this.forgetCompose();
    this.overriding = undefined;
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

  private loadCompose(): Compose {
    return (this.compose ??= Compose.load(this.locale));
  }

  private sharedStateOf(device: number): KeyState {
    const named = this.states.get(this.keymapOf(device) ?? "");
    return named ?? (this.states.values().next().value as KeyState);
  }

  private releaseHeld(id: number, code: number): KeySymbols {
    const { keysym = "NoSymbol", state } = this.held.get(id) ?? {};
    const symbols = { keysym, text: "", modifiers: this.modifiers.active };
    this.held.delete(id);
    if (state) this.update(state, code, false);
    if (this.overriding) this.endOverrideIfIdle(this.overriding);
    return symbols;
  }

  private update(state: KeyState, code: number, pressed: boolean): void {
    if (state.update(code, pressed)) this.merge(state.ownLocks ? undefined : state.masks.locked);
  }

  /**
   * Gives the seat its shared modifiers back once an isolated keyboard holds no key, so that a
   * click has them. Another keymap stays, since clients would compile both for each character.
   */
  private endOverrideIfIdle(state: KeyState): void {
    for (const key of this.held.values()) if (key.state === state) return;
    this.overriding = undefined;
    if (state.keymap === this.physical.keymap) this.active = this.physical;
    this.merge();
  }

  /** Frees a device's own state, and moves whatever refers to it to `successor`. */
  private replaceState(old: KeyState | undefined, successor: KeyState): void {
    if (this.active === old) this.active = successor;
    if (this.physical === old) this.physical = successor.ownLocks ? this.stateOf(0) : successor;
    for (const key of this.held.values()) if (key.state === old) key.state = undefined;
    old?.free();
  }

  private all(): KeyState[] {
    return [...this.states.values(), ...this.hosted.values(), ...this.isolated.values()];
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

  private masksOf(state: KeyState): Masks {
    if (state.kind === "isolated") return state.masks;
    const { shared } = this;
    if (state.kind !== "virtual") return shared;
    // Any other lock than Num Lock would change the text that a virtual keyboard means to type.
    return { ...shared, locked: state.masks.locked | (shared.locked & MODIFIER_BITS.NumLock) };
  }

  /** Recomputes the seat's modifiers from all states, with `locked` as the shared locked mask. */
  private merge(locked = this.shared.locked): void {
    const { active } = this;
    if (!active.ownLocks) this.physical = active;
    if (this.overriding !== active) this.overriding = undefined;
    const all = this.all();
    const shared = { depressed: 0, latched: 0, locked };
    for (const state of all) {
      if (state.kind === "isolated") continue;
      if (!state.ownLocks && state.masks.locked !== locked) state.set({ locked });
      shared.depressed |= state.masks.depressed;
      shared.latched |= state.masks.latched;
    }
    this.shared = shared;
    for (const state of all) state.merge(this.masksOf(state));
    const masks = active.kind === "isolated" && !this.overriding ? shared : this.masksOf(active);
    this.modifiers = {
      active: modifierNames(effective(masks)),
      depressed: masks.depressed,
      latched: masks.latched,
      locked: masks.locked,
      layout: active.layout,
    };
  }
}
