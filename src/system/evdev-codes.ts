// The constants of <linux/input-event-codes.h> that tsinput's own logic needs. The names of all the
// codes come from libevdev.
import { SharedLibrary } from "./ffi.js";

export const EV = {
  SYN: 0,
  KEY: 1,
  REL: 2,
  ABS: 3,
  MSC: 4,
  SW: 5,
  LED: 0x11,
  SND: 0x12,
  REP: 0x14,
  FF: 0x15,
} as const;
export const SYN = { REPORT: 0, CONFIG: 1, MT_REPORT: 2, DROPPED: 3 } as const;
export const MSC = { RAW: 3, SCAN: 4 } as const;
export const REL = {
  X: 0,
  Y: 1,
  HWHEEL: 6,
  WHEEL: 8,
  WHEEL_HI_RES: 11,
  HWHEEL_HI_RES: 12,
} as const;
export const ABS = {
  X: 0,
  Y: 1,
  Z: 2,
  RX: 3,
  PRESSURE: 0x18,
  RESERVED: 0x2e,
  MT_SLOT: 0x2f,
  MT_TOUCH_MAJOR: 0x30,
  MT_TOUCH_MINOR: 0x31,
  MT_POSITION_X: 0x35,
  MT_POSITION_Y: 0x36,
  MT_TRACKING_ID: 0x39,
  MT_PRESSURE: 0x3a,
  MT_TOOL_Y: 0x3d,
  MAX: 0x3f,
} as const;
export const INPUT_PROP = { DIRECT: 1, POINTING_STICK: 5, ACCELEROMETER: 6 } as const;
export const BUS = {
  USB: 3,
  BLUETOOTH: 5,
  VIRTUAL: 6,
  I8042: 0x11,
  I2C: 0x18,
  SPI: 0x1c,
  RMI: 0x1d,
} as const;
export const KEY = {
  ESC: 1,
  BACKSPACE: 14,
  Q: 16,
  P: 25,
  ENTER: 28,
  LEFTCTRL: 29,
  A: 30,
  LEFTSHIFT: 42,
  C: 46,
  RIGHTSHIFT: 54,
  LEFTALT: 56,
  F1: 59,
  F10: 68,
  F11: 87,
  F12: 88,
  RIGHTCTRL: 97,
  RIGHTALT: 100,
  LEFTMETA: 125,
  RIGHTMETA: 126,
  MAX: 0x2ff,
} as const;
export const MODIFIER_KEYS: ReadonlySet<number> = new Set([
  KEY.LEFTCTRL,
  KEY.RIGHTCTRL,
  KEY.LEFTSHIFT,
  KEY.RIGHTSHIFT,
  KEY.LEFTALT,
  KEY.RIGHTALT,
  KEY.LEFTMETA,
  KEY.RIGHTMETA,
]);
export const BTN = {
  MISC: 0x100,
  LEFT: 0x110,
  RIGHT: 0x111,
  MIDDLE: 0x112,
  SIDE: 0x113,
  EXTRA: 0x114,
  JOYSTICK: 0x120,
  TOOL_PEN: 0x140,
  TOOL_FINGER: 0x145,
  STYLUS3: 0x149,
  TOUCH: 0x14a,
  STYLUS: 0x14b,
  STYLUS2: 0x14c,
} as const;

/** Returns the integers from `first` to `last`, both included. */
export function codeRange(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

export const libevdev = new SharedLibrary("libevdev.so.2");
const names = new Map<number, string | null>();

/** Returns the kernel's name for a code of any event type, such as "REL_X", or null. */
export function codeName(type: number, code: number): string | null {
  const key = type * 0x10000 + code;
  let name = names.get(key);
  if (name === undefined) {
    name = libevdev.text("libevdev_event_code_get_name", type, code);
    names.set(key, name);
  }
  return name;
}

/**
 * Returns the kernel's name for a key or button code, or null if it has none.
 *
 * @example
 * ```ts
 * keyName(30); // "KEY_A"
 * ```
 */
export function keyName(code: number): string | null {
  return Number.isInteger(code) && code >= 0 && code <= KEY.MAX ? codeName(EV.KEY, code) : null;
}

/**
 * Returns the kernel's code for the name of a key or button, or null if there is no such name.
 *
 * @example
 * ```ts
 * keyCode("BTN_LEFT"); // 272
 * ```
 */
export function keyCode(name: string): number | null {
  const code = libevdev.int("libevdev_event_code_from_name", EV.KEY, name);
  return code < 0 ? null : code;
}

/** Returns whether an EV_KEY code is one of the BTN_* codes. */
export function isButtonCode(code: number): boolean {
  return keyName(code)?.startsWith("BTN_") ?? false;
}

/** Returns the name of every key and button. */
export function keyNames(): string[] {
  return codeRange(1, KEY.MAX).flatMap((code) => keyName(code) ?? []);
}
