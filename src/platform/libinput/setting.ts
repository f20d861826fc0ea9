// How a setting is described, and the kinds that recur. settings-table.ts lists them all.
import type { DeviceSettings } from "../../events/index.js";
import { libinput } from "./addon.js";

/** libinput's `libinput_config_status`. */
export const Status = { SUCCESS: 0, UNSUPPORTED: 1, INVALID: 2 } as const;

export interface SettingTarget {
  readonly address: bigint;
  readonly isTablet: boolean;
  /** A pointer that has nothing else but keys. */
  readonly isMouse: boolean;
  /** The tools that the tablet has met. */
  readonly tools: readonly bigint[];
  /** The values that libinput cannot be asked for. */
  readonly kept: DeviceSettings;
}

/** A function that marks the release which brought a feature. */
export type Since = readonly [version: string, marker: string];

export interface Setting<Value> {
  readonly since?: Since;
  /** What a value must be, as a phrase. */
  readonly expects: string;
  accepts(value: unknown): boolean;
  available(target: SettingTarget): boolean;
  /** For a setting that selects a method: those that the device offers. */
  choices?(target: SettingTarget): string[];
  readonly choicesSince?: Readonly<Record<string, Since>>;
  /** Absent where the value is in `kept`. */
  get?(target: SettingTarget): Value;
  getDefault(target: SettingTarget): Value;
  set(target: SettingTarget, value: Value): number;
}

export const hasSince = (since: Since | undefined): boolean => !since || libinput.has(since[1]);

export const CONFIG = "libinput_device_config_";

export const config = (name: string, { address }: SettingTarget, ...args: number[]): number =>
  libinput.int(CONFIG + name, address, ...args);

type Available = (target: SettingTarget) => boolean;

export const offers =
  (name: string, mask = -1): Available =>
  (target) =>
    (config(name, target) & mask) !== 0;

/** `pattern` names libinput's three functions, with "*" for "set", "get" and "get_default". */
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

/** For libinput's methods, which are bits in a mask. Zero, for none, is always on offer. */
export const inMask =
  (name: string) =>
  (target: SettingTarget, bit: number): boolean =>
    bit === 0 || (config(name, target) & bit) !== 0;
