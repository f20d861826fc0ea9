// The messages between tsinput and the preloaded library, which native/preload/connection.cc reads.
// Both ends are from one release, so the format is free to change.
//
// A message to the library has its size, its kind, a time in microseconds and then its fields. The
// library answers in lines: "hello TOKEN" first, then "opened", "reading", "closed" and "leds" with
// a device's index, and "synced". Devices are numbered in the order in which they were plugged in.
import type { UdevProperties } from "../../system/index.js";
import type { SimulatedKernelOptions } from "../libinput/addon.js";
import type { PreparedDevice } from "../replay/plug.js";

export type Computer = Pick<SimulatedKernelOptions, "dmi" | "quirks">;

const KIND = { computer: 0, plug: 1, unplug: 2, frame: 3, sync: 4 };
const HEADER_BYTES = 16;

const bytesOf = (words: Int32Array): Buffer =>
  Buffer.from(words.buffer, words.byteOffset, words.byteLength);
const ints = (...values: number[]): Buffer => bytesOf(Int32Array.from(values));
const text = (value: string): Buffer =>
  Buffer.concat([ints(Buffer.byteLength(value)), Buffer.from(value)]);
const list = (items: readonly Buffer[]): Buffer => Buffer.concat([ints(items.length), ...items]);
const events = (triples: Int32Array): Buffer =>
  Buffer.concat([ints(triples.length / 3), bytesOf(triples)]);
const properties = (all: UdevProperties): Buffer =>
  list(Object.entries(all).map((entry) => Buffer.concat(entry.map(text))));

function message(kind: number, time: number, ...fields: Buffer[]): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(HEADER_BYTES), ...fields]);
  bytes.writeUInt32LE(bytes.length - 4, 0);
  bytes.writeInt32LE(kind, 4);
  bytes.writeBigUInt64LE(BigInt(Math.round(time)), 8);
  return bytes;
}

/** This comes first. The library waits for the `devices` plug messages that follow it. */
export const computerMessage = (computer: Computer, devices: number): Buffer =>
  message(KIND.computer, 0, text(computer.dmi), text(computer.quirks), ints(devices));

export function plugMessage(time: number, device: PreparedDevice): Buffer {
  const { kernelDevice: evdev } = device;
  return message(
    KIND.plug,
    time,
    text(device.sysname),
    ints(Number(evdev.virtual === true)),
    text(evdev.name),
    ints(evdev.bus, evdev.vendor, evdev.product, evdev.version),
    list(evdev.properties.map((property) => ints(property))),
    list(evdev.codes.map(({ type, code }) => ints(type, code))),
    list(
      evdev.axes.map(({ code, minimum, maximum, fuzz, flat, resolution }) =>
        ints(code, minimum, maximum, fuzz, flat, resolution),
      ),
    ),
    properties({ ...device.properties, SUBSYSTEM: "input", DEVNAME: device.node }),
    properties({ ...device.parentProperties, SUBSYSTEM: "input" }),
    events(device.initialState),
  );
}

export const unplugMessage = (time: number, index: number): Buffer =>
  message(KIND.unplug, time, ints(index));

/** `triples` has the type, code and value of each event. */
export const frameMessage = (time: number, index: number, triples: Int32Array): Buffer =>
  message(KIND.frame, time, ints(index), events(triples));

/** The library answers this at its time, or later if the program has input left to read. */
export const syncMessage = (time: number): Buffer => message(KIND.sync, time);
