import type { Capability, DeviceInfo } from "../../events/index.js";
import { matchesPattern } from "../../system/index.js";

/** Selects the devices that meet every given field. `name` and `stableId` may be shell patterns. */
export interface DeviceMatch {
  readonly name?: string;
  readonly stableId?: string;
  readonly bus?: number;
  readonly vendor?: number;
  readonly product?: number;
  readonly capability?: Capability | readonly Capability[];
}

export function matchesDevice(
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
