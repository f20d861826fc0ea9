import type { DeviceInfo, SettingName } from "../events/index.js";
import { fitText } from "../wayland/index.js";
import type { TsinputDeviceV1 } from "../wayland/protocols/tsinput-v1.server.js";

const short = (text: string): string => fitText(text, 512);

/** All of a device's description but the `added` that ends it. */
export function sendDescription(to: TsinputDeviceV1, info: DeviceInfo): void {
  const { sizeMm, pad, node } = info;
  const names = [
    short(info.name),
    short(info.stableId),
    node && short(node),
    short(info.seat),
    short(info.logicalSeat),
  ] as const;
  to.sendIdentity(...names, info.group, info.bus, info.vendor, info.product, info.touchCount);
  for (const name of info.capabilities) to.sendCapability(name);
  if (sizeMm) to.sendSize(Float64Array.of(sizeMm.width, sizeMm.height));
  for (const name of info.switches) to.sendHasSwitch(name);
  for (const it of info.absoluteAxes)
    to.sendAbsoluteAxis(it.code, it.minimum, it.maximum, it.resolution);
  if (pad) to.sendPad(pad.buttons, pad.rings, pad.strips, pad.dials);
  for (const { modes, buttons, rings, strips, dials } of pad?.modeGroups ?? [])
    to.sendPadModeGroup(
      modes,
      Int32Array.from(buttons),
      Int32Array.from(rings),
      Int32Array.from(strips),
      Int32Array.from(dials),
    );
  for (const [name, value] of Object.entries(info.defaults)) {
    const choices = info.choices[name as SettingName];
    to.sendSetting(name, JSON.stringify(value), choices ? JSON.stringify(choices) : null);
  }
}
