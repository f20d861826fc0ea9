// The text of `libinput list-devices` 1.22, which programs such as fusuma parse.
import { fixed, type Capability, type DeviceInfo, type SettingName } from "../events/index.js";
import { printable } from "../system/index.js";

/** libinput's word for each capability, with the space that it prints after some. */
const CAPABILITIES: readonly [Capability, string][] = [
  ["keyboard", "keyboard "],
  ["pointer", "pointer "],
  ["touch", "touch "],
  ["tablet-tool", "tablet "],
  ["tablet-pad", "tablet-pad"],
  ["gesture", "gesture"],
  ["switch", "switch"],
];
const IDENTITY = [1, 0, 0, 0, 1, 0];

function settingRows({ defaults, choices }: DeviceInfo): string[][] {
  const { calibration, accelProfile, accelSpeed, rotation } = defaults;
  const toggle = (name: SettingName): string => {
    const value = defaults[name];
    if (value === undefined) return "n/a";
    return value === false || value === "off" ? "disabled" : "enabled";
  };
  /** Returns each of `words` that the device offers, with a star before its default. */
  const offered = (name: SettingName, ...words: string[]): string[] =>
    words.map((word) => {
      const choice = word.trim();
      return choices[name]?.includes(choice) === true
        ? (defaults[name] === choice ? "*" : "") + word
        : "";
    });
  const matrix = calibration?.every((value, index) => value === IDENTITY[index])
    ? "identity matrix"
    : calibration?.map((value) => fixed(value)).join(" ");
  const profiles =
    accelProfile === undefined ? "none" : offered("accelProfile", "flat", "adaptive").join(" ");
  return [
    ["Tap-to-click", toggle("tap")],
    ["Tap-and-drag", toggle("tapDrag")],
    ["Tap drag lock", toggle("tapDragLock")],
    ["Left-handed", toggle("leftHanded")],
    ["Nat.scrolling", toggle("naturalScroll")],
    ["Middle emulation", toggle("middleEmulation")],
    ["Calibration", matrix ?? "n/a"],
    [
      "Scroll methods",
      offered("scrollMethod", "two-finger ", "edge ", "button").join("") || "none",
    ],
    ["Click methods", offered("clickMethod", "button-areas ", "clickfinger ").join("") || "none"],
    ["Disable-w-typing", toggle("disableWhileTyping")],
    ["Disable-w-trackpointing", toggle("disableWhileTrackpointing")],
    ["Accel profiles", accelSpeed === undefined ? "n/a" : profiles],
    ["Rotation", rotation === undefined ? "n/a" : fixed(rotation, 1)],
  ];
}

function deviceLines(info: DeviceInfo): string[] {
  const { sizeMm, pad } = info;
  const capabilities = CAPABILITIES.filter(([name]) => info.capabilities.includes(name));
  const rows = [
    ["Device", info.name],
    ["Kernel", info.node ?? "none"],
    ["Group", String(info.group)],
    ["Seat", `${info.seat}, ${info.logicalSeat}`],
    ...(sizeMm ? [["Size", `${fixed(sizeMm.width, 0)}x${fixed(sizeMm.height, 0)}mm`]] : []),
    ["Capabilities", capabilities.map(([, word]) => word).join("")],
    ...settingRows(info),
  ];
  const padLines = pad && [
    "Pad:",
    `\tRings:   ${pad.rings}`,
    `\tStrips:  ${pad.strips}`,
    `\tButtons: ${pad.buttons}`,
    `\tMode groups: ${pad.modeGroups.length} (${pad.modeGroups[0]?.modes ?? 0} modes)`,
  ];
  const lines = rows.map(
    ([label = "", value = ""]) => `${`${label}:`.padEnd(17)} ${printable(value)}`,
  );
  return [...lines, ...(padLines ?? []), ""];
}

export const libinputListText = (devices: readonly DeviceInfo[]): string =>
  devices.flatMap(deviceLines).join("\n");
