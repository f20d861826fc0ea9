// The table of a seat's bindings, and its current mode.
import type { DeviceInfo, SeatEvent } from "../../events/index.js";
import { didYouMean, TsinputError } from "../../system/index.js";
import type { BindingConfig } from "../config/config.js";
import { matchesDevice } from "../config/match.js";
import { guarded, type ErrorHandler } from "../guarded.js";
import type { Keyboard } from "../keyboard/keyboard.js";
import { MODIFIER_BITS, modifierNames } from "../keyboard/modifiers.js";
import { ShortcutKeysyms } from "../keyboard/shortcut-keysyms.js";
import { lowerKeysym } from "../keyboard/xkb.js";
import { codeOfPress, type Press } from "../presses.js";
import {
  checkBinding,
  DEFAULT_MODE,
  type BindOptions,
  type CheckedTrigger,
  type GestureProgress,
  type When,
} from "./options.js";
import { codeInput, keysymInput, MODIFIER_INPUT, TRIGGER_MASK, type Trigger } from "./trigger.js";

type Source = "file" | "program";
type Handler = (event: SeatEvent<"binding">) => void;

export type Binding = BindingConfig &
  BindOptions &
  CheckedTrigger & { readonly source: Source; readonly handler: Handler };

/** What an input could trigger, as of the time when it began. */
export interface Lookup {
  /** The triggers that it matches, the best first. */
  readonly triggers: readonly Pick<Trigger, "input" | "modifiers">[];
  readonly device: DeviceInfo | undefined;
  readonly mode: string;
  /** The mask of all the modifiers that were in effect. */
  readonly modifiers: number;
  readonly inhibited: boolean;
}

/** What made a binding fire. Without `modifiers`, the current ones are reported. */
interface Origin {
  readonly time: number;
  readonly device: number;
  readonly code?: number | undefined;
  readonly modifiers?: number | undefined;
}

interface SeatParts {
  readonly keyboard: Keyboard;
  readonly infoOf: (device: number) => DeviceInfo | undefined;
  readonly isLocked: () => boolean;
  readonly onError: ErrorHandler;
}

/** The modifiers that select a key's shift level. */
const LEVELS = MODIFIER_BITS.Shift | MODIFIER_BITS.AltGr;

/** A client must not be able to keep the user from locking, or from switching VTs. */
const canBeInhibited = ({ whileLocked, action }: Binding): boolean =>
  whileLocked !== true && action !== "lock";

/** A program's binding wins over the file's, and then one for some modes or some devices wins. */
const rankOf = ({ source, mode, match }: Binding): number =>
  4 * Number(source === "program") + 2 * Number(mode !== undefined) + Number(match !== undefined);

export const modesOf = (bindings: readonly BindingConfig[]): string[] => [
  ...new Set([DEFAULT_MODE, ...bindings.flatMap(({ mode = [] }) => mode)]),
];

export function describeUnknownMode(name: string, modes: readonly string[]): string {
  const hint = didYouMean(name, modes) || ` There are: ${modes.join(", ")}.`;
  return `No binding has the mode "${name}".${hint}`;
}

/** The seat's bindings. Among those of equal rank that have the same trigger, the later one wins. */
export class Bindings {
  /** While this returns true, keys fire only the bindings that cannot be inhibited. */
  areKeysInhibited: () => boolean = () => false;
  mode = DEFAULT_MODE;
  /** These are in ascending order of precedence. */
  private all: readonly Binding[] = [];

  constructor(private readonly seat: SeatParts) {}

  /** Adds a program's binding, and returns a function that removes it. */
  add(config: BindingConfig & BindOptions, handler: Handler): () => void {
    const binding = this.create(config, handler, "program");
    this.replace([...this.all, binding]);
    return () => this.replace(this.all.filter((it) => it !== binding));
  }

  /** Replaces the configuration's bindings. */
  configure(configs: readonly BindingConfig[], handler: Handler): void {
    const created = configs.map((config) => this.create(config, handler, "file"));
    this.replace([...created, ...this.all.filter(({ source }) => source === "program")]);
  }

  /** Throws INVALID_ARGUMENT if no binding has the mode. */
  setMode(name: string): void {
    const modes = modesOf(this.all);
    if (!modes.includes(name))
      throw new TsinputError("INVALID_ARGUMENT", describeUnknownMode(name, modes));
    this.mode = name;
  }

  /** Returns whether any binding's input starts with `prefix`, such as "swipe-2". */
  hasAny(prefix: string): boolean {
    return this.all.some(({ input }) => input.startsWith(prefix));
  }

  isActive(binding: Binding): boolean {
    return this.all.includes(binding) && this.isAllowed(binding);
  }

  find(lookup: Lookup, when: When = "press"): Binding | undefined {
    for (const { input, modifiers } of lookup.triggers) {
      const binding = this.all.findLast(
        (it) =>
          it.input === input &&
          it.modifiers === modifiers &&
          it.when === when &&
          this.applies(it, lookup),
      );
      if (binding) return binding;
    }
    return undefined;
  }

