// The options of a binding, and the checks that they fit its trigger.
import { TsinputError } from "../../system/index.js";
import type { DeviceMatch } from "../config/match.js";
import { MAX_DELAY } from "../seat-clock.js";
import { parseTrigger, type Trigger } from "./trigger.js";

/** Says when a binding fires. */
export interface BindingOptions {
  /**
   * How far the motion must go: a wheel or dial in notches (default 1), a swipe in unaccelerated
   * units of about 0.1 mm (100), a pinch by relative scale (0.25), a rotation (30) or a ring (15)
   * in degrees, and a strip or a swipe from an edge as a fraction of its length (0.1).
   */
  readonly threshold?: number;
  /**
   * Makes the binding fire again while its key is held, or for each further `threshold` of a
   * gesture.
   */
  readonly repeat?: boolean;
  /**
   * Unless this is true, the binding is off while the seat is locked, and a compositor's client can
   * inhibit it.
   */
  readonly whileLocked?: boolean;
  /** What a key or button must do. The default is "press", or "tap" for modifiers alone. */
  readonly when?: "press" | "release" | "tap" | "long-press" | "double-tap";
  /**
   * The milliseconds that a long press or a hold gesture must last, or that a tap may last (default
   * 500), or that may pass between the taps of a double tap (300).
   */
  readonly timeout?: number;
  /** Limits the binding to some devices, as in a device rule. */
  readonly match?: DeviceMatch;
  /** Limits the binding to one or more modes. The seat starts in the mode "default". */
  readonly mode?: string | readonly string[];
  /** The mode that the seat enters when the binding fires. */
  readonly enterMode?: string;
}

/** One step of a gesture that a binding follows. */
export interface GestureProgress {
  /**
   * Each "begin" is followed by updates, and then by one "end", after which the binding fires, or
   * one "cancel".
   */
  readonly phase: "begin" | "update" | "end" | "cancel";
  /** The distance in the binding's direction, from 0 at the start to 1 at the threshold and on. */
  readonly progress: number;
  /** The time in microseconds. */
  readonly time: number;
  /** The id of the device on which the gesture is made. */
  readonly device: number;
}

/** The options of `Seat.bind`. */
export interface BindOptions extends BindingOptions {
  /**
   * Follows a swipe or pinch, for an animation. The binding then fires only when the fingers lift
   * past the threshold, so that the user can turn back.
   */
  readonly onProgress?: (progress: GestureProgress) => void;
}

export type When = NonNullable<BindingOptions["when"]>;
export const WHEN: readonly When[] = ["press", "release", "tap", "long-press", "double-tap"];
export const DEFAULT_MODE = "default";

const NOUNS: Readonly<Record<Trigger["kind"], string>> = {
  press: "a key or button",
  modifier: "a key or button",
  steps: "a wheel, ring, strip or dial",
  gesture: "a swipe or pinch",
  hold: "a hold gesture",
  switch: "a switch",
};

/** A parsed trigger, with the defaults of its options. */
export interface CheckedTrigger extends Trigger {
  readonly when: When;
  readonly timeout: number;
}

/** Is thrown for a binding that could never fire. `option` is the one to correct. */
export class BindingError extends TsinputError {
  constructor(
    readonly option: keyof BindOptions,
    message: string,
  ) {
    super("INVALID_ARGUMENT", message);
  }
}

/** Parses a binding's trigger. Throws INVALID_ARGUMENT if its options do not fit it. */
export function checkBinding(on: string, options: BindOptions): CheckedTrigger {
  const trigger = parseTrigger(on);
  const { kind } = trigger;
  const { threshold, timeout, onProgress, when = kind === "modifier" ? "tap" : "press" } = options;
  const allow = (option: keyof BindOptions, isAllowed: boolean, problem: string): void => {
    if (options[option] !== undefined && !isAllowed) throw new BindingError(option, problem);
  };
  const subject = `"${on}" is ${NOUNS[kind]}`;
  const isTimed = kind === "hold" || (when !== "press" && when !== "release");
  const repeats = options.repeat === true;

  allow("when", WHEN.includes(when), `"when" must be one of ${WHEN.join(", ")}, not "${when}".`);
  allow("when", kind === "press" || kind === "modifier", `${subject}, which has no "when".`);
  allow("threshold", kind === "steps" || kind === "gesture", `${subject}, which has no threshold.`);
  allow(
    "threshold",
    Number(threshold) >= 0.01,
    `A threshold must be at least 0.01, not ${threshold}.`,
  );
  allow("timeout", isTimed, "Only a tap, long press, double tap or hold gesture has a timeout.");
  allow(
    "timeout",
    Number(timeout) >= 1 && Number(timeout) <= MAX_DELAY,
    `A timeout must be 1 to ${MAX_DELAY} milliseconds, not ${timeout}.`,
  );
  allow("repeat", !repeats || when === "press", `A binding that fires on a ${when} cannot repeat.`);
  allow("onProgress", typeof onProgress === "function", "onProgress must be a function.");
  allow("onProgress", kind === "gesture", `${subject}, which has no progress.`);
  allow("onProgress", !repeats, "A binding that follows a gesture cannot repeat.");
  return { ...trigger, when, timeout: timeout ?? (when === "double-tap" ? 300 : 500) };
}
