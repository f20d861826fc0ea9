// libei, which is loaded only when this target is used, and the constants of <libei.h>.
import { SharedLibrary } from "../../system/index.js";

export const libei = new SharedLibrary("libei.so.1");

export const CAPABILITY = {
  pointer: 1 << 0,
  absolutePointer: 1 << 1,
  keyboard: 1 << 2,
  touch: 1 << 3,
  scroll: 1 << 4,
  button: 1 << 5,
} as const;
export type Capability = keyof typeof CAPABILITY;

export const EI_EVENT = {
  CONNECT: 1,
  DISCONNECT: 2,
  SEAT_ADDED: 3,
  SEAT_REMOVED: 4,
  DEVICE_ADDED: 5,
  DEVICE_REMOVED: 6,
  DEVICE_PAUSED: 7,
  DEVICE_RESUMED: 8,
} as const;

export const EI_LOG_PRIORITY_ERROR = 40;

/** Calls a function that returns a `bool`, of whose register only the lowest byte is defined. */
export const callForBool = (name: string, object: bigint, argument: number): boolean =>
  (libei.int(name, object, argument) & 0xff) !== 0;
