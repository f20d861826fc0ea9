// Writes the quirk or the hwdb entry that a measurement ends with, and says how to try and use it.
import type { InspectedDevice } from "../../platform/index.js";
import { ABS, BUS } from "../../system/index.js";
import type { Quirk } from "../quirks/sections.js";

/** A device, and what else a measurement needs to know. */
export interface Subject {
  readonly device: InspectedDevice;
  readonly dmi: string;
  readonly quirks: readonly Quirk[];
}

/** A measurement's lines, or a phrase that says why the device cannot be measured. */
export type Report = string[] | { readonly lacks: string };

const hex = (value: number, digits: number): string => value.toString(16).padStart(digits, "0");

const isExternal = ({ description: { bus } }: InspectedDevice): boolean =>
  bus === BUS.USB || bus === BUS.BLUETOOTH;

/** Replaces what a pattern or a comment would not take literally with a wildcard. */
const literal = (text: string): string => text.replace(/[^\w :/.,()+@-]+/g, "*");

/** Returns a pattern for the computer's model, unless the device is not part of it. */
function dmiPattern({ device, dmi }: Subject): string | undefined {
  const [, vendor, product] = /:(svn[^:]+):(pn[^:]+):/.exec(dmi) ?? [];
  if (isExternal(device) || vendor === undefined || product === undefined) return undefined;
  return `dmi:*:${literal(vendor)}:${literal(product)}:*`;
}

const tryLine = (flag: string, values: readonly string[]): string =>
  `To try it, give tsinput replay: ${values.map((value) => `${flag} ${value}`).join(" ")}`;

export function quirkEntry(subject: Subject, quirks: readonly string[]): string[] {
  const { description, matchLines } = subject.device;
  const dmi = dmiPattern(subject);
  return [
    "",
    tryLine("--quirk", quirks),
    "To use it, add this to /etc/libinput/local-overrides.quirks and log in again:",
    "",
    `[${literal(description.name.slice(0, 200)).trim() || "Device"}]`,
    ...matchLines,
    ...(dmi === undefined ? [] : [`MatchDMIModalias=${dmi}`]),
    ...quirks,
  ];
}

function hwdbEntry(file: string, match: string, properties: readonly string[]): string[] {
  return [
    "",
    tryLine("--udev-property", properties),
    `To use it, add this to /etc/udev/hwdb.d/${file}, run systemd-hwdb update and reboot:`,
    "",
    match,
    ...properties.map((property) => ` ${property}`),
  ];
}

/** Returns an entry that corrects x and y, each given as minimum:maximum:resolution:fuzz. */
export function axisEntry(subject: Subject, x: string, y: string): string[] {
  const { device } = subject;
  const { bus, vendor, product } = device.description;
  const [b, v, p] = [bus, vendor, product].map((id) => hex(id, 4).toUpperCase());
  const match = isExternal(device)
    ? `evdev:input:b${b ?? ""}v${v ?? ""}p${p ?? ""}*`
    : `evdev:name:${literal(device.udevName)}:${dmiPattern(subject) ?? "*"}`;
  const corrections = [
    [ABS.X, x],
    [ABS.Y, y],
    [ABS.MT_POSITION_X, x],
    [ABS.MT_POSITION_Y, y],
  ] as const;
  const properties = corrections
    .filter(([code]) => device.axes.has(code))
    .map(([code, value]) => `EVDEV_ABS_${hex(code, 2)}=${value}`);
  return hwdbEntry("61-evdev-local.hwdb", match, properties);
}

export function mouseEntry({ device }: Subject, property: string): string[] {
  const { bus, vendor, product } = device.description;
  const id = `v${hex(vendor, 4)}p${hex(product, 4)}`;
  const model = isExternal(device) ? `${bus === BUS.USB ? "usb" : "bluetooth"}:${id}` : "*";
  return hwdbEntry("71-mouse-local.hwdb", `mouse:${model}:name:${literal(device.udevName)}:*`, [
    property,
  ]);
}
