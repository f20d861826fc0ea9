import type { DeviceInfo, DeviceSettings } from "../../events/index.js";
import { keyCode, matchesPattern } from "../../system/index.js";
import { NAME_FIELDS, overrideNames, type KeymapNames } from "../keyboard/keymap-names.js";
import type { RegionRule } from "../pointer/region-mapping.js";
import type { DeviceMatch, DeviceRule } from "./config.js";

/** The combined effect of all the rules that match a device. */
export interface DeviceProfile {
  readonly settings: DeviceSettings;
  readonly region: RegionRule;
  readonly scrollFactor: { readonly vertical: number; readonly horizontal: number };
  /** Maps a code to another code, or to null for a key that is disabled. */
  readonly remap: ReadonlyMap<number, number | null>;
  /** The `keymapKey` of the last matching rule that names a keymap. */
  readonly keymap: string | undefined;
}

export const NO_PROFILE: DeviceProfile = {
  settings: {},
  region: {},
  scrollFactor: { vertical: 1, horizontal: 1 },
  remap: new Map(),
  keymap: undefined,
};

/** Returns a rule's keymap names on top of the seat's, or undefined if the rule names none. */
export function keymapNamesOf(rule: DeviceRule, seat: KeymapNames): KeymapNames | undefined {
  return NAME_FIELDS.some((it) => rule[it] !== undefined) ? overrideNames(seat, rule) : undefined;
}

export const keymapKey = (names: KeymapNames): string =>
  NAME_FIELDS.map((field) => names[field] ?? "").join(" ");

function matches(
  { name, stableId, capability = [], ...ids }: DeviceMatch,
  info: DeviceInfo,
): boolean {
  // A literal match is tried first, since some device names contain brackets.
  const fits = (pattern: string | undefined, text: string): boolean =>
    pattern === undefined || pattern === text || matchesPattern(pattern, text);
  return (
    fits(name, info.name) &&
    fits(stableId, info.stableId) &&
    (["bus", "vendor", "product"] as const).every((id) => (ids[id] ?? info[id]) === info[id]) &&
    [capability].flat().every((it) => info.capabilities.includes(it))
  );
}

/** The fields of a rule that the seat handles itself. The others are libinput settings. */
const SEAT_FIELDS: readonly string[] = [
  "match",
  "scrollFactor",
  "remap",
  "keepAspect",
  "outputRegion",
  ...NAME_FIELDS,
];

function settingsOf(rule: DeviceRule): DeviceSettings {
  const given = Object.entries(rule) as [string, unknown][];
  const settings: DeviceSettings = Object.fromEntries(
    given.filter(([name, value]) => value !== undefined && !SEAT_FIELDS.includes(name)),
  );
  for (const name of ["scrollButton", "eraserButton"] as const) {
    if (rule[name] !== undefined) settings[name] = keyCode(rule[name]) ?? 0;
  }
  return rule.output === "*" ? { ...settings, output: null } : settings;
}

export function profileFor(
  info: DeviceInfo,
  rules: readonly DeviceRule[],
  seatNames: KeymapNames,
): DeviceProfile {
  const settings: DeviceSettings = {};
  const remap = new Map<number, number | null>();
  let { region, scrollFactor, keymap } = NO_PROFILE;
  for (const rule of rules.filter(({ match = {} }) => matches(match, info))) {
    // Curves select the custom profile, so a later rule's other profile must remove them.
    if (rule.accelProfile !== undefined && rule.accelProfile !== "custom")
      delete settings.accelCurves;
    Object.assign(settings, settingsOf(rule));
    const { keepAspect = region.keepAspect, outputRegion = region.outputRegion } = rule;
    region = { keepAspect, outputRegion };
    const factor = rule.scrollFactor ?? {};
    const both = typeof factor === "number" ? { vertical: factor, horizontal: factor } : factor;
    const { vertical = scrollFactor.vertical, horizontal = scrollFactor.horizontal } = both;
    scrollFactor = { vertical, horizontal };
    for (const [from, to] of Object.entries(rule.remap ?? {}))
      remap.set(keyCode(from) ?? 0, keyCode(to));
    const names = keymapNamesOf(rule, seatNames);
    if (names) keymap = keymapKey(names);
  }
  return { settings, region, scrollFactor, remap, keymap };
}
