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
  /** The XKB mask of the modifiers whose keys are held down. */
  readonly depressed: number;
  /** The XKB mask of the modifiers that apply to the next key only. */
  readonly latched: number;
  /** The XKB mask of the modifiers that stay on until they are toggled, as Caps Lock does. */
  readonly locked: number;
  /** The index of the current layout among the keymap's layouts. */
  readonly layout: number;
}

/** A position in the seat's coordinates, in which its outputs are laid out. */
export interface Point {
  /** The horizontal position, which grows to the right. */
  readonly x: number;
  /** The vertical position, which grows downwards. */
  readonly y: number;
}

/** Maps an event's `type` to the fields that a seat adds, also for the kinds that only it makes. */
export interface SeatFields {
  /** A key event gains what the key means in the keymap. */
  key: KeySymbols;
  /** A motion event gains the cursor's new position. */
  "pointer-motion": Point;
  /** A button event gains the cursor's position. */
  "pointer-button": Point;
  /** A held key has repeated. */
  "key-repeat": KeySymbols & {
    /** The kernel's code of the key that is held. */
    readonly code: number;
  };
  /** The modifiers or the layout have changed. */
  modifiers: ModifierState;
  /** The keymap has changed. This comes before the first key that needs the new one. */
  keymap: {
    /** The names of the new keymap's layouts, such as "German". */
    readonly layouts: readonly string[];
  };
  /**
   * The seat is locking or has unlocked. This is a consumer's last event before the lock, and its
   * first after it.
   */
  lock: {
    /** True when the seat locks, and false when it unlocks. */
    readonly locked: boolean;
  };
  /** A binding has fired. Only the binding's handler gets this event. */
  binding: {
    /** The binding's trigger, such as "Super+Return". */
    readonly on: string;
    /** The code of the key or button that triggered the binding, if one did. */
    readonly code?: number;
    /** The modifiers that were in effect for the trigger. */
    readonly modifiers: readonly ModifierName[];
    /**
     * The program and arguments that the configuration gives the binding. The seat does not start
     * it.
     */
    readonly run?: readonly string[];
    /** The action that the configuration gives the binding, for the seat's host to interpret. */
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
 * An event as a seat's consumers get it: a platform's event with the {@link SeatFields} added, or a
 * kind that only a seat makes. `SeatEvent<"key">` narrows it to one kind.
 */
export type SeatEvent<Type extends SeatEventType = SeatEventType> = {
  [T in Type]: {
    /** The kind of event, which decides its other fields. */
    readonly type: T;
    /** The event's time in microseconds, on the input's clock. */
    readonly time: number;
    /** The id of the device that caused the event, or 0 if none did. */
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
