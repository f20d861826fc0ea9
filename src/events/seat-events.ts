// The events that a seat's consumers get: a platform's events with the keymap's and the cursor's
// fields added, and the kinds that only a seat makes.
import type { EventFields, EventType, InputEvent } from "./event-types.js";

/** The name of a modifier, whatever XKB modifier the keymap assigns it to. */
export type ModifierName = "Shift" | "Ctrl" | "Alt" | "Super" | "AltGr" | "CapsLock" | "NumLock";

/** What a key means in the current keymap. */
export interface KeySymbols {
  /** The XKB keysym's name, such as "a" or "dead_acute". A release has the keysym of its press. */
  readonly keysym: string;
  /** The text that the key types, after compose and dead keys. It is empty for a release. */
  readonly text: string;
  /** The modifiers that were in effect before this key. */
  readonly modifiers: readonly ModifierName[];
}

/** A keyboard's modifiers and layout. The three masks are those of `wl_keyboard.modifiers`. */
export interface ModifierState {
  /** The modifiers that are in effect, whether depressed, latched or locked. */
  readonly active: readonly ModifierName[];
  readonly depressed: number;
  readonly latched: number;
  readonly locked: number;
  /** The index of the current layout among the keymap's layouts. */
  readonly layout: number;
}

/** A position in the seat's coordinates, in which its outputs are laid out. */
export interface Point {
  readonly x: number;
  readonly y: number;
}

/** Maps an event's `type` to the fields that a seat adds, also for the kinds that only it makes. */
export interface SeatFields {
  key: KeySymbols;
  "pointer-motion": Point;
  "pointer-button": Point;
  "key-repeat": KeySymbols & { readonly code: number };
  modifiers: ModifierState;
  keymap: { readonly layouts: readonly string[] };
  lock: { readonly locked: boolean };
  binding: {
    /** The binding's trigger, such as "Super+Return". */
    readonly on: string;
    /** The code of the key or button that triggered the binding, if one did. */
    readonly code?: number;
    readonly modifiers: readonly ModifierName[];
    readonly run?: readonly string[];
    readonly action?: string;
    /** What the key or button did, unless the binding is on its press. */
    readonly when?: "release" | "tap" | "long-press" | "double-tap";
    /** The mode that the seat has entered, if the binding names one. */
    readonly enterMode?: string;
  };
}

/** The `type` of an event from a seat. */
export type SeatEventType = EventType | keyof SeatFields;

/**
 * An event as a seat's consumers get it. Its `time` is in microseconds, and its `device` is 0 if no
 * device caused it. `SeatEvent<"key">` narrows it to one kind.
 */
export type SeatEvent<Type extends SeatEventType = SeatEventType> = {
  [T in Type]: {
    readonly type: T;
    readonly time: number;
    readonly device: number;
  } & (T extends EventType ? EventFields[T] : unknown) &
    (T extends keyof SeatFields ? SeatFields[T] : unknown);
}[Type];

/** An event of a kind that no platform makes. */
export type SeatOnlyEvent = SeatEvent<Exclude<SeatEventType, EventType>>;

/** An event from a platform or from a seat. */
export type AnyEvent = InputEvent | SeatEvent;

const SEAT_ONLY: ReadonlySet<string> = new Set<SeatOnlyEvent["type"]>([
  "key-repeat",
  "modifiers",
  "keymap",
  "lock",
  "binding",
]);

export const isSeatOnly = (event: AnyEvent): event is SeatOnlyEvent => SEAT_ONLY.has(event.type);
