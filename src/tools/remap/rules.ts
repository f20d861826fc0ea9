// The part of a configuration that `tsinput remap` applies.
import type { DeviceInfo } from "../../events/index.js";
import { codeFromName, matchesDevice, type DeviceRule, type SeatConfig } from "../../seat/index.js";

const sourceNames = ({ remap = {}, layers = {} }: DeviceRule): string[] =>
  [remap, ...Object.values(layers)].flatMap((table) => Object.keys(table));

export const remapsAnything = ({ device = [] }: SeatConfig): boolean =>
  device.some((rule) => sourceNames(rule).length > 0);

/**
 * Keeps only the remapping, and the keymaps in which it looks for a chord's keys. The desktop has
 * its own settings, accessibility and key repeat, which would otherwise apply twice.
 */
export function onlyRemapping({ keyboard, device = [] }: SeatConfig): SeatConfig {
  return {
    keyboard: { ...keyboard, repeatRate: 0 },
    device: device.map(({ match, remap, layers, model, layout, variant, options }) => ({
      match,
      remap,
      layers,
      model,
      layout,
      variant,
      options,
    })),
  };
}

/** Returns the seat's codes of the keys and buttons that a device's rules remap, in any layer. */
export function remappedCodes({ device = [] }: SeatConfig, info: DeviceInfo): Set<number> {
  const names = device.filter(({ match = {} }) => matchesDevice(match, info)).flatMap(sourceNames);
  return new Set(names.flatMap((name) => codeFromName(name) ?? []));
}
