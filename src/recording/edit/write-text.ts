// Writes the formats that hold one device: evemu, evtest's output and a raw dump.
import { codeName, codeRange, EV, libevdev, MSC, printable, SYN } from "../../system/index.js";
import { isPerTouch } from "../device-state.js";
import type { DeviceDescription, Frame, RawEvent } from "../recording.js";

const SYN_REPORT: RawEvent = [EV.SYN, SYN.REPORT, 0];
const RAW_EVENT_BYTES = 24;
/** These are the types that evemu writes a mask for, each with the number of its lines. */
const EVEMU_MASKS = [
  [EV.KEY, 12],
  ...[EV.REL, EV.ABS, EV.MSC, EV.SW, EV.LED, EV.SND, EV.REP].map((type) => [type, 1] as const),
  [EV.FF, 2],
] as const;

const hex = (number: number, digits: number): string => number.toString(16).padStart(digits, "0");
const ascending = (numbers: Iterable<number>): number[] => [...numbers].sort((a, b) => a - b);
const stamp = (time: number): string =>
  `${Math.floor(time / 1e6)}.${String(time % 1e6).padStart(6, "0")}`;
const lines = (all: string[]): string => `${all.join("\n")}\n`;

const typeNames = new Map<number, string>();
function typeName(type: number): string {
  if (!typeNames.has(type))
    typeNames.set(type, libevdev.text("libevdev_event_type_get_name", type) ?? "?");
  return typeNames.get(type) ?? "?";
}

/** Returns a function that gives a code's value at the start. */
function initialValues({
  initialState,
}: DeviceDescription): (type: number, code: number) => number {
  const values = new Map(initialState.map(([type, code, value]) => [(type << 16) | code, value]));
  return (type, code) => values.get((type << 16) | code) ?? 0;
}

function listing(device: DeviceDescription): string[] {
  const { bus, vendor, product, version } = device;
  const valueOf = initialValues(device);
  const codeLines = (type: number, code: number): string[] => {
    const line = `    Event code ${code} (${codeName(type, code) ?? "?"})`;
    const axis = type === EV.ABS ? device.axes.get(code) : undefined;
    if (!axis) return [valueOf(type, code) === 0 ? line : `${line} state 1`];
    const { minimum: Min, maximum: Max, fuzz: Fuzz, flat: Flat, resolution: Resolution } = axis;
    const fields = {
      Value: isPerTouch(code) ? 0 : valueOf(type, code),
      Min,
      Max,
      Fuzz,
      Flat,
      Resolution,
    };
    return [
      line,
      ...Object.entries(fields).map(
        ([label, value]) => `      ${label.padEnd(5)} ${String(value).padStart(6)}`,
      ),
    ];
  };
  const ids = Object.entries({ bus, vendor, product, version });
  return [
    `Input device ID: ${ids.map(([label, id]) => `${label} 0x${hex(id, 1)}`).join(" ")}`,
    `Input device name: "${printable(device.name)}"`,
    "Supported events:",
    "  Event type 0 (EV_SYN)",
    ...ascending(device.codes.keys()).flatMap((type) =>
      type === EV.SYN
        ? []
        : [
            `  Event type ${type} (${typeName(type)})`,
            ...ascending(device.codes.get(type) ?? []).flatMap((code) => codeLines(type, code)),
          ],
    ),
    "Properties:",
    ...ascending(device.properties).map(
      (property) =>
        `  Property type ${property} (${libevdev.text("libevdev_property_get_name", property) ?? "?"})`,
    ),
  ];
}

export const evtestHeader = (device: DeviceDescription): string =>
  lines(["Input driver version is 1.0.1", ...listing(device), "Testing ... (interrupt to exit)"]);

export function evtestFrame({ time, events }: Frame): string {
  const describe = ([type, code, value]: RawEvent): string => {
    const name = codeName(type, code) ?? "?";
    if (type === EV.SYN && code === SYN.REPORT) return `-------------- ${name} ------------`;
    if (type === EV.SYN && code <= SYN.DROPPED) return `++++++++++++++ ${name} ++++++++++++`;
    const inHex = type === EV.MSC && (code === MSC.SCAN || code === MSC.RAW);
    return `type ${type} (${typeName(type)}), code ${code} (${name}), value ${inHex ? hex(value >>> 0, 2) : value}`;
  };
  return lines(
    [...events, SYN_REPORT].map((event) => `Event: time ${stamp(time)}, ${describe(event)}`),
  );
}

function maskLines(prefix: string, bits: ReadonlySet<number> | undefined, count: number): string[] {
  const byteAt = (index: number): string =>
    hex(
      codeRange(0, 7).reduce(
        (byte, bit) => (bits?.has(8 * index + bit) ? byte | (1 << bit) : byte),
        0,
      ),
      2,
    );
  return codeRange(0, count - 1).map(
    (line) =>
      `${prefix} ${codeRange(8 * line, 8 * line + 7)
        .map(byteAt)
        .join(" ")}`,
  );
}

export function evemuHeader(device: DeviceDescription, dmi: string | undefined): string {
  const valueOf = initialValues(device);
  const states = (letter: string, type: number): string[] =>
    ascending(device.codes.get(type) ?? []).flatMap((code) =>
      valueOf(type, code) === 0 ? [] : `${letter}: ${hex(code, 2)} 1`,
    );
  return lines([
    "# EVEMU 1.3",
    ...(dmi === undefined ? [] : [`# DMI: ${printable(dmi)}`]),
    ...listing(device).map((line) => `# ${line}`),
    `N: ${printable(device.name)}`,
    `I: ${[device.bus, device.vendor, device.product, device.version].map((id) => hex(id, 4)).join(" ")}`,
    ...maskLines("P:", device.properties, 1),
    ...maskLines("B: 00", new Set([SYN.REPORT, SYN.CONFIG, SYN.DROPPED]), 1),
    ...EVEMU_MASKS.flatMap(([type, count]) =>
      maskLines(`B: ${hex(type, 2)}`, device.codes.get(type), count),
    ),
    ...[...device.axes]
      .sort(([a], [b]) => a - b)
      .map(
        ([code, { minimum, maximum, fuzz, flat, resolution }]) =>
          `A: ${hex(code, 2)} ${[minimum, maximum, fuzz, flat, resolution].join(" ")}`,
      ),
    ...states("L", EV.LED),
    ...states("S", EV.SW),
  ]);
}

export function evemuFrame({ time, events }: Frame): string {
  return lines(
    [...events, SYN_REPORT].map(([type, code, value]) => {
      const numbers = `${hex(type, 4)} ${hex(code, 4)} ${value < 0 ? value : String(value).padStart(4, "0")}`;
      return `E: ${stamp(time)} ${numbers}\t# ${typeName(type)} / ${codeName(type, code) ?? "?"}`;
    }),
  );
}

/** Returns a frame as the `struct input_event` of a 64-bit little-endian machine. */
export function rawFrame({ time, events }: Frame): Buffer {
  const bytes = Buffer.alloc(RAW_EVENT_BYTES * (events.length + 1));
  for (const [index, [type, code, value]] of [...events, SYN_REPORT].entries()) {
    let offset = bytes.writeBigInt64LE(BigInt(Math.floor(time / 1e6)), index * RAW_EVENT_BYTES);
    offset = bytes.writeBigInt64LE(BigInt(time % 1e6), offset);
    bytes.writeInt32LE(value, bytes.writeUInt16LE(code, bytes.writeUInt16LE(type, offset)));
  }
  return bytes;
}
