import type { DeviceInfo, SettingName } from "../events/index.js";
import { fitText } from "../wayland/index.js";
import type { TsinputDeviceV1 } from "../wayland/protocols/tsinput-v1.server.js";

const truncated = (text: string): string => fitText(text, 512);

/** Sends a device's description as `tsinput_device_v1` events. The caller ends it with `added`. */
export function sendDescription(resource: TsinputDeviceV1, info: DeviceInfo): void {
  const { sizeMm, pad, node } = info;
  const names = [
    truncated(info.name),
    truncated(info.stableId),
    node && truncated(node),
    truncated(info.seat),
    truncated(info.logicalSeat),
  ] as const;
  resource.sendIdentity(...names, info.group, info.bus, info.vendor, info.product, info.touchCount);
  for (const name of info.capabilities) resource.sendCapability(name);
  if (sizeMm) resource.sendSize(Float64Array.of(sizeMm.width, sizeMm.height));
  for (const name of info.switches) resource.sendHasSwitch(name);
  for (const axis of info.absoluteAxes)
    resource.sendAbsoluteAxis(axis.code, axis.minimum, axis.maximum, axis.resolution);
  if (pad) resource.sendPad(pad.buttons, pad.rings, pad.strips, pad.dials);
  for (const { modes, buttons, rings, strips, dials } of pad?.modeGroups ?? [])
    resource.sendPadModeGroup(
      modes,
      Int32Array.from(buttons),
      Int32Array.from(rings),
      Int32Array.from(strips),
      Int32Array.from(dials),
    );
  for (const [name, value] of Object.entries(info.defaults)) {
    const choices = info.choices[name as SettingName];
    resource.sendSetting(name, JSON.stringify(value), choices ? JSON.stringify(choices) : null);
  }
}
