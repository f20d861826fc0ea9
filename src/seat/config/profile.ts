import type { DeviceInfo, DeviceSettings } from "../../events/index.js";
import { keyCode } from "../../system/index.js";
import { NAME_FIELDS, overrideNames, type KeymapNames } from "../keyboard/keymap-names.js";
import type { RegionRule } from "../pointer/region-mapping.js";
import { parseTable, type ActionTable } from "../remap/actions.js";
import type { DeviceRule } from "./config.js";
import { matchesDevice } from "./match.js";

/** The combined effect of all the rules that match a device. */
export interface DeviceProfile {
  readonly settings: DeviceSettings;
  readonly region: RegionRule;
  readonly scrollFactor: { readonly vertical: number; readonly horizontal: number };
  readonly remap: ActionTable;
  readonly layers: ReadonlyMap<string, ActionTable>;
  readonly ownModifiers: boolean;
  /** The settings of key repeat that differ from the seat's. */
  readonly repeat: { readonly delay?: number; readonly rate?: number } | undefined;
  /** The `keymapKey` of the last matching rule that names a keymap. */
  readonly keymap: string | undefined;
}

export const NO_PROFILE: DeviceProfile = {
  settings: {},
  region: {},
  scrollFactor: { vertical: 1, horizontal: 1 },
  remap: new Map(),
  layers: new Map(),
  ownModifiers: false,
  repeat: undefined,
  keymap: undefined,
};

/** Returns a rule's keymap names on top of the seat's, or undefined if the rule names none. */
export function keymapNamesOf(rule: DeviceRule, seat: KeymapNames): KeymapNames | undefined {
  return NAME_FIELDS.some((it) => rule[it] !== undefined) ? overrideNames(seat, rule) : undefined;
}

export const keymapKey = (names: KeymapNames): string =>
  NAME_FIELDS.map((field) => names[field] ?? "").join(" ");

/** The fields of a rule that the seat handles itself. The others are libinput settings. */
const SEAT_FIELDS: readonly string[] = [
  "match",
  "scrollFactor",
  "remap",
  "layers",
  "ownModifiers",
  "repeatDelay",
  "repeatRate",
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
  const layers = new Map<string, ActionTable>();
  let { region, scrollFactor, remap, ownModifiers, repeat, keymap } = NO_PROFILE;
  for (const rule of rules.filter(({ match = {} }) => matchesDevice(match, info))) {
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
    remap = new Map([...remap, ...parseTable(rule.remap ?? {})]);
    for (const [name, table] of Object.entries(rule.layers ?? {}))
      layers.set(name, new Map([...(layers.get(name) ?? []), ...parseTable(table)]));
    ownModifiers = rule.ownModifiers ?? ownModifiers;
    if (rule.repeatDelay !== undefined) repeat = { ...repeat, delay: rule.repeatDelay };
    if (rule.repeatRate !== undefined) repeat = { ...repeat, rate: rule.repeatRate };
    const names = keymapNamesOf(rule, seatNames);
    if (names) keymap = keymapKey(names);
  }
  return { settings, region, scrollFactor, remap, layers, ownModifiers, repeat, keymap };
}
