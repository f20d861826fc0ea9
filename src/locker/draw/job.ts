// The messages between the locker and its renderer process. None contains anything that was typed.
import type { Phase } from "../entry.js";
import type { Extent } from "../session-lock.js";
import type { Settings } from "../settings.js";

/** A rectangle in surface coordinates. */
export interface Area {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** What the unlock indicator shows. */
export interface IndicatorState {
  readonly phase: Phase;
  /** The ring's highlight for the last key. Its angle is random, so it does not reveal the length. */
  readonly highlight: { readonly kind: "key" | "bs"; readonly angle: number } | undefined;
  readonly prompt: string | undefined;
  readonly messages: readonly string[];
  readonly failures: number;
  readonly capsLock: boolean;
  readonly layout: string;
  readonly offersKeyboard: boolean;
}

/** One key of the on-screen keyboard, placed relative to the keyboard's corner. */
export interface KeyCap extends Area {
  readonly label: string;
  readonly style: "character" | "function" | "latched";
}

/** A request for one picture on a lock surface of that `extent`. */
export type Job = { readonly extent: Extent; readonly settings: Settings } & (
  | { readonly kind: "image"; readonly file: string }
  | {
      readonly kind: "indicator";
      readonly state: IndicatorState;
      readonly freeHeight: number;
      /** The clock shows this time, in seconds since 1970. */
      readonly time: number;
    }
  | { readonly kind: "keyboard"; readonly area: Area; readonly keys: readonly KeyCap[] }
);

/** The picture's place, which comes with its fd, or a phrase that says why there is none. */
export type Reply = Area | { readonly error: string };
