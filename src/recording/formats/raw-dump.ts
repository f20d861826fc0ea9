// Reads what `cat /dev/input/eventN` writes: an array of `struct input_event`, in little-endian.
import { EV, KEY } from "../../system/index.js";
import { LIMITS } from "../limits.js";
import { LineError } from "../line.js";
import { emptyDescription } from "../recording.js";
import { EventStore } from "./event-store.js";
import type { Contents } from "./format-reader.js";

/** The struct starts with two longs, so this is its size on a 64-bit and on a 32-bit machine. */
const EVENT_SIZES = [24, 16];
const HIGHEST_TYPE = 0x1f;

type TimedEvent = [
  seconds: number,
  microseconds: number,
  type: number,
  code: number,
  value: number,
];

/** Returns the event at `offset`, or undefined if no kernel would have written it. */
function eventAt(bytes: Buffer, offset: number, size: number): TimedEvent | undefined {
  const long = (at: number): number =>
    bytes.readUInt32LE(at) + (size === 24 ? bytes.readUInt32LE(at + 4) * 2 ** 32 : 0);
  const end = offset + size;
  const [seconds, microseconds] = [long(offset), long(offset + size / 2 - 4)];
  const [type, code] = [bytes.readUInt16LE(end - 8), bytes.readUInt16LE(end - 6)];
  if (seconds > LIMITS.seconds || microseconds >= 1e6 || type > HIGHEST_TYPE || code > KEY.MAX)
    return undefined;
  return [seconds, microseconds, type, code, bytes.readInt32LE(end - 4)];
}

/** Returns the size of an event if a file starts like a dump. No text does, for its zero bytes. */
export function detectRawDump(head: Buffer): number | undefined {
  if (!head.includes(0)) return undefined;
  return EVENT_SIZES.find((size) => {
    const length = Math.min(16, Math.floor(head.length / size));
    const events = Array.from({ length }, (_, index) => eventAt(head, index * size, size));
    return events.every(Boolean) && events.some((event) => event?.[2] !== EV.SYN);
  });
}

export async function readRawDump(chunks: AsyncIterable<Buffer>, size: number): Promise<Contents> {
  const store = new EventStore();
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = Buffer.concat([rest, chunk]);
    let offset = 0;
    for (; offset + size <= bytes.length; offset += size) {
      const event = eventAt(bytes, offset, size);
      if (!event)
        throw new LineError(
          undefined,
          `the dump has no input_event at byte ${store.log.length * size}`,
        );
      store.add(undefined, ...event);
    }
    rest = bytes.subarray(offset);
  }
  return {
    dmi: undefined,
    devices: [{ description: emptyDescription(), store }],
    warnings: rest.length > 0 ? ["the file is cut short within its last event"] : [],
  };
}
