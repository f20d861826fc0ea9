// Applies the `remap` tables and layers. While a tap-hold key is undecided, later presses wait
// behind it, so that the consumers get everything in the order in which it was typed.
import { BTN, isButtonCode, KEY } from "../../system/index.js";
import type { FilterContext } from "../filters/context.js";
import type { NextFilter } from "../filters/filter.js";
import { codeOfPress, idOfPress, type Press } from "../presses.js";
import { Timer } from "../seat-clock.js";
import type { Action, Chord, SimpleAction } from "./actions.js";
import { chordCodes } from "./chord-codes.js";
import { RemapOutput } from "./output.js";
import { deadlineOf, decide, type Undecided } from "./tap-hold.js";

/** What a source's press did. It is kept, since the rules and layers may change before its release. */
interface Held {
  readonly press: Press;
  codes: readonly number[];
}

interface ActiveLayer {
  readonly name: string;
  readonly device: number;
  /** The `idOfPress` of the key that holds it, or undefined if it was toggled. */
  readonly holder?: number;
}

const isKeyCode = (code: number): boolean =>
  code < BTN.MISC || (code <= KEY.MAX && !isButtonCode(code));

/** It serves one `next`, and so lasts until the lock changes or its filter is removed. */
export class Remapper {
  private readonly output: RemapOutput;
  private readonly timer: Timer;
  private readonly held = new Map<number, Held>();
  /** The most recently activated layer comes last. */
  private layers: readonly ActiveLayer[] = [];
  private undecided: Undecided | undefined;
  private queue: Press[] = [];
  private lastTap: Press | undefined;
  private isDraining = false;

  constructor(
    private readonly seat: FilterContext,
    next: NextFilter,
  ) {
    this.output = new RemapOutput(next, seat.keyboard);
    this.timer = new Timer(seat.clock);
  }

  handle(event: Press): void {
    if (this.undecided && this.mayOvertake(event)) return this.release(event);
    this.queue.push(event);
    this.drain();
  }

  /** Applies a key that was down before its keyboard was added. It may hold, but never type. */
  handleInherited(event: Press): void {
    const found = this.actionOf(event);
    const action = found?.kind === "tap-hold" ? found.hold : found;
    const holds =
      action?.kind === "layer" || (action?.kind === "chord" && action.chord.length === 1);
    if (holds || !action) this.apply(event, action);
  }

  /** Called before other input that a modifier would go with, such as a scroll or a touch. */
  forceHold(): void {
    while (this.undecided && !this.isDraining) this.drain("hold");
  }

  removeDevice(device: number): void {
    this.layers = this.layers.filter((it) => it.device !== device);
    for (const [id, { press }] of this.held) if (press.device === device) this.held.delete(id);
    this.queue = this.queue.filter((it) => it.device !== device);
    if (this.undecided?.press.device === device) this.undecided = undefined;
    this.drain();
  }

  /** Turns the toggled layers off, since new rules may leave no key that does. */
  untoggleLayers(): void {
    this.layers = this.layers.filter(({ holder }) => holder !== undefined);
  }

  close(): void {
    this.timer.cancel();
    this.undecided = undefined;
    this.queue = [];
  }

  /** Delaying the release of an earlier key would make it repeat, unless it modifies later ones. */
  private mayOvertake(event: Press): boolean {
    const id = idOfPress(event);
    const held = this.held.get(id);
    if (event.pressed || !held || this.queue.some((it) => idOfPress(it) === id)) return false;
    const isLayer = this.layers.some(({ holder }) => holder === id);
    return !isLayer && !this.isModifier(held.press, held.codes.at(-1));
  }

  /** Processes the queue until a key is undecided. `forced` decides the one that already is. */
  private drain(forced?: "hold"): void {
    if (this.isDraining) return;
    this.isDraining = true;
    // Events that have waited are stamped with the time of the decision, so that time never runs back.
    let notBefore = 0;
    const stamped = (event: Press): Press =>
      event.time < notBefore ? { ...event, time: notBefore } : event;
    try {
      for (let decision = forced as ReturnType<typeof decide>; ; decision = undefined) {
        const key = this.undecided;
        if (key) {
          decision ??= decide(key, this.queue);
          if (!decision) return this.awaitDeadline(key);
          notBefore = this.seat.clock.now();
          this.resolve(key, stamped(key.press), decision);
          continue;
        }
        const event = this.queue.shift();
        if (!event) return;
        if (event.pressed) this.press(event, stamped(event));
        else this.release(stamped(event));
      }
    } finally {
      this.isDraining = false;
    }
  }

