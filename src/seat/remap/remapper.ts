// Applies the `remap` tables and layers. While a tap-hold key is undecided, later presses wait
// behind it, so that the consumers get everything in the order in which it was typed.
import { BTN, isButtonCode, KEY } from "../../system/index.js";
import type { FilterContext } from "../filters/context.js";
import type { NextFilter } from "../filters/filter.js";
import { codeOfPress, deleteDevice, idOfPress, type Press } from "../presses.js";
import { Timer } from "../seat-clock.js";
import type { Action, Chord, SimpleAction } from "./actions.js";
import { chordCodes } from "./chord-codes.js";
import { RemapOutput } from "./output.js";
import { deadlineOf, decide, type Decision, type Undecided } from "./tap-hold.js";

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
  private readonly down = new Set<number>();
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
    this.down[event.pressed ? "add" : "delete"](idOfPress(event));
    this.queue.push(event);
    this.drain();
  }

  /** Returns whether this remapper has had the key's press, and not yet its release. */
  isDown(event: Press): boolean {
    return this.down.has(idOfPress(event));
  }

  /** Applies a key that was down before its keyboard was added. It may hold, but never type. */
  handleInherited(event: Press): void {
    this.down.add(idOfPress(event));
    const found = this.actionOf(event);
    const action = found?.kind === "tap-hold" ? found.hold : found;
    const holds =
      action?.kind === "layer" || (action?.kind === "chord" && action.chord.length === 1);
    if (holds || !action) this.apply(event, action);
  }

  /** Decides every key that is undecided, and so passes on all that is waiting. */
  decideAll(decision: Decision): void {
    while (this.undecided && !this.isDraining) this.drain(decision);
  }

  /** Called after the device's releases, while its events can still be passed on. */
  removeDevice(device: number): void {
    if (this.queue.some((it) => it.device === device)) this.decideAll("tap");
    this.layers = this.layers.filter((it) => it.device !== device);
    for (const presses of [this.held, this.down]) deleteDevice(presses, device);
  }

  /**
   * Passes on what is waiting, since this remapper may be about to go. It also turns the toggled
   * layers off, since the new rules may leave no key that does.
   */
  rulesChanged(): void {
    if (this.queue.length > 0) this.decideAll("tap");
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
    if (event.pressed || !held) return false;
    const isLayer = this.layers.some(({ holder }) => holder === id);
    return !isLayer && !this.isModifier(held.press, held.codes.at(-1));
  }

  /** Processes the queue until a key is undecided. `forced` decides the one that already is. */
  private drain(forced?: Decision): void {
    if (this.isDraining) return;
    this.isDraining = true;
    // Events that have waited are stamped with the time of the decision, so that time never runs back.
    let notBefore = 0;
    const stamped = (event: Press): Press =>
      event.time < notBefore ? { ...event, time: notBefore } : event;
    try {
      for (let given = forced; ; given = undefined) {
        const key = this.undecided;
        const decision = key && (given ?? decide(key, this.queue));
        if (key && decision) {
          notBefore = this.seat.clock.now();
          this.resolve(key, stamped(key.press), decision);
          continue;
        }
        const index = key ? this.queue.findIndex((it) => this.mayOvertake(it)) : 0;
        const [event] = index < 0 ? [] : this.queue.splice(index, 1);
        if (!event) return key && this.awaitDeadline(key);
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

  private resolve({ action, press }: Undecided, event: Press, decision: Decision): void {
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
      return this.output.press(event, codes, isTap || codes.length > 1);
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