  /** Finds the binding for a named input, such as "wheel-up", under the current modifiers. */
  findNamed(device: number, input: string, mask = TRIGGER_MASK): Binding | undefined {
    if (this.all.length === 0) return undefined;
    const modifiers = this.seat.keyboard.modifiersOf(device);
    return this.find(this.lookup(device, modifiers, [{ input, modifiers: modifiers & mask }]));
  }

  /** Describes a press for `find`. Returns undefined if it is clear that no binding has it. */
  lookupOf(event: Press): Lookup | undefined {
    if (this.all.length === 0) return undefined;
    const effective = this.seat.keyboard.modifiersOf(event.device);
    const modifiers = effective & TRIGGER_MASK;
    const byCode = { input: codeInput(codeOfPress(event)), modifiers };
    if (event.type !== "key") return this.lookup(event.device, effective, [byCode]);
    // Most keys are typed with modifiers that no binding has, which saves the calls into xkbcommon.
    const mayMatch = (it: Binding): boolean =>
      it.kind === "modifier" ||
      (it.kind === "press" && (it.modifiers & ~LEVELS) === (modifiers & ~LEVELS));
    if (!this.all.some((it) => mayMatch(it) && this.isAllowed(it))) return undefined;
    const triggers = [byCode, ...this.symbolTriggers(event.device, event.code, modifiers)];
    return this.lookup(event.device, effective, triggers, this.areKeysInhibited());
  }

  /** Enters the binding's mode and calls its handler, unless it has been removed or locked out. */
  fire(binding: Binding, { time, device, code, modifiers }: Origin): void {
    if (!this.isActive(binding)) return;
    const { on, run, action, when, enterMode } = binding;
    if (enterMode !== undefined) this.enterIfKnown(enterMode);
    const { keyboard, onError } = this.seat;
    const event = {
      ...({ type: "binding", time, device, on } as const),
      modifiers: modifiers === undefined ? keyboard.modifiers.active : modifierNames(modifiers),
      ...(code !== undefined && { code }),
      ...(run && { run }),
      ...(action !== undefined && { action }),
      ...(when !== "press" && { when }),
      ...(enterMode !== undefined && { enterMode }),
    };
    guarded(() => binding.handler(event), onError);
  }

  reportProgress({ onProgress }: Binding, progress: GestureProgress): void {
    guarded(() => onProgress?.(progress), this.seat.onError);
  }

  private create(config: BindingConfig & BindOptions, handler: Handler, source: Source): Binding {
    return { ...config, ...checkBinding(config.on, config), source, handler };
  }

  private replace(bindings: readonly Binding[]): void {
    this.all = bindings.toSorted((a, b) => rankOf(a) - rankOf(b));
    this.enterIfKnown(this.mode);
  }

  /** A mode without bindings could never be left, so the default one stands in for it. */
  private enterIfKnown(mode: string): void {
    this.mode = mode === DEFAULT_MODE || modesOf(this.all).includes(mode) ? mode : DEFAULT_MODE;
  }

  private lookup(
    device: number,
    modifiers: number,
    triggers: Lookup["triggers"],
    inhibited = false,
  ): Lookup {
    return { triggers, device: this.seat.infoOf(device), mode: this.mode, modifiers, inhibited };
  }

  /** Lists a key's triggers by unshifted keysym, by shifted keysym, and as a modifier. */
  private symbolTriggers(device: number, code: number, modifiers: number): Lookup["triggers"] {
    const { keyboard } = this.seat;
    const state = keyboard.stateOf(device);
    const shortcuts = ShortcutKeysyms.of(state.keymap, state.layout);
    const unshifted = shortcuts.unshifted(code);
    const triggers = unshifted.map((keysym) => ({ input: keysymInput(keysym), modifiers }));
    const shifted = lowerKeysym(state.keysym(code));
    // The modifiers that selected a shifted keysym are consumed, in xkbcommon's sense, and need not
    // be named. That would make Super+Shift+a fire Super+a, so letters are left out.
    if (shortcuts.letterKeys.get(shifted) === undefined && shifted !== unshifted[0])
      for (const mask of [modifiers, modifiers & ~LEVELS])
        triggers.push({ input: keysymInput(shifted), modifiers: mask });
    const own = keyboard.modifierOf(device, code);
    if (own !== 0) triggers.push({ input: MODIFIER_INPUT, modifiers: modifiers | own });
    return triggers;
  }

  private isAllowed({ whileLocked }: Binding): boolean {
    return whileLocked === true || !this.seat.isLocked();
  }

  private applies(binding: Binding, { device, mode, inhibited }: Lookup): boolean {
    const { match, mode: modes = mode } = binding;
    return (
      this.isAllowed(binding) &&
      !(inhibited && canBeInhibited(binding)) &&
      [modes].flat().includes(mode) &&
      (match === undefined || (device !== undefined && matchesDevice(match, device)))
    );
  }
}
