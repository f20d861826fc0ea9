// Prints events exactly as `libinput debug-events` 1.22 does, whichever libinput is installed.
import { BTN, printable } from "../../system/index.js";
import type { Capability, DeviceInfo } from "../device-info.js";
import type {
  EventType,
  InputEvent,
  ScrollAxis,
  TabletAxes,
  TabletAxisName,
  TabletTool,
} from "../event-types.js";
import { isSeatOnly, type SeatEventType } from "../seat-events.js";
import { describeSeatEvent } from "./seat.js";
import {
  fixed,
  pressWord,
  formatByType,
  shownKey,
  signed,
  StreamState,
  type FormatterTable,
  type FormatOptions,
  type Formatter,
} from "./shared.js";

const CAPABILITY_LETTERS: [Capability, string][] = [
  ["keyboard", "k"],
  ["pointer", "p"],
  ["touch", "t"],
  ["gesture", "g"],
  ["tablet-tool", "T"],
  ["tablet-pad", "P"],
  ["switch", "S"],
];
const FEATURE_LETTERS: [TabletTool["features"][number], string][] = [
  ["distance", "d"],
  ["pressure", "p"],
  ["tilt", "t"],
  ["rotation", "r"],
  ["slider", "s"],
  ["wheel", "w"],
  ["size", "S"],
];
const BUTTON_LETTERS: [number, string][] = [
  [BTN.TOUCH, "T"],
  [BTN.STYLUS, "S"],
  [BTN.STYLUS2, "S2"],
  [BTN.LEFT, "L"],
  [BTN.MIDDLE, "M"],
  [BTN.RIGHT, "R"],
  [BTN.SIDE, "Sd"],
  [BTN.EXTRA, "Ex"],
  [BTN.MISC, "0"],
];
const SCROLL_WORDS: [string, string][] = [
  ["two-finger", "-2fg"],
  ["edge", "-edge"],
  ["button", "-button"],
];
const CLICK_WORDS: [string, string][] = [
  ["button-areas", "-buttonareas"],
  ["clickfinger", "-clickfinger"],
];

const when = (condition: boolean, text: string): string => (condition ? text : "");
const hex = (value: number): string => (value === 0 ? "0" : `0x${value.toString(16)}`);

function abbreviate<T>(table: [T, string][], present: readonly T[] = []): string {
  return table.map(([item, letters]) => when(present.includes(item), letters)).join("");
}

function identity(info: DeviceInfo): string {
  const name = printable(info.name);
  // printf pads by bytes, not by characters.
  const padding = " ".repeat(Math.max(0, 33 - Buffer.byteLength(name)));
  const size =
    info.sizeMm && `  size ${fixed(info.sizeMm.width, 0)}x${fixed(info.sizeMm.height, 0)}mm`;
  return (
    `${name}${padding} ${printable(info.seat).padStart(5)} ${printable(info.logicalSeat).padStart(7)} ` +
    `group${String(info.group).padEnd(2)} cap:${abbreviate(CAPABILITY_LETTERS, info.capabilities)}` +
    (size ?? "") +
    when(info.capabilities.includes("touch"), ` ntouches ${info.touchCount}`)
  );
}

function settings({ defaults, choices, pad }: DeviceInfo): string {
  const scroll = abbreviate(SCROLL_WORDS, choices.scrollMethod);
  const click = abbreviate(CLICK_WORDS, choices.clickMethod);
  const toggle = (label: string, value: boolean | undefined): string =>
    value === undefined ? "" : ` ${label}-${value ? "on" : "off"}`;
  return (
    when("tap" in defaults, ` tap(dl ${defaults.tapDragLock === "off" ? "off" : "on"})`) +
    when("leftHanded" in defaults, " left") +
    when("naturalScroll" in defaults, " scroll-nat") +
    when("calibration" in defaults, " calib") +
    when(scroll !== "", ` scroll${scroll}`) +
    when(click !== "", ` click${click}`) +
    toggle("dwt", defaults.disableWhileTyping) +
    toggle("dwtp", defaults.disableWhileTrackpointing) +
    (pad
      ? ` buttons:${pad.buttons} strips:${pad.strips} rings:${pad.rings} mode groups:${pad.modeGroups.length}`
      : "")
  );
}

function toolAxes({ tool, axes }: { tool: TabletTool; axes: TabletAxes }): string {
  const has = (feature: TabletTool["features"][number]): boolean => tool.features.includes(feature);
  const axis = (name: TabletAxisName, value = axes[name], width = 0): string =>
    fixed(value, 2, width) + when(axes.changed.includes(name), "*");
  const verticalAxis = axes.distance === 0 ? "pressure" : "distance";
  return (
    `\t${axis("x", axes.xMm)}/${axis("y", axes.yMm)}` +
    when(has("tilt"), `\ttilt: ${axis("tiltX")}/${axis("tiltY")}`) +
    when(has("distance") || has("pressure"), `\t${verticalAxis}: ${axis(verticalAxis)}`) +
    when(has("rotation"), `\trotation: ${axis("rotation", axes.rotation, 6)}`) +
    when(has("slider"), `\tslider: ${axis("slider")}`) +
    when(has("wheel"), `\twheel: ${axis("wheel")} (${axes.wheelClicks})`) +
    when(has("size"), `\tsize: ${axis("sizeMajor")}/${axis("sizeMinor")}`)
  );
}

function proximity(event: InputEvent<"tablet-proximity">): string {
  const { type, serial, toolId, features, buttons } = event.tool;
  const state = event.inProximity
    ? `in \taxes:${abbreviate(FEATURE_LETTERS, features)}\tbtn:${abbreviate(BUTTON_LETTERS, buttons)}`
    : "out ";
  return `${toolAxes(event)}\t${type.padEnd(8)} (${hex(serial)}, id ${hex(toolId)}) proximity-${state}`;
}

