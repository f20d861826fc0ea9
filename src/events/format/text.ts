// Prints events for people to read. This format may change between releases, so scripts use JSON.
import { printable } from "../../system/index.js";
import type { DeviceInfo } from "../device-info.js";
import type { InputEvent, ScrollAxis, TabletAxes, TabletTool } from "../event-types.js";
import { isSeatOnly } from "../seat-events.js";
import { describeSeatEvent, describeSymbols } from "./seat.js";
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

const DIM = 2;
/** Maps the first word of an event's type to the ANSI SGR code that colours it. */
const COLORS: Readonly<Record<string, number>> = {
  device: 1,
  key: 33,
  pointer: 36,
  scroll: 34,
  touch: 32,
  swipe: 35,
  pinch: 35,
  hold: 35,
  tablet: 31,
  pad: 31,
  switch: 33,
  binding: 1,
};

const join = (...parts: (string | false | null)[]): string => parts.filter(Boolean).join("  ");

function device({ name, capabilities, sizeMm }: DeviceInfo): string {
  const size = sizeMm && `${fixed(sizeMm.width, 0)}×${fixed(sizeMm.height, 0)} mm`;
  return join(printable(name), `[${capabilities.join(", ")}]`, size);
}

function press(event: { code: number; pressed: boolean }, options: FormatOptions): string {
  const { code, name } = shownKey(event.code, options);
  return `${pressWord(event.pressed).padEnd(8)}  ${name ?? "unnamed"}${code < 0 ? "" : ` (${code})`}`;
}

function scrollAxis(label: string, axis: ScrollAxis | null): string | null {
  if (!axis) return null;
  if (axis.stop) return `${label} stop`;
  return `${label} ${signed(axis.value, 2, 7)}${axis.v120 === 0 ? "" : ` (${signed(axis.v120, 0)}/120)`}`;
}

const delta = (event: InputEvent<"pointer-motion" | "swipe-update" | "pinch-update">): string =>
  `dx ${signed(event.dx, 2, 7)}  dy ${signed(event.dy, 2, 7)}`;
const percent = (position: { x: number; y: number }): string =>
  `x ${fixed(position.x * 100, 2, 6)}%  y ${fixed(position.y * 100, 2, 6)}%`;
const slot = (event: { slot: number }): string => `slot ${event.slot}`;
const touch = (event: InputEvent<"touch-down" | "touch-motion">): string =>
  join(slot(event), percent(event));
const fingers = (event: { fingers: number; cancelled?: boolean }): string =>
  join(
    `${event.fingers} finger${event.fingers === 1 ? "" : "s"}`,
    event.cancelled === true && "cancelled",
  );
const padControl = (event: { number: number; mode: number }, what: string): string =>
  join(`number ${event.number}`, what, `mode ${event.mode}`);
const padPosition = (event: InputEvent<"pad-ring" | "pad-strip">): string =>
  padControl(event, event.position < 0 ? "lifted" : `position ${fixed(event.position, 2, 6)}`);

function tool(
  { tool: { type, features }, axes }: { tool: TabletTool; axes: TabletAxes },
  state = "",
): string {
  return join(
    `${type} ${state.padEnd(4)}`,
    `x ${fixed(axes.xMm, 2, 6)} mm  y ${fixed(axes.yMm, 2, 6)} mm`,
    features.includes("pressure") && `pressure ${fixed(axes.pressure)}`,
    features.includes("distance") && `distance ${fixed(axes.distance)}`,
    features.includes("tilt") && `tilt ${signed(axes.tiltX, 0)}°/${signed(axes.tiltY, 0)}°`,
    features.includes("rotation") && `rotation ${fixed(axes.rotation, 0)}°`,
    features.includes("slider") && `slider ${signed(axes.slider)}`,
    features.includes("wheel") && `wheel ${signed(axes.wheel, 0)}°`,
    features.includes("size") && `size ${fixed(axes.sizeMajor, 1)}×${fixed(axes.sizeMinor, 1)} mm`,
  );
}

const DETAILS: FormatterTable<string> = {
  "device-added": ({ info }) => device(info),
  "device-removed": ({ info }) => printable(info.name),
  key: press,
  "pointer-motion": (event) =>
    `${delta(event)}  unaccelerated ${signed(event.dxUnaccelerated, 2, 7)} ${signed(event.dyUnaccelerated, 2, 7)}`,
  "pointer-motion-absolute": percent,
  "pointer-button": press,
  scroll: (event) =>
    join(
      event.source,
      scrollAxis("vertical", event.vertical),
      scrollAxis("horizontal", event.horizontal),
    ),
  "touch-down": touch,
  "touch-motion": touch,
  "touch-up": slot,
  "touch-cancel": slot,
  "touch-frame": () => "",
  "swipe-begin": fingers,
  "swipe-update": (event) => join(fingers(event), delta(event)),
  "swipe-end": fingers,
  "pinch-begin": fingers,
  "pinch-update": (event) =>
    join(
      fingers(event),
      delta(event),
      `scale ${fixed(event.scale)}`,
      `turn ${signed(event.angleDelta)}°`,
    ),
  "pinch-end": fingers,
  "hold-begin": fingers,
  "hold-end": fingers,
  "tablet-proximity": (event) => tool(event, event.inProximity ? "in" : "out"),
  "tablet-axis": (event) => tool(event),
  "tablet-tip": (event) => tool(event, event.down ? "down" : "up"),
  "tablet-button": press,
  "pad-button": (event) => padControl(event, pressWord(event.pressed).padEnd(8)),
  "pad-ring": padPosition,
  "pad-strip": padPosition,
  "pad-dial": (event) => padControl(event, `${signed(event.v120, 0)}/120`),
  "pad-key": press,
  switch: (event) => `${event.switch} ${event.on ? "on" : "off"}`,
};

export function textFormat(options: FormatOptions): Formatter {
  const stream = new StreamState();
  const colorize = (code: number | undefined, text: string): string =>
    options.color === true ? `\x1b[${code ?? 0}m${text}\x1b[0m` : text;
  return (event) => {
    const seconds = stream.secondsOf(event);
    const time = seconds === undefined ? "" : fixed(seconds, 3);
    const origin = colorize(DIM, `${time.padStart(8)}  ${stream.nameOf(event).padEnd(7)}`);
    const details = join(
      isSeatOnly(event)
        ? describeSeatEvent(event, options)
        : formatByType(DETAILS, event.type, event, options),
      describeSymbols(event, options),
    );
    const label = event.type === "pointer-motion-absolute" ? "pointer-absolute" : event.type;
    const type = colorize(COLORS[label.split("-", 1)[0] ?? ""], details ? label.padEnd(16) : label);
    return join(origin, type, details);
  };
}
