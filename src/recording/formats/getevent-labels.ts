// Turns the labels of Android's `getevent -l` into numbers.
import { codeName, codeRange, EV, KEY, libevdev } from "../../system/index.js";

/** getevent cuts a label off after this many characters. */
const LABEL_WIDTH = 20;
/** getevent prints the first name that the kernel's header has for a code, and libevdev lacks these. */
const ALIASES = new Map([
  ["BTN_MISC", 0x100],
  ["BTN_MOUSE", 0x110],
  ["BTN_JOYSTICK", 0x120],
  ["BTN_GAMEPAD", 0x130],
  ["BTN_DIGI", 0x140],
  ["BTN_WHEEL", 0x150],
  ["BTN_TRIGGER_HAPPY", 0x2c0],
  ["KEY_HANGUEL", 122],
  ["KEY_SCREENLOCK", 152],
  ["KEY_DIRECTION", 153],
  ["KEY_DASHBOARD", 204],
  ["KEY_BRIGHTNESS_ZERO", 244],
  ["KEY_WIMAX", 246],
  ["KEY_ZOOM", 0x174],
  ["KEY_SCREEN", 0x177],
  ["KEY_BRIGHTNESS_TOGGL", 0x1af],
  ["SW_RADIO", 3],
]);
const VALUES = new Map([
  ["UP", 0],
  ["DOWN", 1],
  ["REPEAT", 2],
  ["MT_TOOL_FINGER", 0],
  ["MT_TOOL_PEN", 1],
  ["MT_TOOL_PALM", 2],
  ["MT_TOOL_DIAL", 10],
]);
const TYPES = new Map<string, number>([
  ...Object.entries(EV).map(([name, type]) => [`EV_${name}`, type] as const),
  ["EV_PWR", 0x16],
  ["EV_FF_STATUS", 0x17],
]);

const fromHex = (label: string): number | undefined =>
  /^[\da-f]{4}$/.test(label) ? Number.parseInt(label, 16) : undefined;
const found = (number: number): number | undefined => (number < 0 ? undefined : number);

export const typeOf = (label: string): number | undefined => fromHex(label) ?? TYPES.get(label);

export const valueOf = (label: string): number | undefined =>
  /^[\da-f]{8}$/.test(label) ? Number.parseInt(label, 16) | 0 : VALUES.get(label);

export const propertyOf = (label: string): number | undefined =>
  fromHex(label) ?? found(libevdev.int("libevdev_property_from_name", label));

const cache = new Map<string, number[]>();

/** Returns the codes that a label can stand for. One that was cut off may stand for several. */
export function codesOf(type: number, label: string): number[] {
  const key = `${type} ${label}`;
  let codes = cache.get(key);
  if (codes) return codes;
  const code =
    fromHex(label) ??
    found(libevdev.int("libevdev_event_code_from_name", type, label)) ??
    ALIASES.get(label);
  if (label.length !== LABEL_WIDTH) codes = code === undefined ? [] : [code];
  else {
    const longer = codeRange(0, KEY.MAX).filter((it) => codeName(type, it)?.startsWith(label));
    codes = [...new Set([...(code === undefined ? [] : [code]), ...longer])];
  }
  if (codes.length > 0) cache.set(key, codes);
  return codes;
}
