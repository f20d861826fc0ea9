import type { Matrix, OutputInfo, Rectangle } from "../../events/index.js";
import { TsinputError } from "../../system/index.js";

/** Each takes a position on the panel to one in the picture, both from 0 to 1. */
const TRANSFORMS = {
  normal: [1, 0, 0, 0, 1, 0],
  "90": [0, -1, 1, 1, 0, 0],
  "180": [-1, 0, 1, 0, -1, 1],
  "270": [0, 1, 0, -1, 0, 1],
  flipped: [-1, 0, 1, 0, 1, 0],
  "flipped-90": [0, 1, 0, 1, 0, 0],
  "flipped-180": [1, 0, 0, 0, -1, 1],
  "flipped-270": [0, -1, 1, -1, 0, 1],
} satisfies Record<string, Matrix>;

/** As in Wayland's wl_output: with "90" the panel stands on what was its right edge. */
export type OutputTransform = keyof typeof TRANSFORMS;

export interface Output {
  readonly name: string;
  /** Its top left corner in the layout. By default 0. */
  readonly x?: number;
  readonly y?: number;
  /** The panel's pixels, before scale and transform. */
  readonly width: number;
  readonly height: number;
  readonly scale?: number;
  readonly transform?: OutputTransform;
}

/** In the order of wl_output's enum. */
export const OUTPUT_TRANSFORMS: readonly OutputTransform[] = [
  "normal",
  "90",
  "180",
  "270",
  "flipped",
  "flipped-90",
  "flipped-180",
  "flipped-270",
];

/** Takes the pixels of a panel or a buffer to the area that shows them. */
export function matrixOnto(
  transform: OutputTransform,
  { width, height }: Pick<Rectangle, "width" | "height">,
  area: Rectangle,
): Matrix {
  const [a, b, c, d, e, f] = TRANSFORMS[transform];
  const { x, y, width: w, height: h } = area;
  return [
    (a * w) / width,
    (b * w) / height,
    x + c * w,
    (d * h) / width,
    (e * h) / height,
    y + f * h,
  ];
}

const BUILT_IN = /^(eDP|LVDS|DSI)-/;

function place(output: Output): { area: Rectangle; info: OutputInfo } {
  const { name, x = 0, y = 0, width, height, scale = 1, transform = "normal" } = output;
  const refuse = (problem: string): never => {
    throw new TsinputError("INVALID_ARGUMENT", `The output ${JSON.stringify(name)} ${problem}.`);
  };
  if (![x, y, width, height, scale].every(Number.isFinite) || Math.min(width, height, scale) <= 0)
    refuse("needs numbers for x and y, and a width, height and scale above 0");
  if (!Object.hasOwn(TRANSFORMS, transform))
    refuse(`needs a transform among ${Object.keys(TRANSFORMS).join(", ")}`);
  const [w, h] =
    TRANSFORMS[transform][0] === 0
      ? [height / scale, width / scale]
      : [width / scale, height / scale];
  const area = { x, y, width: w, height: h };
  return { area, info: { width, height, toScene: matrixOnto(transform, output, area) } };
}

function boundsOf(areas: readonly Rectangle[]): Rectangle {
  if (areas.length === 0) return { x: 0, y: 0, width: 1, height: 1 };
  const x = Math.min(...areas.map((it) => it.x));
  const y = Math.min(...areas.map((it) => it.y));
  const width = Math.max(...areas.map((it) => it.x + it.width)) - x;
  return { x, y, width, height: Math.max(...areas.map((it) => it.y + it.height)) - y };
}

/** Where the outputs lie, in the one space of coordinates that a seat's events use. */
export class OutputLayout {
  readonly areas: readonly Rectangle[];
  readonly bounds: Rectangle;
  /** Where a touchscreen belongs if nothing says otherwise: the built-in panel, or the only one. */
  readonly touchOutput: string | undefined;
  private readonly infos: ReadonlyMap<string, OutputInfo>;

  constructor(outputs: readonly Output[]) {
    const placed = outputs.map((output) => ({ name: output.name, ...place(output) }));
    this.areas = placed.map(({ area }) => area);
    this.bounds = boundsOf(this.areas);
    this.infos = new Map(placed.map(({ name, info }) => [name, info]));
    if (this.infos.size < outputs.length)
      throw new TsinputError("INVALID_ARGUMENT", "Two outputs have the same name.");
    this.touchOutput = outputs.find(
      ({ name }) => outputs.length === 1 || BUILT_IN.test(name),
    )?.name;
  }

  info(name: string): OutputInfo | undefined {
    return this.infos.get(name);
  }
}
