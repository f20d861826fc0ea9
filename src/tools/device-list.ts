// The device list of `tsinput list`, as text and as JSON.
import type { DeviceRefusal } from "../devices/index.js";
import {
  fixed,
  shortName,
  type DeviceInfo,
  type PadInfo,
  type SettingName,
} from "../events/index.js";
import { describeRefusal, openInput, type OpenOptions } from "../platform/index.js";
import { keyName, printable } from "../system/index.js";
import { table } from "./table.js";

export interface DeviceList {
  readonly devices: readonly DeviceInfo[];
  readonly refused: readonly DeviceRefusal[];
}

/** Opens the devices just long enough for libinput to describe them. */
export async function listDevices(options: OpenOptions): Promise<DeviceList> {
  const refused: DeviceRefusal[] = [];
  const observer = { deviceRefused: (refusal: DeviceRefusal): void => void refused.push(refusal) };
  const input = await openInput({
    ...options,
    observer,
    keepTerminal: false,
    dispatch: "manual",
    onEvent: () => undefined,
  });
  const devices = input.devices.map(({ info }) => info);
  await input.close();
  return { devices, refused };
}

const hex = (id: number): string => id.toString(16).padStart(4, "0");

function valueText(name: string, value: unknown): string {
  if (typeof value === "boolean") return value ? "on" : "off";
  if (typeof value === "number" && name.endsWith("Button"))
    return value === 0 ? "none" : (keyName(value) ?? String(value));
  if (typeof value === "string" || typeof value === "number") return String(value);
  return Object.values(value ?? {}).join(" ") || "none";
}

function padRows({ buttons, rings, strips, dials, modeGroups }: PadInfo): string[][] {
  const groups = modeGroups.map(({ modes, ...controls }, index) => {
    const members = Object.entries(controls).filter(([, numbers]) => numbers.length > 0);
    const parts = members.map(([kind, numbers]) => `${kind} ${numbers.join(" ")}`);
    return [`mode group ${index}`, [`modes: ${modes}`, ...parts].join(", ")];
  });
  return [
    ["pad", `buttons: ${buttons}, rings: ${rings}, strips: ${strips}, dials: ${dials}`],
    ...groups,
  ];
}

function details(info: DeviceInfo): string[] {
  const { node, bus, vendor, product, sizeMm, touchCount, switches, pad } = info;
  const settings = Object.entries(info.defaults).map(([name, value]) => {
    const others = info.choices[name as SettingName]?.filter((choice) => choice !== value) ?? [];
    return [
      name,
      valueText(name, value) + (others.length > 0 ? `  (or ${others.join(", ")})` : ""),
    ];
  });
  const rows = [
    ["node", node ?? "none"],
    ["id", `bus ${hex(bus)}, vendor ${hex(vendor)}, product ${hex(product)}`],
    ["seat", `${info.seat}, ${info.logicalSeat}`],
    ["group", String(info.group)],
    ["capabilities", info.capabilities.join(", ")],
    ...(sizeMm ? [["size", `${fixed(sizeMm.width, 0)}×${fixed(sizeMm.height, 0)} mm`]] : []),
    ...(touchCount > 0 ? [["touches", String(touchCount)]] : []),
    ...(switches.length > 0 ? [["switches", switches.join(", ")]] : []),
    ...(pad ? padRows(pad) : []),
    ...settings,
  ];
  return ["", printable(info.name), ...table(rows, "  ")];
}

/**
 * Formats an overview, and then each device with the settings that it supports and their defaults.
 */
export function deviceListText({ devices, refused }: DeviceList): string {
  const overview = devices.map((info) => [
    shortName(info),
    info.name,
    `${hex(info.vendor)}:${hex(info.product)}`,
    info.capabilities.join(", "),
  ]);
  return [
    ...(devices.length > 0
      ? table([["NODE", "NAME", "ID", "CAPABILITIES"], ...overview])
      : ["No input devices."]),
    ...devices.flatMap(details),
    ...(refused.length > 0 ? ["", ...refused.map(describeRefusal)] : []),
  ].join("\n");
}

export function deviceListJson(list: DeviceList): string {
  return printable(JSON.stringify({ v: 1, ...list }));
}
