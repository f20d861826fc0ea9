// The quirks and udev properties that a user gives a recorded device, to try a fix on a replay.
import path from "node:path";
import type { DeviceDescription, Recording } from "../../recording/index.js";
import { matchesPattern, TsinputError, type UdevProperties } from "../../system/index.js";
import type { OptionRegistry, Options } from "../contract.js";

export interface Overrides {
  readonly quirks: readonly string[];
  /** An empty value removes the property. */
  readonly udev: UdevProperties;
}

export type ReplayedDescription = DeviceDescription & { readonly overrides?: Overrides };

export function addOverrideOptions(options: OptionRegistry): void {
  options.add({
    name: "quirk",
    type: "strings",
    description: "give the recorded devices these quirks, each as NAME=VALUE",
  });
  options.add({
    name: "udev-property",
    type: "strings",
    description: "give them these udev properties, each as NAME=VALUE",
  });
  options.add({
    name: "virtual",
    type: "boolean",
    description: "show them to libinput as made through uinput, or as not",
  });
  options.add({
    name: "override-device",
    type: "strings",
    description: "give those only to the devices with these nodes or name patterns",
  });
}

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
  const targets = recording.devices.filter(
    ({ description }, index) =>
      wanted.length === 0 ||
      wanted.some(
        (name) => path.basename(name) === sysnames[index] || matchesPattern(name, description.name),
      ),
  );
  if (targets.length === 0) {
    const known = recording.devices.map(
      ({ description }, index) => `${sysnames[index] ?? ""} (${description.name})`,
    );
    throw new TsinputError(
      "INVALID_ARGUMENT",
      `${recording.source} has no ${wanted.join(" or ")}. It has: ${known.join(", ")}.`,
    );
  }
  const devices = recording.devices.map((device) =>
    targets.includes(device)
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