function key(event: { code: number; pressed: boolean }, options: FormatOptions): string {
  const { code, name } = shownKey(event.code, options);
  return `${name ?? "???"} (${code}) ${pressWord(event.pressed)}`;
}

const scrollAxis = (axis: ScrollAxis | null): string =>
  axis ? `${fixed(axis.value)}/${fixed(axis.v120, 1)}*` : "0.00/0.0";
const pair = (x: number, y: number, width: number): string =>
  `${fixed(x, 2, width)}/${fixed(y, 2, width)}`;
/**
 * Formats a position as percentages. libinput scales before it divides, so it gets exact halves
 * where we get a rounding error. Dropping the last digits restores them.
 */
const percent = ({ x, y }: { x: number; y: number }, width: number): string =>
  pair(Number((x * 100).toPrecision(14)), Number((y * 100).toPrecision(14)), width);
const slot = (event: { slot: number; seatSlot: number }): string =>
  `${event.slot} (${event.seatSlot})`;
const touch = (event: InputEvent<"touch-down" | "touch-motion">): string =>
  `${slot(event)} ${percent(event, 5)} (${pair(event.xMm, event.yMm, 5)}mm)`;
const begin = (event: { fingers: number }): string => String(event.fingers);
const update = (event: InputEvent<"swipe-update" | "pinch-update">): string =>
  `${event.fingers} ${pair(event.dx, event.dy, 5)} ` +
  `(${pair(event.dxUnaccelerated, event.dyUnaccelerated, 5)} unaccelerated)`;
const end = (event: { fingers: number; cancelled: boolean }): string =>
  `${event.fingers}${when(event.cancelled, " cancelled")}`;
const padPosition = (event: InputEvent<"pad-ring" | "pad-strip">): string =>
  `${event.number} position ${fixed(event.position)} (source ${event.source}) (mode ${event.mode})`;

const DETAILS: FormatterTable<string> = {
  "device-added": ({ info }) => identity(info) + settings(info),
  "device-removed": ({ info }) => identity(info),
  key,
  "pointer-motion": (event) =>
    `${pair(event.dx, event.dy, 6)} ` +
    `(${signed(event.dxUnaccelerated, 2, 6)}/${signed(event.dyUnaccelerated, 2, 6)})`,
  "pointer-motion-absolute": (event) => percent(event, 6),
  "pointer-button": (event, options) => `${key(event, options)}, seat count: ${event.seatCount}`,
  scroll: (event) =>
    `vert ${scrollAxis(event.vertical)} horiz ${scrollAxis(event.horizontal)} (${event.source})`,
  "touch-down": touch,
  "touch-motion": touch,
  "touch-up": slot,
  "touch-cancel": slot,
  "touch-frame": () => "",
  "swipe-begin": begin,
  "swipe-update": update,
  "swipe-end": end,
  "pinch-begin": begin,
  "pinch-update": (event) =>
    `${update(event)} ${fixed(event.scale, 2, 5)} @ ${fixed(event.angleDelta, 2, 5)}`,
  "pinch-end": end,
  "hold-begin": begin,
  "hold-end": end,
  "tablet-proximity": proximity,
  "tablet-axis": toolAxes,
  "tablet-tip": (event) => `${toolAxes(event)} ${event.down ? "down" : "up"}`,
  "tablet-button": (event, options) => {
    const { code, name } = shownKey(event.code, options);
    return `${String(code).padStart(3)} (${name ?? "???"}) ${pressWord(event.pressed)}, seat count: ${event.seatCount}`;
  },
  "pad-button": (event) =>
    `${String(event.number).padStart(3)} ${pressWord(event.pressed)} (mode ${event.mode})` +
    when(event.togglesMode, " <mode toggle>"),
  "pad-ring": (event) => `ring ${padPosition(event)}`,
  "pad-strip": (event) => `strip ${padPosition(event)}`,
  "pad-dial": (event) => `dial ${event.number} delta ${fixed(event.v120)} (mode ${event.mode})`,
  "pad-key": key,
  switch: (event) => `switch ${event.switch} state ${Number(event.on)}`,
};

function libinputName(type: SeatEventType): string {
  return type
    .replace(/^key$/, "keyboard-key")
    .replace(/^scroll$/, "pointer-scroll")
    .replace(/^(?=swipe|pinch|hold)/, "gesture-")
    .replace(/^tablet/, "tablet-tool")
    .replace(/^pad/, "tablet-pad")
    .replace(/^switch$/, "switch-toggle")
    .replaceAll("-", "_")
    .toUpperCase();
}

export function libinputFormat(options: FormatOptions): Formatter {
  const stream = new StreamState();
  const names = new Map<SeatEventType, string>(
    (Object.keys(DETAILS) as EventType[]).map((type) => [type, libinputName(type)]),
  );
  let lastDevice: number | undefined;
  return (event) => {
    const mark = event.device === lastDevice ? " " : "-";
    lastDevice = event.device;
    const source = event.type === "scroll" ? `_${event.source.toUpperCase()}` : "";
    const kind = (names.get(event.type) ?? libinputName(event.type)) + source;
    const seconds = stream.secondsOf(event);
    const time = seconds === undefined ? "" : `${signed(seconds, 3, 6)}s\t`;
    const details = isSeatOnly(event)
      ? describeSeatEvent(event, options)
      : formatByType(DETAILS, event.type, event, options);
    return `${mark}${stream.nameOf(event).padEnd(7)}  ${kind.padEnd(23)} ${time}${details}`;
  };
}
