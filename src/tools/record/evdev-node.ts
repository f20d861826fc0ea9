// Queries an open event node's description and state with the EVIOCG* ioctls of linux/input.h.
import {
  addCode,
  DeviceState,
  emptyDescription,
  hasFakeTouchAxes,
  isPerTouch,
  type DeviceDescription,
  type RawEvent,
} from "../../recording/index.js";
import { ABS, codeOf, codeRange, EV, KEY, system } from "../../system/index.js";

const EVIOCSCLOCKID = 0x400445a0;
const EVIOCSMASK = 0x40104593;
const CLOCK_MONOTONIC = 1;
/** The numbers of the EVIOCG* requests. An event type is added to CODES, and an axis to AXIS. */
const GET = {
  ID: 0x02,
  NAME: 0x06,
  PHYS: 0x07,
  PROPERTIES: 0x09,
  SLOTS: 0x0a,
  KEYS: 0x18,
  SWITCHES: 0x1b,
  CODES: 0x20,
  AXIS: 0x40,
};

function query<View extends ArrayBufferView>(fd: number, request: number, into: View): View {
  const number = 0x80004500 + into.byteLength * 0x10000 + request;
  system().ioctl(fd, number, new Uint8Array(into.buffer, into.byteOffset, into.byteLength));
  return into;
}

function queryBits(fd: number, request: number): number[] {
  const bytes = query(fd, request, new Uint8Array((KEY.MAX + 1) / 8));
  return codeRange(0, KEY.MAX).filter((bit) => ((bytes[bit >> 3] ?? 0) >> (bit & 7)) & 1);
}

const queryText = (fd: number, request: number): string =>
  query(fd, request, Buffer.alloc(256)).toString().replace(/\0.*/s, "");

/** Returns the device's physical path, or an empty string if it has none. */
export function readPhys(fd: number): string {
  try {
    return queryText(fd, GET.PHYS);
  } catch (error) {
    if (codeOf(error) === "ENOENT") return "";
    throw error;
  }
}

/** Stops every event to this open file. A `struct input_mask` of zeros allows no event type. */
export function maskAllEvents(fd: number): void {
  system().ioctl(fd, EVIOCSMASK, new Uint8Array(16));
}

export function useMonotonicClock(fd: number): void {
  system().ioctl(fd, EVIOCSCLOCKID, new Uint8Array(Int32Array.of(CLOCK_MONOTONIC).buffer));
}

export function describeNode(fd: number): DeviceDescription {
  const description = emptyDescription();
  const [bus, vendor, product, version] = query(fd, GET.ID, new Uint16Array(4));
  const name = queryText(fd, GET.NAME);
  Object.assign(description, { name, bus, vendor, product, version });
  for (const property of queryBits(fd, GET.PROPERTIES)) description.properties.add(property);

  const types = queryBits(fd, GET.CODES);
  for (const type of [EV.KEY, EV.REL, EV.ABS, EV.MSC, EV.SW, EV.LED, EV.SND, EV.REP, EV.FF]) {
    if (!types.includes(type)) continue;
    // The kernel has no list for key repeat, whose codes are always the delay and the period.
    for (const code of type === EV.REP ? [0, 1] : queryBits(fd, GET.CODES + type))
      addCode(description, type, code);
  }
  for (const code of description.codes.get(EV.ABS) ?? []) {
    const [, minimum = 0, maximum = 0, fuzz = 0, flat = 0, resolution = 0] = query(
      fd,
      GET.AXIS + code,
      new Int32Array(6),
    );
    description.axes.set(code, { minimum, maximum, fuzz, flat, resolution });
  }
  return description;
}

/**
 * Reads the device's current state. The kernel then drops the unread key and switch events on `fd`,
 * since the state includes them.
 */
export function readState(fd: number, description: DeviceDescription): DeviceState {
  const slots = hasFakeTouchAxes(description)
    ? 0
    : (description.axes.get(ABS.MT_SLOT)?.maximum ?? -1) + 1;
  const codes = [...description.axes.keys()];
  const events: RawEvent[] = [];
  for (const code of slots > 0 ? codes.filter(isPerTouch) : []) {
    const request = new Int32Array(1 + slots);
    request[0] = code;
    for (const [slot, value] of query(fd, GET.SLOTS, request).subarray(1).entries()) {
      events.push([EV.ABS, ABS.MT_SLOT, slot], [EV.ABS, code, value]);
    }
  }
  for (const code of codes.filter((it) => !isPerTouch(it))) {
    events.push([EV.ABS, code, query(fd, GET.AXIS + code, new Int32Array(6))[0] ?? 0]);
  }
  for (const code of queryBits(fd, GET.KEYS)) events.push([EV.KEY, code, 1]);
  for (const code of queryBits(fd, GET.SWITCHES)) events.push([EV.SW, code, 1]);
  return new DeviceState(slots > 0).apply(events);
}
