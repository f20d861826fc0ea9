// A clone is the uinput device that stands in for a grabbed one. It has the same name and ids, so
// that the desktop's settings for the device, and libinput's quirks, apply to it too.
import type { DeviceInfo } from "../../events/index.js";
import { keyboardCodes } from "../../forward/index.js";
import { addCode, type DeviceDescription } from "../../recording/index.js";
import { EV, type UdevProperties } from "../../system/index.js";

/** Ends the `phys` of every device that remapping creates. No instance reads such a device. */
export const OUTPUT_MARK = "/tsinput-remap";

/** The udev properties that change what libinput makes of a device's events. */
const INTERPRETING = /^(MOUSE_|POINTINGSTICK_|ID_INPUT_TRACKBALL|LIBINPUT_CALIBRATION|WL_OUTPUT)/;

/** Says why a clone cannot stand in for a device, or returns undefined if it can. */
export function cloningProblem(
  { capabilities }: DeviceInfo,
  { codes }: DeviceDescription,
): string | undefined {
  if (capabilities.includes("touchpad") || capabilities.includes("touch"))
    return "the desktop makes its clicks from touches, after remapping";
  return codes.has(EV.FF) ? "it would lose its force feedback" : undefined;
}

export function describeClone(info: DeviceInfo, original: DeviceDescription): DeviceDescription {
  const clone = structuredClone(original);
  if (!info.capabilities.includes("alphanumeric")) return clone;
  // With every key on the one device, any remapped key disables the touchpad while typing.
  for (const code of keyboardCodes()) addCode(clone, EV.KEY, code);
  // A console has no key repeat of its own.
  for (const code of [0, 1]) addCode(clone, EV.REP, code);
  return clone;
}

/** Names the properties that udev has given to the original but not to its clone. */
export const lostProperties = (original: UdevProperties, clone: UdevProperties): string[] =>
  Object.keys(original).filter((name) => INTERPRETING.test(name) && clone[name] !== original[name]);
