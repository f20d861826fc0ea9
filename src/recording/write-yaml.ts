// Writes the YAML format of libinput-record(1), one header, device or frame at a time.
import { codeName, EV, printable } from "../system/index.js";
import type { DeviceDescription, RawEvent } from "./recording.js";

export interface Header {
  readonly recorder: string;
  readonly libinput: string;
  readonly os: string;
  readonly kernel: string;
  readonly dmi: string;
}

/**
 * Quotes a string. A JSON string is valid YAML once the characters that YAML forbids are escaped.
 */
const quoted = (text: string): string =>
  printable(JSON.stringify(text)).replace(
    /[\u00a0\ufeff\ufffe\uffff]/g,
    (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
const list = (numbers: Iterable<number>): string => `[${[...numbers].join(", ")}]`;
const lines = (...all: (string | string[])[]): string => `${all.flat().join("\n")}\n`;

export function headerText(
  { recorder, libinput, os, kernel, dmi }: Header,
  deviceCount: number,
): string {
  return lines(
    "# libinput record",
    `# Written by ${recorder}`,
    "version: 1",
    `ndevices: ${deviceCount}`,
    "libinput:",
    `  version: ${quoted(libinput)}`,
    "system:",
    `  os: ${quoted(os)}`,
    `  kernel: ${quoted(kernel)}`,
    `  dmi: ${quoted(dmi)}`,
    "devices:",
  );
}

/** Returns a device's section, which ends with "events:" so that its frames can follow. */
export function deviceText(device: DeviceDescription): string {
  const { node = "", name, codes, axes, udev = {}, initialState } = device;
  const ranges = [...axes].map(
    ([code, { minimum, maximum, fuzz, flat, resolution }]) =>
      `      ${code}: ${list([minimum, maximum, fuzz, flat, resolution])}`,
  );
  const properties = Object.entries(udev).map(
    ([key, value]) => `    - ${quoted(`${key}=${value}`)}`,
  );
  return lines(
    `- node: ${quoted(node)}`,
    "  evdev:",
    `    name: ${quoted(name)}`,
    `    id: ${list([device.bus, device.vendor, device.product, device.version])}`,
    "    codes:",
    `      ${EV.SYN}: [0, 1, 2, 3]`,
    [...codes].map(([type, ofType]) => `      ${type}: ${list(ofType)}`),
    ranges.length > 0 ? ["    absinfo:", ...ranges] : [],
    `    properties: ${list(device.properties)}`,
    "  udev:",
    `    properties:${properties.length > 0 ? "" : " []"}`,
    properties,
    device.virtual === undefined ? [] : `    virtual: ${device.virtual}`,
    "  quirks:",
    device.quirks.map((quirk) => `  - ${quoted(quirk)}`),
    // This key is tsinput's own, and libinput's tools ignore it.
    initialState.length > 0 ? `  initial-state: [${initialState.map(list).join(", ")}]` : [],
    "  events:",
  );
}

/** Returns one frame, with `time` in microseconds. The SYN_REPORT is added here. */
export function frameText(time: number, events: readonly RawEvent[]): string {
  const stamp = `${String(Math.floor(time / 1e6)).padStart(3)}, ${String(time % 1e6).padStart(6)}`;
  let text = "  - evdev:\n";
  for (const [type, code, value] of [...events, [EV.SYN, 0, 0] as const]) {
    const numbers = `${String(type).padStart(3)}, ${String(code).padStart(3)}, ${String(value).padStart(7)}`;
    text += `    - [${stamp}, ${numbers}] # ${codeName(type, code) ?? "?"}\n`;
  }
  return text;
}
