import { fixed, shortName } from "../../events/index.js";
import { printable } from "../../system/index.js";
import { aspectOf } from "../contacts.js";
import type { Action, ActionKind, Point, Sketch, Stroke } from "./sketch.js";

const MARGIN = 24;
const SURFACE = { width: 640, maxHeight: 480 };
const WIDTH = SURFACE.width + 3 * MARGIN + 300;
const ROW = 19;
const MAX_LISTED = 40;
const INK = "#1f2430";
const GREY = "#8a909c";

/** Okabe and Ito's colours, which people with any common colour blindness can tell apart. */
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
const TELLING_FIRST: readonly ActionKind[] = [
  "swipe",
  "pinch",
  "scroll",
  "motion",
  "tap",
  "click",
  "hold",
];

type Projection = (point: Point) => [x: number, y: number];

const n = (value: number): string => String(Math.round(value * 10) / 10);

/** XML cannot hold control characters or noncharacters even as references. */
const escaped = (text: string): string =>
  printable(text)
    .replace(/[\ufffe\uffff\p{Cs}]/gu, "\ufffd")
    .replace(/[<>&"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

const text = (x: number, y: number, content: string, style = ""): string =>
  `<text x="${n(x)}" y="${n(y)}"${style && ` ${style}`}>${escaped(content)}</text>`;

const badge = (x: number, y: number, number: number, kind: ActionKind): string =>
  `<circle cx="${n(x)}" cy="${n(y)}" r="8.5" fill="${COLORS[kind]}" stroke="#fff"/>` +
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
      const path = [places[index - 1] ?? to, to].flat().map(n).join(" ");
      return `<path d="M${path}" stroke-width="${n(1 + 7 * (points[index]?.pressure ?? 0))}"/>`;
    });
    return `<g class="pen" stroke="${color}">${segments.join("")}</g>`;
  }
  const dashed =
    kind === undefined || kind === "hover" || kind === "cancelled" ? ' stroke-dasharray="2 5"' : "";
  const line = `<polyline points="${places.flat().map(n).join(" ")}" stroke-width="${kind === "hover" ? 1 : 2.5}"${dashed}/>`;
  const ring =
    kind === "hover"
      ? ""
      : `<circle cx="${n(x)}" cy="${n(y)}" r="${kind === "tap" ? 13 : 5}" stroke-width="2"/>`;
  // The arrowhead points along the last stretch that is long enough to have a direction.
  const [endX = 0, endY = 0] = places.at(-1) ?? [];
  const from = places.findLast(([atX, atY]) => Math.hypot(endX - atX, endY - atY) > 10);
  const turn = from && n((Math.atan2(endY - from[1], endX - from[0]) * 180) / Math.PI);
  const arrow =
    turn && kind !== "hover"
      ? `<path d="M-7-5 0 0-7 5" stroke-width="2.5" transform="translate(${n(endX)} ${n(endY)}) rotate(${turn})"/>`
      : "";
  return `<g class="${kind ?? "ignored"}" stroke="${color}">${line}${ring}${arrow}</g>`;
}

/** A device's own surface keeps its shape. A mouse's path is scaled to fit. */
function layOut({ info, relative, strokes }: Sketch): {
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
      ([min, max], it) => [Math.min(min, it[axis]), Math.max(max, it[axis])],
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

function drawSketch(sketch: Sketch, origin: number): { height: number; markup: string[] } {
  const { info, strokes, actions } = sketch;
  const size =
    info.sizeMm && !sketch.relative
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
      sketch.otherEvents === 0
        ? "No events."
        : `${sketch.otherEvents} events that have no place to be drawn.`;
    return { height: ROW, markup: [...markup, text(0, ROW, note, `fill="${GREY}"`)] };
  }

  const { width, height, project } = layOut(sketch);
  const kinds = strokes.map(
    (stroke) =>
      stroke.kind ??
      TELLING_FIRST.find((kind) => actions.some((it) => it.kind === kind && overlaps(stroke, it))),
  );
  const listed = actions.slice(0, MAX_LISTED);
  const taken: [number, number][] = [];
  const badges = listed.map((action, index) => {
    const anchor = action.at ?? strokes.find((stroke) => overlaps(stroke, action))?.points[0];
    if (!anchor) return "";
    const [anchorX, anchorY] = project(anchor);
    let x = anchorX - 14;
    const y = Math.max(10, anchorY - 16);
    while (x < 10 || taken.some(([atX, atY]) => Math.hypot(atX - x, atY - y) < 17)) x += 9;
    taken.push([x, y]);
    const dot = action.at
      ? `<circle cx="${n(anchorX)}" cy="${n(anchorY)}" r="3" fill="${COLORS[action.kind]}"/>`
      : "";
    return dot + badge(x, y, index + 1, action.kind);
  });
  const notes = [
    actions.length > listed.length && `and ${actions.length - listed.length} more`,
    kinds.includes(undefined) && "Grey: touches that libinput made nothing of",
    kinds.includes("hover") && "Grey: hovering. Width: pressure",
    sketch.truncated && "Too long: only the start is drawn",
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
    `<rect width="${n(width)}" height="${n(height)}" rx="8" fill="#f5f6f8" stroke="#c9cdd4"/>`,
    '<g fill="none" stroke-linecap="round" stroke-linejoin="round">',
    ...strokes.map((stroke, index) => drawStroke(stroke, kinds[index], project)),
    "</g>",
    ...badges,
    ...legend,
    "</g>",
  );
  return { height: 12 + Math.max(height, legend.length * ROW), markup };
}

/** One panel for each device, with its actions numbered and listed by their time since `origin`. */
export function drawSvg(title: string, sketches: readonly Sketch[], origin: number): string {
  let top = MARGIN + 12;
  const panels = sketches.flatMap((sketch) => {
    const { height, markup } = drawSketch(sketch, origin);
    const panel = [`<g transform="translate(${MARGIN} ${n(top)})">`, ...markup, "</g>"];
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
