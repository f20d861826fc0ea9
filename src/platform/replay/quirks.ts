// Turns the quirks that a recording lists into a quirks file, which libinput reads after its own.
// libinput's "Device quirks" documentation describes the format.
import { emptyDescription, type DeviceDescription } from "../../recording/index.js";
import { inputAddon } from "../libinput/addon.js";

const QUIRK = /^(Model|Attr)\w+=[\w.:;+-]{1,400}$/;
/** Maps udev's tags to the values of MatchUdevType, with the more specific first. */
const UDEV_TYPES = {
  TOUCHPAD: "touchpad",
  TABLET_PAD: "tablet-pad",
  TABLET: "tablet",
  POINTINGSTICK: "pointingstick",
  MOUSE: "mouse",
  KEY: "keyboard",
};

/**
 * Returns whether libinput can parse a quirks file. One unknown quirk makes it discard them all.
 */
function libinputAccepts(quirks: string): boolean {
  const context = new (inputAddon().Context)(false, false, { time: 1, dmi: "dmi:*", quirks });
  try {
    const emptyDevice = { ...emptyDescription(), properties: [], codes: [], axes: [] };
    context.plug("event0", emptyDevice, {}, {});
    return !context
      .addDevice(1, "/dev/input/event0")
      .log.some(({ text }) => text.includes("Failed to load"));
  } catch {
    return false;
  } finally {
    context.close();
  }
}

function section(
  { name, vendor, product, udev = {} }: DeviceDescription,
  quirks: readonly string[],
): string {
  const id = (value: number): string => `0x${value.toString(16).toUpperCase().padStart(4, "0")}`;
  const type = Object.entries(UDEV_TYPES).find(([tag]) => udev[`ID_INPUT_${tag}`] === "1")?.[1];
  // MatchName is a glob on one line, so any special character in the name becomes a wildcard.
  const pattern =
    name.slice(0, 200).replace(/[^\w ]+|^ +| +$/g, "*") +
    (name === "" || name.length > 200 ? "*" : "");
  const matches = [
    `MatchName=${pattern}`,
    type && `MatchUdevType=${type}`,
    vendor && `MatchVendor=${id(vendor)}`,
    product && `MatchProduct=${id(product)}`,
  ];
  return ["[Recorded]", ...matches.filter(Boolean), ...quirks, ""].join("\n");
}

/** Returns the quirks file, leaving out with a warning each quirk that libinput does not know. */
export function recordedQuirks(
  devices: readonly DeviceDescription[],
  warn: (message: string) => void,
): string {
  const fileOf = (accepts: (device: DeviceDescription, quirk: string) => boolean): string =>
    devices
      .map((device) => [device, device.quirks.filter((quirk) => accepts(device, quirk))] as const)
      .filter(([, quirks]) => quirks.length > 0)
      .map(([device, quirks]) => section(device, quirks))
      .join("\n");

  const whole = fileOf(() => true);
  if (
    whole === "" ||
    (devices.every(({ quirks }) => quirks.every((it) => QUIRK.test(it))) && libinputAccepts(whole))
  )
    return whole;
  return fileOf((device, quirk) => {
    if (QUIRK.test(quirk) && libinputAccepts(section(device, [quirk]))) return true;
    warn(`${device.name}: the installed libinput does not know the recorded quirk ${quirk}`);
    return false;
  });
}
