import type { DeviceInfo } from "../events/index.js";
import type { DeviceRegistry } from "./input-device.js";

/** Completes a partial description with default values. */
export function describeDevice(
  id: number,
  { name, ...rest }: Parameters<DeviceRegistry["describeDevice"]>[0],
): DeviceInfo {
  return {
    ...{ id, stableId: name, name, node: null, seat: "seat0", logicalSeat: "default", group: id },
    ...{ bus: 0, vendor: 0, product: 0, capabilities: [], sizeMm: null, touchCount: 0 },
    ...{ switches: [], pad: null, absoluteAxes: [], defaults: {}, choices: {} },
    ...rest,
  };
}