  private awaitDeadline(key: Undecided): void {
    const left = Math.max(0, deadlineOf(key) - this.seat.clock.now());
    this.timer.after(left / 1000, () => this.drain("hold"));
  }

  private resolve({ action, press }: Undecided, event: Press, decision: "tap" | "hold"): void {
    this.timer.cancel();
    this.undecided = undefined;
    this.lastTap = decision === "tap" ? press : undefined;
    this.apply(event, action[decision], decision === "tap");
  }

  /** The `original` has the time at which the key went down, from which its timeout counts. */
  private press(original: Press, event: Press): void {
    const action = this.actionOf(event);
    const { lastTap } = this;
    this.lastTap = undefined;
    if (action?.kind !== "tap-hold") return this.apply(event, action);
    const key = { press: original, action };
    const isQuick =
      lastTap !== undefined &&
      idOfPress(lastTap) === idOfPress(event) &&
      original.time - lastTap.time < 1000 * action.quickTap;
    if (isQuick) this.resolve(key, event, "tap");
    else this.undecided = key;
  }

  private release(event: Press): void {
    const id = idOfPress(event);
    const { codes = [] } = this.held.get(id) ?? {};
    this.held.delete(id);
    if (this.layers.length > 0) this.layers = this.layers.filter(({ holder }) => holder !== id);
    this.output.release(event, codes);
  }

  /** Without an action, the key stays what it is. */
  private apply(event: Press, action: SimpleAction | undefined, isTap = false): void {
    const { device } = event;
    const holder = idOfPress(event);
    if (!action || action.kind === "chord") {
      const codes = action ? this.codesOf(event, action.chord) : [codeOfPress(event)];
      this.endChords(event, codes);
      this.held.set(holder, { press: event, codes });
      return this.output.press(event, codes, isTap);
    }
    this.held.set(holder, { press: event, codes: [] });
    if (action.kind === "sequence") return this.type(event, action.chords);
    const { name } = action;
    const toggled = this.layers.find((it) => it.name === name && it.holder === undefined);
    if (action.kind === "layer") this.layers = [...this.layers, { name, device, holder }];
    else if (toggled) this.layers = this.layers.filter((it) => it !== toggled);
    else this.layers = [...this.layers, { name, device }];
  }

  private type(event: Press, chords: readonly Chord[]): void {
    for (const chord of chords) {
      const codes = this.codesOf(event, chord);
      this.endChords(event, codes);
      this.output.press(event, codes, true);
      this.output.release(event, codes);
    }
  }

  /** A chord's modifiers must not change the next key, which fast typing presses before it is up. */
  private endChords(event: Press, next: readonly number[]): void {
    for (const held of this.held.values()) {
      const { press, codes } = held;
      if (codes.length < 2 || !this.types(press, codes) || !this.types(event, next)) continue;
      held.codes = [];
      this.output.release({ ...press, time: event.time }, codes);
    }
  }

  /** Returns whether a chord ends in a key other than a modifier. */
  private types(source: Press, codes: readonly number[]): boolean {
    const last = codes.at(-1);
    return last !== undefined && isKeyCode(last) && !this.isModifier(source, last);
  }

  private isModifier({ device }: Press, code: number | undefined): boolean {
    return code !== undefined && this.seat.keyboard.isModifier(device, code);
  }

  private codesOf({ device }: Press, chord: Chord): number[] {
    const { keymap, layout } = this.seat.keyboard.stateOf(device);
    return chordCodes(chord, keymap, layout) ?? [];
  }

  private actionOf(event: Press): Action | undefined {
    const { remap, layers } = this.seat.profileOf(event.device);
    const code = codeOfPress(event);
    const top = this.layers.findLast(({ name }) => layers.get(name)?.has(code));
    return (top ? layers.get(top.name) : remap)?.get(code);
  }
}
