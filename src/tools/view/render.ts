// Renders the live view as lines of text, using only characters that a Linux text console's font
// has.
import { fixed, shortName, shownKey } from "../../events/index.js";
import { printable } from "../../system/index.js";
import { aspectOf } from "../contacts.js";
import { table } from "../table.js";
import { SCREEN, type DeviceModel, type Point, type SeatModel, type Surface } from "./model.js";

interface RenderOptions {
  readonly columns: number;
  readonly rows: number;
  readonly color: boolean;
  readonly showKeycodes: boolean;
  /** The latest events and log messages, with control characters already escaped. */
  readonly recent: readonly string[];
}

interface Panel {
  readonly title: string;
  readonly surface: Surface;
  readonly aspect: number;
  readonly captions: readonly [string, string];
}

const MIN_PANEL_COLUMNS = 26;
const MAX_DEVICE_ROWS = 8;

/**
 * Pads or cuts text to a width. Wide characters are replaced, since they would push the next panel
 * out of line.
 */
const fit = (text: string, width: number, filler = " "): string =>
  printable(text)
    .replace(/[^ -\u052f\u2500-\u259f]/gu, "?")
    .slice(0, width)
    .padEnd(width, filler);

function drawPanel(
  { title, surface, aspect, captions }: Panel,
  columns: number,
  rows: number,
  color: boolean,
): string[] {
  // A character is about twice as tall as it is wide.
  const height = Math.max(2, Math.min(rows, Math.round((columns - 2) / aspect / 2)));
  const width = Math.min(
    columns - 2,
    Math.max(MIN_PANEL_COLUMNS - 2, Math.round(height * aspect * 2)),
  );
  const grid = Array.from({ length: height }, () => Array<string>(width).fill(" "));
  const cell = (value: number, cells: number): number =>
    Math.min(cells - 1, Math.max(0, Math.floor(value * cells)));
  const plot = ({ x, y }: Point, mark: string): void =>
    void grid[cell(y, height)]?.splice(cell(x, width), 1, mark);
  for (const point of surface.trail) plot(point, color ? "\x1b[36m·\x1b[0m" : "·");
  for (const [label, point] of surface.marks)
    plot(point, color ? `\x1b[1;7m${label}\x1b[0m` : label);
  return [
    `┌${fit(` ${title} `, width, "─")}┐`,
    ...grid.map((row) => `│${row.join("")}│`),
    `└${"─".repeat(width)}┘`,
    ...captions.map((caption) => fit(` ${caption}`, width + 2)),
  ];
}

function sideBySide(panels: readonly string[][]): string[] {
  const height = Math.max(0, ...panels.map((lines) => lines.length));
  return Array.from({ length: height }, (_, row) =>
    panels.map((lines) => lines[row] ?? " ".repeat(lines[0]?.length ?? 0)).join(" "),
  );
}

function devicePanel({ info, surface, pressure }: DeviceModel): Panel {
  const bar = (value: number): string => "█".repeat(Math.round(value * 10)).padEnd(10, "░");
  const isPen = info.capabilities.includes("tablet-tool");
  const first = isPen
    ? `pressure ${bar(Math.min(1, Math.max(0, pressure ?? 0)))} ${fixed(pressure ?? 0)}`
    : `fingers: ${surface.marks.size}`;
  return { title: info.name, surface, aspect: aspectOf(info), captions: [first, surface.status] };
}

function pointerPanel({ pointer, position, scroll }: SeatModel): Panel {
  const at = `at ${fixed(position.x * SCREEN.width, 0)}, ${fixed(position.y * SCREEN.height, 0)}`;
  const captions = [at, `scrolled ${fixed(scroll.x, 0)}, ${fixed(scroll.y, 0)}`] as const;
  return { title: "Pointer", surface: pointer, aspect: SCREEN.width / SCREEN.height, captions };
}

/** Returns at most `rows` lines. If there is too little room, the busiest devices are shown. */
export function renderView(model: SeatModel, options: RenderOptions): string[] {
  const { columns, rows, color } = options;
  const bold = (text: string): string => (color ? `\x1b[1m${text}\x1b[0m` : text);
  const all = [...model.devices.values()];
  const busiest = (devices: DeviceModel[], count: number): DeviceModel[] => {
    const chosen = devices.toSorted((a, b) => b.frames - a.frames).slice(0, count);
    return devices.filter((device) => chosen.includes(device));
  };

  const listed = busiest(all, Math.min(MAX_DEVICE_ROWS, Math.max(1, rows >> 2)));
  const nameWidth = Math.min(
    Math.max(8, columns - 30),
    Math.max(0, ...listed.map(({ info }) => info.name.length)),
  );
  const [heading = "", ...devices] = table([
    [
      "NODE",
      all.length > listed.length ? `NAME (${listed.length} of ${all.length})` : "NAME",
      "    RATE",
      " REPORTS",
    ],
    ...listed.map(({ info, rate, frames }) => [
      shortName(info),
      fit(info.name, nameWidth),
      (rate === undefined ? "-" : `${fixed(rate, 0)} Hz`).padStart(8),
      String(frames).padStart(8),
    ]),
  ]).map((line) => line.slice(0, columns));
  const held = (codes: Set<number>): string =>
    fit(
      [...codes].map((code) => shownKey(code, options).name ?? String(code)).join(" ") || "-",
      Math.max(0, columns - 9),
    ).trimEnd();
  const top = [
    bold(heading),
    ...devices,
    "",
    `${bold("Keys   ")}  ${held(model.keys)}`,
    `${bold("Buttons")}  ${held(model.buttons)}`,
    "",
  ];

  const has = (device: DeviceModel, ...wanted: string[]): boolean =>
    device.info.capabilities.some((it) => wanted.includes(it));
  const pointer = all.some((device) => has(device, "pointer")) ? [pointerPanel(model)] : [];
  const room = Math.max(1, Math.floor((columns + 1) / (MIN_PANEL_COLUMNS + 1)));
  const surfaces = busiest(
    all.filter((device) => has(device, "touchpad", "touch", "tablet-tool")),
    Math.max(1, room - pointer.length),
  );
  const panels = [...surfaces.map(devicePanel), ...pointer].slice(0, room);
  const panelColumns = Math.floor((columns + 1) / Math.max(1, panels.length)) - 1;
  const middle = sideBySide(
    panels.map((panel) =>
      drawPanel(panel, panelColumns, Math.min(16, rows - top.length - 8), color),
    ),
  );

  const spare = rows - top.length - middle.length - 1;
  const recent =
    spare > 0 ? ["", ...options.recent.slice(-spare).map((line) => line.slice(0, columns))] : [];
  return [...top, ...middle, ...recent].slice(0, rows);
}
