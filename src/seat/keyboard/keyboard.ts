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

/** The first is the seat's own. The others are for keyboards that a rule gives another. */
type Keymaps = ReadonlyMap<string, Keymap>;

interface HeldKey {
  readonly device: number;
  readonly keysym: string;
  /** The state that has seen the press, and so is owed the release. */
  state: KeyState | undefined;
}

/** All of a seat's keyboards as one: they share modifiers and locks, whatever their keymaps. */
export class Keyboard {
  /** That of the keyboard that was used last. */
  active!: KeyState;
  modifiers: ModifierState = { active: [], depressed: 0, latched: 0, locked: 0, layout: 0 };
  private states = new Map<string, KeyState>();
  private readonly hosted = new Map<number, KeyState>();
  private readonly held = new Map<number, HeldKey>();
  private compose: Compose | undefined;

  constructor(
    keymaps: Keymaps,
    /** Gives a key of `keymaps`. Anything else means the first. */
    private readonly keymapOf: (device: number) => string | undefined = () => undefined,
    private readonly locale?: string,
    private readonly reader = PLAIN_TEXT,
  ) {
    this.setKeymaps(keymaps);
  }

  /** False once a key has shown that no table for dead keys is installed. */
  get canCompose(): boolean {
    return this.compose?.state !== 0n;
  }

  get leds(): Leds {
    return this.active.leds();
  }

  /** Takes ownership. Locks stay, and so do held modifiers and the layout where they still exist. */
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
    this.active = this.stateOf(0);
    this.merge(this.modifiers.locked);
  }

  stateOf(device: number): KeyState {
    const [first] = this.states.values();
    return (
      this.hosted.get(device) ?? this.states.get(this.keymapOf(device) ?? "") ?? (first as KeyState)
    );
  }

  /** Call it before a press, since the modifiers' layout follows the keyboard in use. */
  use(device: number): KeyState {
    const state = this.stateOf(device);
    if (state !== this.active) {
      this.active = state;
      this.merge(this.modifiers.locked);
    }
    return state;
  }

  /** `code` must not be down. Unless it `types`, it has no text and leaves composing as it is. */
  press(device: number, code: number, types = true): KeySymbols & { repeats: boolean } {
    const state = this.use(device);
    const keysym = state.keysym(code);
    const step = types ? (this.compose ??= new Compose(this.locale)).feed(keysym) : "absorbed";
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

  /** Like `press`, but it leaves the locks and the layout as they are. */
  inherit(device: number, code: number): KeySymbols {
    const state = this.use(device);
    const { locked, layout } = this.modifiers;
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

  /** What a held key types now, since the modifiers may have changed. */
  repeat(device: number, code: number): KeySymbols {
    const state = this.stateOf(device);
    const keysym = this.nameOf(state.keysym(code));
    return { keysym, text: this.textOf(state, code), modifiers: this.modifiers.active };
  }

  /** For a keyboard whose state is another compositor's. Throws if its keymap does not compile. */
  followHost(device: number, { keymap, modifiers, repeat }: KeyboardState): void {
    const old = this.hosted.get(device);
    const state = keymap === undefined ? old : new KeyState(Keymap.parse(keymap), true);
    if (!state) return;
    state.hostRepeat = repeat
      ? { delay: Math.max(repeat.delay, 0), rate: Math.min(Math.max(repeat.rate, 0), 1000) }
      : old?.hostRepeat;
    this.hosted.set(device, state);
    if (state !== old) this.retire(old, state);
    if (!modifiers) return this.merge(this.modifiers.locked);
    state.set(modifiers);
    this.active = state;
    this.merge(modifiers.locked);
  }

  forgetHost(device: number): void {
    const state = this.hosted.get(device);
    if (!state) return;
    this.hosted.delete(device);
    this.retire(state, this.stateOf(0));
    this.merge(this.modifiers.locked);
  }

  setLayout(layout: number): void {
    this.active.set({ layout });
    this.merge(this.modifiers.locked);
  }

  setLock(name: "CapsLock" | "NumLock", on: boolean): void {
    const others = this.modifiers.locked & ~MODIFIER_BITS[name];
    this.merge(on ? others | MODIFIER_BITS[name] : others);
  }

  /** Forgets half a compose sequence and latched modifiers, so that neither crosses the lock. */
  forgetPending(): void {
    this.forgetCompose();
    for (const state of this.all()) state.set({ latched: 0 });
    this.merge(this.modifiers.locked);
  }

  forgetCompose(): void {
    this.compose?.reset();
  }

  free(): void {
    for (const state of this.all()) state.free();
    this.compose?.free();
  }

  private retire(old: KeyState | undefined, successor: KeyState): void {
    if (this.active === old) this.active = successor;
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

  private merge(locked: number): void {
    const masks = { depressed: 0, latched: 0, locked };
    for (const state of this.all()) {
      if (state.masks.locked !== locked) state.set({ locked });
      masks.depressed |= state.masks.depressed;
      masks.latched |= state.masks.latched;
    }
    for (const state of this.all()) state.merge(masks);
    const effective = masks.depressed | masks.latched | locked;
    const active = MODIFIER_NAMES.filter((name) => effective & MODIFIER_BITS[name]);
    this.modifiers = { active, ...masks, layout: this.active.layout };
  }
}
