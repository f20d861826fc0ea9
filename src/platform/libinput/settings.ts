// Reads and changes a device's settings. Call these inside the context's `call`.
import type {
  DeviceInfo,
  DeviceSettings,
  SettingName,
  SettingsResult,
} from "../../events/index.js";
import { hasSince, Status, type Setting, type SettingTarget, type Since } from "./setting.js";
import { SETTINGS } from "./settings-table.js";

const ENTRIES = Object.entries(SETTINGS) as [SettingName, Setting<unknown>][];

const supportedBy = (target: SettingTarget): typeof ENTRIES =>
  ENTRIES.filter(([, setting]) => hasSince(setting.since) && setting.available(target));

/** Returns the defaults and choices of the settings that the device supports. */
export function describeSettings(target: SettingTarget): Pick<DeviceInfo, "defaults" | "choices"> {
  const supported = supportedBy(target);
  return {
    defaults: Object.fromEntries(
      supported.map(([name, setting]) => [name, setting.getDefault(target)]),
    ),
    choices: Object.fromEntries(
      supported.flatMap(([name, setting]) =>
        setting.choices ? [[name, setting.choices(target)]] : [],
      ),
    ),
  };
}

export function readSettings(target: SettingTarget): DeviceSettings {
  const read = ([name, setting]: (typeof ENTRIES)[number]): [string, unknown] => {
    const fromLibinput = setting.get && setting.prefersStored !== true && !target.state.gone;
    if (!fromLibinput && name in target.stored) return [name, structuredClone(target.stored[name])];
    return [name, setting.get ? setting.get(target) : setting.getDefault(target)];
  };
  return Object.fromEntries(supportedBy(target).map(read));
}

/** Why a setting was not applied, or undefined if it was. */
export type Failure = readonly [kind: "unsupported" | "invalid", reason: string] | undefined;

const UNKNOWN: Failure = ["invalid", "there is no such setting"];

const tooOld = (since: Since | undefined): Failure =>
  since && !hasSince(since) ? ["unsupported", `it needs libinput ${since[0]}`] : undefined;

function apply(target: SettingTarget, setting: Setting<unknown>, value: unknown): Failure {
  if (!setting.accepts(value)) return ["invalid", `it must be ${setting.expects}`];
  const missing = tooOld(setting.since) ?? tooOld(setting.choicesSince?.[value as string]);
  if (missing) return missing;
  if (!setting.available(target)) return ["unsupported", "the device does not have it"];
  const choices = setting.choices?.(target);
  if (choices && !choices.includes(value as string))
    return ["unsupported", `the device offers only ${choices.join(", ")}`];

  // A removed device still points at the devices that it was paired with, which may be freed.
  if (target.state.gone) return undefined;
  const status = setting.set(target, value);
  if (status === Status.SUCCESS) return undefined;
  return [
    status === Status.INVALID ? "invalid" : "unsupported",
    "libinput does not take this value for the device",
  ];
}

/** Calls `applyOne` for each name that is a setting, and sorts all the names by their outcome. */
export function applyEach(
  names: string[],
  applyOne: (name: SettingName) => Failure,
): SettingsResult {
  const result: SettingsResult = { applied: [], unsupported: [], invalid: [] };
  for (const name of names as SettingName[]) {
    const failure = Object.hasOwn(SETTINGS, name) ? applyOne(name) : UNKNOWN;
    if (failure) result[failure[0]].push({ name, reason: failure[1] });
    else result.applied.push(name);
  }
  return result;
}

export function applySettings(target: SettingTarget, wanted: DeviceSettings): SettingsResult {
  const unknown = Object.keys(wanted).filter((name) => !Object.hasOwn(SETTINGS, name));
  const known = ENTRIES.map(([name]) => name).filter((name) => wanted[name] !== undefined);
  return applyEach([...unknown, ...known], (name) => {
    const failure = apply(target, SETTINGS[name], wanted[name]);
    if (failure) return failure;
    Object.assign(target.stored, { [name]: wanted[name] });
    if (name === "accelCurves") target.stored.accelProfile = "custom";
    return undefined;
  });
}

/** Applies the stored values again, to a device that has been reopened. */
export function restoreSettings(target: SettingTarget): void {
  const { accelCurves, ...rest } = target.stored;
  applySettings(target, rest.accelProfile === "custom" ? { ...rest, accelCurves } : rest);
}

/** No setting's value is nested deeper than the points of a curve. */
const MAX_DEPTH = 3;

function copyValue(value: unknown, depth: number): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (depth === 0) return undefined;
  if (Array.isArray(value)) return Array.from(value, (it) => copyValue(it, depth - 1));
  return Object.fromEntries(
    Object.entries(value).map(([key, it]) => [key, copyValue(it, depth - 1)]),
  );
}

/** Copies the user's settings. Call this outside `call`, since it may run the user's getters. */
export function copySettings(given: DeviceSettings): DeviceSettings {
  const names = new Set([...Object.keys(given), ...Object.keys(SETTINGS)]) as Set<SettingName>;
  return Object.fromEntries([...names].map((name) => [name, copyValue(given[name], MAX_DEPTH)]));
}
