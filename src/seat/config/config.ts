// The configuration as a program gives it. The file has the same shape, with its names-in-dashes.
import type { Capability, DeviceSettings } from "../../events/index.js";
import type { BindingOptions } from "../bindings/bindings.js";
import type { KeymapNames } from "../keyboard/keymap-names.js";

export interface KeyboardConfig extends KeymapNames {
  /** Milliseconds. */
  readonly repeatDelay?: number;
  /** Repeats a second. Zero is none. */
  readonly repeatRate?: number;
  /** Turns Num Lock on at the start. */
  readonly numLock?: boolean;
}

/** A device must meet all that is given. Names and stable ids are shell patterns. */
export interface DeviceMatch {
  readonly name?: string;
  readonly stableId?: string;
  readonly bus?: number;
  readonly vendor?: number;
  readonly product?: number;
  readonly capability?: Capability | readonly Capability[];
}

export interface DeviceRule
  extends Omit<DeviceSettings, "scrollButton" | "eraserButton" | "output">, KeymapNames {
  /** Without it, the rule is for every device. */
  readonly match?: DeviceMatch;
  readonly scrollFactor?: number | { readonly vertical?: number; readonly horizontal?: number };
  /** From a name such as "KEY_CAPSLOCK" or "BTN_SIDE" to another, or to "none". */
  readonly remap?: Readonly<Record<string, string>>;
  /** A button's name. */
  readonly scrollButton?: string;
  readonly eraserButton?: string;
  /** An output's name, or "*" for the whole layout. */
  readonly output?: string;
}

export interface DelayConfig {
  /** Milliseconds. */
  readonly delay?: number;
}

export interface DwellConfig extends DelayConfig {
  /** How far the pointer may stray and still count as resting. */
  readonly tolerance?: number;
}

export interface StickyKeysConfig {
  /** Whether a second tap locks the modifier. */
  readonly lock?: boolean;
}

/** In units of the layout, and seconds. */
export interface MouseKeysConfig {
  readonly speed?: number;
  readonly acceleration?: number;
  readonly maxSpeed?: number;
}

/** Each is off, on with its defaults, or on with the settings given. */
export interface AccessibilityConfig {
  readonly stickyKeys?: boolean | StickyKeysConfig;
  readonly slowKeys?: boolean | DelayConfig;
  readonly bounceKeys?: boolean | DelayConfig;
  readonly mouseKeys?: boolean | MouseKeysConfig;
  readonly hoverClick?: boolean | DwellConfig;
  readonly secondaryClick?: boolean | DwellConfig;
}

export interface BindingConfig extends BindingOptions {
  readonly on: string;
  /** A program and its arguments. */
  readonly run?: readonly string[];
  /** A word for the program that hosts the seat. */
  readonly action?: string;
}

export interface SeatConfig {
  /** Of the format. Without it, 1. */
  readonly version?: 1;
  readonly keyboard?: KeyboardConfig;
  /** Every rule that matches applies, and a later one wins. */
  readonly device?: readonly DeviceRule[];
  readonly accessibility?: AccessibilityConfig;
  readonly binding?: readonly BindingConfig[];
}
