import type { EventFields, EventType, InputEvent } from "./event-types.js";

export type ModifierName = "Shift" | "Ctrl" | "Alt" | "Super" | "AltGr" | "CapsLock" | "NumLock";

/** What a key means in the keymap. */
export interface KeySymbols {
  /** xkbcommon's name, such as "a", "Return" or "dead_acute". A release has that of its press. */
  readonly keysym: string;
  /** What it types, after compose and dead keys. Empty for a release. */
  readonly text: string;
  /** Those in effect before this key. */
  readonly modifiers: readonly ModifierName[];
}

export interface ModifierState {
  readonly active: readonly ModifierName[];
  /** xkbcommon's masks, as Wayland sends them. */
  readonly depressed: number;
  readonly latched: number;
  readonly locked: number;
  /** An index into the keymap's layouts. */
  readonly layout: number;
}

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** What a seat adds to a platform's events, and the kinds that it alone makes. */
interface SeatFields {
  key: KeySymbols;
  "pointer-motion": Point;
  "pointer-button": Point;
  "key-repeat": KeySymbols & { readonly code: number };
  modifiers: ModifierState;
  keymap: { readonly layouts: readonly string[] };
  lock: { readonly locked: boolean };
  binding: {
    /** The binding's `on`. */
    readonly on: string;
    /** The key or button, if it was one. */
    readonly code?: number;
    readonly modifiers: readonly ModifierName[];
    readonly run?: readonly string[];
    readonly action?: string;
  };
}

export type SeatEventType = EventType | keyof SeatFields;

/** What a seat's consumers get. Where no device caused it, `device` is 0. */
export type SeatEvent<Type extends SeatEventType = SeatEventType> = {
  [T in Type]: {
    readonly type: T;
    readonly time: number;
    readonly device: number;
  } & (T extends EventType ? EventFields[T] : unknown) &
    (T extends keyof SeatFields ? SeatFields[T] : unknown);
}[Type];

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
