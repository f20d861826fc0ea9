// Checks a recorded device against the limits of <linux/input.h>, and its events against it.
import { ABS, codeName, EV } from "../system/index.js";
import { LIMITS } from "./limits.js";
import { hasCode, type DeviceDescription, type RecordedDevice } from "./recording.js";

const HIGHEST_CODE = new Map<number, number>([
  [EV.KEY, 0x2ff],
  [EV.REL, 0x0f],
  [EV.ABS, 0x3f],
  [EV.MSC, 0x07],
  [EV.SW, 0x1f],
  [EV.LED, 0x0f],
  [EV.SND, 0x07],
  [EV.REP, 0x01],
  [EV.FF, 0x7f],
]);
const HIGHEST_PROPERTY = 0x1f;
const MAX_NAME_BYTES = 255;

/** Detects a HID device with so many unnamed axes that they overflow into the ABS_MT_* codes. */
export function hasFakeTouchAxes(description: DeviceDescription): boolean {
  return hasCode(description, EV.ABS, ABS.MT_SLOT) && hasCode(description, EV.ABS, ABS.RESERVED);
}

function validateAxis(description: DeviceDescription, code: number): string | undefined {
  const axis = description.axes.get(code);
  if (!axis) return "has no range";
  if (axis.minimum > axis.maximum)
    return `has a minimum (${axis.minimum}) above its maximum (${axis.maximum})`;
  if (axis.resolution < 0) return `has a negative resolution (${axis.resolution})`;
  if (code !== ABS.MT_SLOT || hasFakeTouchAxes(description)) return undefined;
  if (axis.minimum !== 0) return `starts at ${axis.minimum}, not at 0`;
  return axis.maximum < LIMITS.slots
    ? undefined
    : `has ${axis.maximum + 1} slots, and the limit is ${LIMITS.slots}`;
}

/** Returns why no kernel could have such a device, or undefined if it is valid. */
export function validateDescription(description: DeviceDescription): string | undefined {
  const { bus, vendor, product, version, name } = description;
  if (![bus, vendor, product, version].every((id) => id >= 0 && id <= 0xffff))
    return "its ids are not 16-bit numbers";
  if (Buffer.byteLength(name) > 4 * MAX_NAME_BYTES || name.includes("\0"))
    return "its name is too long or holds a zero byte";
  const property = [...description.properties].find(
    (number) => number < 0 || number > HIGHEST_PROPERTY,
  );
  if (property !== undefined) return `there is no input property ${property}`;
  for (const [type, codes] of description.codes) {
    const code = [...codes].find((it) => it < 0 || it > (HIGHEST_CODE.get(type) ?? 0x2ff));
    if (type < 0 || type > 0x1f) return `there is no event type ${type}`;
    if (code !== undefined) return `there is no code ${code} of event type ${type}`;
  }
  for (const code of description.codes.get(EV.ABS) ?? []) {
    const problem = validateAxis(description, code);
    if (problem) return `its axis ${codeName(EV.ABS, code) ?? code} ${problem}`;
  }
  return undefined;
}

/** Returns the names of the codes that occur in the events but not in the description. */
export function undeclaredCodes({ description, events }: RecordedDevice): string[] {
  return events
    .codes()
    .filter(([type, code]) => type !== EV.SYN && !hasCode(description, type, code))
    .map(([type, code]) => codeName(type, code) ?? `${type}:${code}`);
}
