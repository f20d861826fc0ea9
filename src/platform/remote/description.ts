import type {
  AbsoluteAxis,
  Capability,
  DeviceInfo,
  DeviceSettings,
  PadModeGroup,
  SwitchName,
} from "../../events/index.js";
import { int32sOf, joinWords } from "../../wayland/index.js";
import type { TsinputDeviceV1 } from "../../wayland/protocols/tsinput-v1.client.js";
import { doubles } from "./decode.js";

type Description = Omit<DeviceInfo, "id">;

/**
 * Collects the events that describe a new tsinput_device_v1, and calls `onAdded` after the last.
 */
export function readDescription(
  object: TsinputDeviceV1,
  onAdded: (description: Description, values: DeviceSettings, time: number) => void,
): void {
  const gathered = {
    capabilities: [] as Capability[],
    switches: [] as SwitchName[],
    absoluteAxes: [] as AbsoluteAxis[],
    defaults: {} as Record<string, unknown>,
    choices: {} as Record<string, unknown>,
  };
  const modeGroups: PadModeGroup[] = [];
  const values: Record<string, unknown> = {};
  object.listen({
    identity(name, stableId, node, seat, logicalSeat, group, bus, vendor, product, touchCount) {
      Object.assign(gathered, { name, stableId, node, seat, logicalSeat, group });
      Object.assign(gathered, { bus, vendor, product, touchCount });
    },
    capability: (name) => gathered.capabilities.push(name as Capability),
    size(bytes) {
      const [width, height] = doubles(bytes, 2);
      Object.assign(gathered, { sizeMm: { width, height } });
    },
    hasSwitch: (name) => gathered.switches.push(name as SwitchName),
    absoluteAxis: (code, minimum, maximum, resolution) =>
      gathered.absoluteAxes.push({ code, minimum, maximum, resolution }),
    pad: (buttons, rings, strips, dials) =>
      Object.assign(gathered, { pad: { buttons, rings, strips, dials, modeGroups } }),
    padModeGroup: (modes, buttons, rings, strips, dials) =>
      modeGroups.push({
        modes,
        buttons: int32sOf(buttons),
        rings: int32sOf(rings),
        strips: int32sOf(strips),
        dials: int32sOf(dials),
      }),
    setting(name, defaultValue, choices) {
      gathered.defaults[name] = JSON.parse(defaultValue);
      if (choices !== null) gathered.choices[name] = JSON.parse(choices);
    },
    value: (name, value) => (values[name] = JSON.parse(value) as unknown),
    added: (hi, lo) =>
      onAdded(
        gathered as unknown as Description,
        { ...gathered.defaults, ...values },
        joinWords(hi, lo),
      ),
  });
}
