// The quirks and udev properties that a user gives a recorded device, to try a fix on a replay.
import {
  isDeviceCalled,
  missingDevice,
  type DeviceDescription,
  type Recording,
} from "../../recording/index.js";
import { TsinputError, type UdevProperties } from "../../system/index.js";
import type { Options } from "../contract.js";

export interface Overrides {
  readonly quirks: readonly string[];
  /** An empty value removes the property. */
  readonly udev: UdevProperties;
}

export type ReplayedDescription = DeviceDescription & { readonly overrides?: Overrides };

const AXIS_PROPERTY = /^(-?\d{1,9})?(:(-?\d{1,9})?){0,4}$/;

function parseProperty(text: string): [string, string] {
  const [, name, value = ""] = /^\s*(\w+)=(.*)$/.exec(text) ?? [];
  if (name === undefined)
    throw new TsinputError("INVALID_ARGUMENT", `A udev property is NAME=VALUE, not "${text}".`);
  if (name.startsWith("EVDEV_ABS_") && !AXIS_PROPERTY.test(value)) {
    throw new TsinputError(
      "INVALID_ARGUMENT",
      `${name} is minimum:maximum:resolution:fuzz:flat in whole numbers, not "${value}".`,
    );
  }
  return [name, value];
}

/** Returns the recording with the overrides of `options` on the devices that they are for. */
export function withOverrides(
  recording: Recording,
  sysnames: readonly string[],
  options: Options,
): Recording {
  const strings = (name: string): readonly string[] => (options[name] ?? []) as readonly string[];
  const [quirks, properties] = [strings("quirk"), strings("udev-property")];
  const virtual = options.virtual as boolean | undefined;
  if (quirks.length + properties.length === 0 && virtual === undefined) return recording;
  const overrides = { quirks, udev: Object.fromEntries(properties.map(parseProperty)) };

  const wanted = strings("override-device");
  const all = recording.devices.map(({ description: { name } }, index) => ({
    node: `/dev/input/${sysnames[index] ?? ""}`,
    name,
  }));
  const targets = all.map(
    (it) => wanted.length === 0 || wanted.some((text) => isDeviceCalled(it, text)),
  );
  // It is enough that one of the names fits.
  if (!targets.includes(true)) throw missingDevice(wanted.join(" or "), all);
  const devices = recording.devices.map((device, index) =>
    targets[index]
      ? {
          ...device,
          description: {
            ...device.description,
            virtual: virtual ?? device.description.virtual,
            overrides,
          },
        }
      : device,
  );
  return { ...recording, devices };
}
