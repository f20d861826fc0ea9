// Defines how one setting maps to libinput's configuration functions, with helpers for the common
// shapes. settings-table.ts lists every setting.
import type { Capability, DeviceSettings } from "../../events/index.js";
import { libinput, type DeviceState } from "./addon.js";

/** These are the values of `enum libinput_config_status`. */
export const Status = { SUCCESS: 0, UNSUPPORTED: 1, INVALID: 2 } as const;

/** The device that a setting is read from or applied to. */
export interface SettingTarget {
  /** This is brought up to date before each use. */
  state: DeviceState;
  readonly address: bigint;
  readonly isTablet: boolean;
  readonly isTouchpad: boolean;
  /** Whether the device is a pointer other than a touchpad. */
  readonly isMouse: boolean;
  /** The addresses of the tools that were last seen on this tablet. */
  readonly tools: readonly bigint[];
  /** Every value that has been applied. They are applied again when the device is reopened. */
  readonly stored: DeviceSettings;
  /** When the device is to be reopened, for a stored value that libinput cannot safely be given. */
  reopen?: "now" | "when no button is down";
  /** Whether `disabled-on-external-mouse` is to leave the device enabled. */
  ignoresExternalMice: boolean;
}

export function createTarget(
  state: DeviceState,
  capabilities: readonly Capability[],
): SettingTarget {
  const isTouchpad = capabilities.includes("touchpad");
  return {
    state,
    get address() {
      return this.state.address;
    },
    isTablet: capabilities.includes("tablet-tool"),
    isTouchpad,
    isMouse: capabilities.includes("pointer") && !isTouchpad,
    // libinput 1.29 and 1.30 follow a null pointer for a tool whose last tablet has been removed.
    get tools() {
      return this.state.tools.filter((it) => it.owned).map((it) => it.address);
    },
    stored: {},
    ignoresExternalMice: false,
  };
}

/** The libinput version that added a feature, and a symbol whose presence proves that version. */
export type Since = readonly [version: string, marker: string];

export interface Setting<Value> {
  readonly since?: Since;
  /** A phrase that says what a value must be, for error messages. */
  readonly expects: string;
  accepts(value: unknown): boolean;
  available(target: SettingTarget): boolean;
  /** Returns the values that the device offers, for a setting that selects a method. */
  choices?(target: SettingTarget): string[];
  readonly choicesSince?: Readonly<Record<string, Since>>;
  /** Reads the value from libinput. Without this method, the value is that in `stored`. */
  get?(target: SettingTarget): Value;
  /** Is true if libinput may have another value than the one in `stored`, which then counts. */
  readonly prefersStored?: boolean;
  getDefault(target: SettingTarget): Value;
  /** Applies a value, and returns a `Status`. */
  set(target: SettingTarget, value: Value): number;
}

/** Returns whether the installed libinput is at least that version. */
export const hasSince = (since: Since | undefined): boolean => !since || libinput.has(since[1]);

export const CONFIG = "libinput_device_config_";

/** Calls `libinput_device_config_NAME` on the device. */
export const config = (name: string, { address }: SettingTarget, ...args: number[]): number =>
  libinput.int(CONFIG + name, address, ...args);

type Available = (target: SettingTarget) => boolean;

/** Makes a test of whether `libinput_device_config_NAME` returns any bit of `mask`. */
export const offers =
  (name: string, mask = -1): Available =>
  (target) =>
    (config(name, target) & mask) !== 0;

/**
 * Makes the accessors from libinput's three functions, whose names are `pattern` with "set", "get"
 * and "get_default" in place of "*".
 */
function scalar<Value>(
  pattern: string,
  toValue: (number: number) => Value,
  toNumber: (value: Value) => number,
): Pick<Setting<Value>, "get" | "getDefault" | "set"> {
  return {
    get: (target) => toValue(config(pattern.replace("*", "get"), target)),
    getDefault: (target) => toValue(config(pattern.replace("*", "get_default"), target)),
    set: (target, value) => config(pattern.replace("*", "set"), target, toNumber(value)),
  };
}

export function toggle(pattern: string, available: Available): Setting<boolean> {
  const accepts = (value: unknown): boolean => typeof value === "boolean";
  return { expects: "true or false", accepts, available, ...scalar(pattern, Boolean, Number) };
}

export const isBetween = (value: unknown, low: number, high: number): value is number =>
  typeof value === "number" && value >= low && value <= high;

export function wholeNumber(
  low: number,
  high: number,
): Pick<Setting<number>, "expects" | "accepts"> {
  return {
    expects: `a whole number from ${low} to ${high}`,
    accepts: (value) => Number.isInteger(value) && isBetween(value, low, high),
  };
}

export function integer(
  pattern: string,
  available: Available,
  low: number,
  high: number,
): Setting<number> {
  return { ...wholeNumber(low, high), available, ...scalar(pattern, Number, Number) };
}

export function oneOf(names: readonly string[]): Pick<Setting<string>, "expects" | "accepts"> {
  return {
    expects: `one of ${names.map((name) => `"${name}"`).join(", ")}`,
    accepts: (value) => names.includes(value as string),
  };
}

export function choice<Name extends string>(
  pattern: string,
  available: Available,
  numbers: Readonly<Record<Name, number>>,
  offered: (target: SettingTarget, number: number) => boolean = () => true,
  choicesSince: Partial<Record<Name, Since>> = {},
): Setting<Name> {
  const names = Object.keys(numbers) as [Name, ...Name[]];
  const toName = (number: number): Name =>
    names.find((name) => numbers[name] === number) ?? names[0];
  return {
    ...oneOf(names),
    available,
    choices: (target) =>
      names.filter((name) => hasSince(choicesSince[name]) && offered(target, numbers[name])),
    choicesSince: choicesSince as Record<string, Since>,
    ...scalar(pattern, toName, (name) => numbers[name]),
  };
}

/** Makes a test of whether a method's bit is in the device's mask. Zero, for none, always is. */
export const inMask =
  (name: string) =>
  (target: SettingTarget, bit: number): boolean =>
    bit === 0 || (config(name, target) & bit) !== 0;
