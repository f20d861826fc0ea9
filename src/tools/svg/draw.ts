// Draws the devices' traces as the SVG picture of `tsinput replay --svg`.
import { fixed, shortName } from "../../events/index.js";
import { printable } from "../../system/index.js";
import { aspectOf } from "../contacts.js";
import type { Action, ActionKind, Point, DeviceTrace, Stroke } from "./device-trace.js";

const MARGIN = 24;
const SURFACE = { width: 640, maxHeight: 480 };
const WIDTH = SURFACE.width + 3 * MARGIN + 300;
const ROW = 19;
const MAX_LISTED = 40;
const INK = "#1f2430";
const GREY = "#8a909c";

/** Okabe and Ito's palette, which people with any common colour blindness can tell apart. */
const COLORS: Readonly<Record<ActionKind, string>> = {
  motion: "#0072b2",
  touch: "#0072b2",
  scroll: "#009e73",
  swipe: "#d55e00",
  pinch: "#cc79a7",
  hold: "#56b4e9",
  tap: "#e69f00",
  click: INK,
  cancelled: "#d55e00",
  pen: "#0072b2",
  hover: GREY,
};
/** A stroke that took part in several actions gets the colour of the first of these. */
const COLOR_PRIORITY: readonly ActionKind[] = [
  "swipe",
  "pinch",
  "scroll",
  "motion",
  "tap",
  "click",
  "hold",
];

type Projection = (point: Point) => [x: number, y: number];

const decimal = (value: number): string => String(Math.round(value * 10) / 10);

/**
 * Escapes text for XML, which cannot hold control characters or noncharacters even as references.
 */
