// Chooses among a recording's devices by what a user calls them, as with `--device`.
import path from "node:path";
import { matchesPattern, TsinputError } from "../system/index.js";

interface Identity {
  readonly node?: string | null | undefined;
  readonly name: string;
}

/** Returns whether `wanted` is the device's node, with any folder or none, its name, or a pattern for that. */
export function isDeviceCalled({ node, name }: Identity, wanted: string): boolean {
  if (wanted === name || path.basename(wanted) === path.basename(node ?? "")) return true;
  return /[*?[\\]/.test(wanted) && matchesPattern(wanted, name);
}

/** Returns the INVALID_ARGUMENT error for a name that none of `devices` has. */
export function missingDevice(wanted: string, devices: readonly Identity[]): TsinputError {
  const known = devices.map(({ node, name }) => (node ? `${node} (${name})` : name)).join(", ");
  return new TsinputError("INVALID_ARGUMENT", `The recording has no ${wanted}. It has: ${known}.`);
}

/**
 * Returns the devices that any of `wanted` names, in their own order, or all if it is undefined.
 * Throws if one of `wanted` names none.
 */
export function chooseDevices<Device>(
  devices: readonly Device[],
  wanted: readonly string[] | undefined,
  identify: (device: Device) => Identity,
): Device[] {
  const all = devices.map(identify);
  const missing = wanted?.find((text) => !all.some((it) => isDeviceCalled(it, text)));
  if (missing !== undefined) throw missingDevice(missing, all);
  return devices.filter((it) => wanted?.some((text) => isDeviceCalled(identify(it), text)) ?? true);
}
