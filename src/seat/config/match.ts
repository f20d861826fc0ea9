import type { Capability, DeviceInfo } from "../../events/index.js";
import { matchesPattern } from "../../system/index.js";

/** Selects the devices that meet every field that is given. */
export interface DeviceMatch {
  /** The device's name, or a shell pattern such as "Logitech*". */
  readonly name?: string;
  /**
   * The device's `stableId` or a shell pattern for it, which tells identical devices apart by their
   * port.
   */
  readonly stableId?: string;
  /** The kernel's BUS_* number, such as 3 for USB. */
  readonly bus?: number;
  /** The vendor ID, such as 0x046d. */
  readonly vendor?: number;
  /** The product ID that the vendor has given the device. */
  readonly product?: number;
  /** A capability that the device must have, or a list of which it must have all. */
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