const escaped = (text: string): string =>
  printable(text)
    .replace(/[\ufffe\uffff\p{Cs}]/gu, "\ufffd")
    .replace(/[<>&"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

const text = (x: number, y: number, content: string, style = ""): string =>
  `<text x="${decimal(x)}" y="${decimal(y)}"${style && ` ${style}`}>${escaped(content)}</text>`;

const badge = (x: number, y: number, number: number, kind: ActionKind): string =>
  `<circle cx="${decimal(x)}" cy="${decimal(y)}" r="8.5" fill="${COLORS[kind]}" stroke="#fff"/>` +
  text(
    x,
    y + 3.5,
    String(number),
    'fill="#fff" font-size="10" font-weight="bold" text-anchor="middle"',
  );

const overlaps = (a: Stroke, b: Action): boolean => a.start <= b.end && b.start <= a.end;

function drawStroke({ points }: Stroke, kind: ActionKind | undefined, project: Projection): string {
  const color = kind ? COLORS[kind] : GREY;
  const places = points.map(project);
  const [x = 0, y = 0] = places[0] ?? [];
  if (kind === "pen") {
    const segments = places.map((to, index) => {
      const path = [places[index - 1] ?? to, to].flat().map(decimal).join(" ");
      return `<path d="M${path}" stroke-width="${decimal(1 + 7 * (points[index]?.pressure ?? 0))}"/>`;
    });
    return `<g class="pen" stroke="${color}">${segments.join("")}</g>`;
  }
  const dashed =
    kind === undefined || kind === "hover" || kind === "cancelled" ? ' stroke-dasharray="2 5"' : "";
  const line = `<polyline points="${places.flat().map(decimal).join(" ")}" stroke-width="${kind === "hover" ? 1 : 2.5}"${dashed}/>`;
  const startMark =
    kind === "hover"
      ? ""
      : `<circle cx="${decimal(x)}" cy="${decimal(y)}" r="${kind === "tap" ? 13 : 5}" stroke-width="2"/>`;
  // The arrowhead points along the last stretch that is long enough to have a direction.
  const [endX = 0, endY = 0] = places.at(-1) ?? [];
  const from = places.findLast(([atX, atY]) => Math.hypot(endX - atX, endY - atY) > 10);
  const turn = from && decimal((Math.atan2(endY - from[1], endX - from[0]) * 180) / Math.PI);
  const arrow =
    turn && kind !== "hover"
      ? `<path d="M-7-5 0 0-7 5" stroke-width="2.5" transform="translate(${decimal(endX)} ${decimal(endY)}) rotate(${turn})"/>`
      : "";
  return `<g class="${kind ?? "ignored"}" stroke="${color}">${line}${startMark}${arrow}</g>`;
}

/** Sizes a device's panel. A touch surface keeps its shape, and a mouse's path is scaled to fit. */
function layOut({ info, relative, strokes }: DeviceTrace): {
  width: number;
  height: number;
  project: Projection;
} {
  if (!relative) {
    const height = Math.min(SURFACE.maxHeight, SURFACE.width / aspectOf(info));
    const width = height * aspectOf(info);
    const within = (value: number): number => Math.min(1.02, Math.max(-0.02, value));
    return { width, height, project: ({ x, y }) => [within(x) * width, within(y) * height] };
  }
  const points = strokes.flatMap((stroke) => stroke.points);
  const extent = (axis: "x" | "y"): [middle: number, span: number] => {
    const [low, high] = points.reduce<[number, number]>(
      ([min, max], point) => [Math.min(min, point[axis]), Math.max(max, point[axis])],
      [0, 0],
    );
    return [(low + high) / 2, high - low];
  };
  const [[middleX, spanX], [middleY, spanY]] = [extent("x"), extent("y")];
  const { width } = SURFACE;
  const scale = Math.min(8, (width - 80) / spanX, (SURFACE.maxHeight - 80) / spanY);
  const height = Math.max(120, spanY * scale + 80);
  return {
    width,
    height,
    project: ({ x, y }) => [width / 2 + (x - middleX) * scale, height / 2 + (y - middleY) * scale],
  };
}

function drawTrace(trace: DeviceTrace, origin: number): { height: number; markup: string[] } {
  const { info, strokes, actions } = trace;
  const size =
    info.sizeMm && !trace.relative
      ? `, ${fixed(info.sizeMm.width, 0)}×${fixed(info.sizeMm.height, 0)} mm`
      : "";
  const markup = [
    text(
      0,
      0,
      `${info.name.slice(0, 70)} (${shortName(info)}${size})`,
      'font-size="15" font-weight="bold"',
    ),
  ];
  if (strokes.length + actions.length === 0) {
    const note =
      trace.otherEvents === 0
        ? "No events."
        : `${trace.otherEvents} events that have no place to be drawn.`;
    return { height: ROW, markup: [...markup, text(0, ROW, note, `fill="${GREY}"`)] };
  }

  const { width, height, project } = layOut(trace);
  const kinds = strokes.map(
    (stroke) =>
      stroke.kind ??
      COLOR_PRIORITY.find((kind) => actions.some((it) => it.kind === kind && overlaps(stroke, it))),
  );
  const listed = actions.slice(0, MAX_LISTED);
  const badgePositions: [number, number][] = [];
  const badges = listed.map((action, index) => {
    const anchor = action.at ?? strokes.find((stroke) => overlaps(stroke, action))?.points[0];
    if (!anchor) return "";
    const [anchorX, anchorY] = project(anchor);
    let x = anchorX - 14;
    const y = Math.max(10, anchorY - 16);
    while (x < 10 || badgePositions.some(([atX, atY]) => Math.hypot(atX - x, atY - y) < 17)) x += 9;
    badgePositions.push([x, y]);
    const dot = action.at
      ? `<circle cx="${decimal(anchorX)}" cy="${decimal(anchorY)}" r="3" fill="${COLORS[action.kind]}"/>`
      : "";
    return dot + badge(x, y, index + 1, action.kind);
  });
  const notes = [
    actions.length > listed.length && `and ${actions.length - listed.length} more`,
    kinds.includes(undefined) && "Grey: touches that libinput made nothing of",
    kinds.includes("hover") && "Grey: hovering. Width: pressure",
    trace.truncated && "Too long: only the start is drawn",
  ].filter((note) => note !== false);
  const left = SURFACE.width + MARGIN;
  const legend = [
    ...listed.map(
      ({ kind, label, start }, index) =>
        badge(left + 9, 9 + index * ROW, index + 1, kind) +
        text(
          left + 80,
          13 + index * ROW,
          `${fixed((start - origin) / 1e6)} s`,
          `fill="${GREY}" text-anchor="end"`,
        ) +
        text(left + 90, 13 + index * ROW, label),
    ),
    ...notes.map((note, index) =>
      text(left, 16 + (listed.length + index) * ROW, note, `fill="${GREY}"`),
    ),
  ];
  markup.push(
    '<g transform="translate(0 12)">',
    `<rect width="${decimal(width)}" height="${decimal(height)}" rx="8" fill="#f5f6f8" stroke="#c9cdd4"/>`,
    '<g fill="none" stroke-linecap="round" stroke-linejoin="round">',
    ...strokes.map((stroke, index) => drawStroke(stroke, kinds[index], project)),
    "</g>",
    ...badges,
    ...legend,
    "</g>",
  );
  return { height: 12 + Math.max(height, legend.length * ROW), markup };
}

/**
 * Draws a panel for each device, with its actions numbered and listed by their time since `origin`.
 */
export function drawSvg(title: string, traces: readonly DeviceTrace[], origin: number): string {
  let top = MARGIN + 12;
  const panels = traces.flatMap((trace) => {
    const { height, markup } = drawTrace(trace, origin);
    const panel = [`<g transform="translate(${MARGIN} ${decimal(top)})">`, ...markup, "</g>"];
    top += height + MARGIN + 16;
    return panel;
  });
  const height = Math.ceil(top - 16);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="13" fill="${INK}">`,
    `<title>${escaped(title)}</title>`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...panels,
    "</svg>\n",
  ].join("\n");
}
