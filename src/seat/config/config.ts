// The types of the configuration object. The TOML file has the same shape, with kebab-case names.
import type { DeviceSettings, Rectangle } from "../../events/index.js";
import type { BindingOptions } from "../bindings/options.js";
import type { KeymapNames } from "../keyboard/keymap-names.js";
import type { RemapTable } from "../remap/config.js";
import type { DeviceMatch } from "./match.js";

/** The seat's default keymap, and its key repeat. */
export interface KeyboardConfig extends KeymapNames {
  /** The milliseconds before a held key first repeats. The default is 600. */
  readonly repeatDelay?: number;
  /** The repeats per second, or 0 for none. The default is 25. */
  readonly repeatRate?: number;
  /** Turns Num Lock on at the start. */
  readonly numLock?: boolean;
}

/** The libinput settings, keymap, remapping and scroll factor for some devices. */
export interface DeviceRule
  extends Omit<DeviceSettings, "scrollButton" | "eraserButton" | "output">, KeymapNames {
  /** Selects the devices. Without it, the rule applies to every device. */
  readonly match?: DeviceMatch;
  /** Multiplies scrolling, on both axes or on each. A factor of 0 turns an axis off. */
  readonly scrollFactor?:
    | number
    | {
        /** The factor for vertical scrolling. The default is 1. */
        readonly vertical?: number;
        /** The factor for horizontal scrolling. The default is 1. */
        readonly horizontal?: number;
      };
  /** Says what the device's keys and buttons become. */
  readonly remap?: RemapTable;
  /** Further remapping tables by name. Each wins over `remap` while its layer is on. */
  readonly layers?: Readonly<Record<string, RemapTable>>;
  /** Gives a keyboard, such as a barcode scanner, modifiers, locks and a layout of its own. */
  readonly ownModifiers?: boolean;
  /** Replaces the seat's `repeatDelay` for this keyboard. */
  readonly repeatDelay?: number;
  /** Replaces the seat's `repeatRate` for this keyboard. */
  readonly repeatRate?: number;
  /** The button to hold for scrolling, such as "BTN_MIDDLE", or "none". */
  readonly scrollButton?: string;
  /** The button that a pen's eraser button presses, such as "BTN_STYLUS2". */
  readonly eraserButton?: string;
  /** The name of the output that the device is mapped to, or "*" for the whole layout. */
  readonly output?: string;
  /** The part of that output that the device covers, in fractions of the output as it is shown. */
  readonly outputRegion?: Rectangle;
  /** Leaves a strip of a tablet unused, so that a circle on it is a circle on the output. */
  readonly keepAspect?: boolean;
}

/** The settings of slow keys and of bounce keys. */
export interface DelayConfig {
  /** The delay in milliseconds. The default is 300 for keys and 1200 for clicks. */
  readonly delay?: number;
}

/** The settings of hover click and of secondary click. */
export interface DwellConfig extends DelayConfig {
  /**
   * How far the pointer may move and still count as resting, in units of the layout. The default is
   * 10.
   */
  readonly tolerance?: number;
}

/** The settings of sticky keys. */
export interface StickyKeysConfig {
  /** Makes a second tap lock the modifier. The default is true. */
  readonly lock?: boolean;
}

/** The settings of mouse keys. Distances are in units of the layout. */
export interface MouseKeysConfig {
  /** The initial speed, per second. The default is 60. */
  readonly speed?: number;
  /** The speed that is gained each second. The default is 600. */
  readonly acceleration?: number;
  /** The highest speed, per second. The default is 1000. */
  readonly maxSpeed?: number;
}

/**
 * The accessibility filters. Each is off, on with its defaults (true), or on with the given
 * settings.
 */
export interface AccessibilityConfig {
  /** Keeps a tapped modifier down for the next key or click. */
  readonly stickyKeys?: boolean | StickyKeysConfig;
  /** Accepts a key only once it has been held for the delay. */
  readonly slowKeys?: boolean | DelayConfig;
  /** Ignores a key that is pressed again within the delay after its release. */
  readonly bounceKeys?: boolean | DelayConfig;
  /** Lets the keypad move the pointer and click, while Num Lock is off. */
  readonly mouseKeys?: boolean | MouseKeysConfig;
  /** Clicks where the pointer has rested for the delay. */
  readonly hoverClick?: boolean | DwellConfig;
  /** Makes a right click out of holding the left button still for the delay. */
  readonly secondaryClick?: boolean | DwellConfig;
}

/**
 * A binding in the configuration. It is passed to the seat's `onBinding`, and needs a `run`, an
 * `action` or an `enterMode`.
 */
export interface BindingConfig extends BindingOptions {
  /** The trigger, such as "Super+Return" or "swipe-3-left". */
  readonly on: string;
  /**
   * A program and its arguments. The seat does not start it: `tsinput bind` and the compositor do.
   */
  readonly run?: readonly string[];
  /** The name of an action, which the program that hosts the seat interprets. */
  readonly action?: string;
}

/** A seat's whole configuration. docs/configuration.md describes every field. */
export interface SeatConfig {
  /** The version of the format. The default is 1. */
  readonly version?: 1;
  /** The keymap and key repeat of every keyboard that no rule gives its own. */
  readonly keyboard?: KeyboardConfig;
  /** The device rules. Every rule that matches a device applies, and a later one wins. */
  readonly device?: readonly DeviceRule[];
  /** The accessibility filters, which are all off by default. */
  readonly accessibility?: AccessibilityConfig;
  /** The bindings, which are on only if the seat has an `onBinding` handler. */
  readonly binding?: readonly BindingConfig[];
}
