import type { Matrix, OutputInfo, Rectangle } from "../../events/index.js";
import { TsinputError } from "../../system/index.js";

/** Each matrix maps a position on the physical panel to one in the picture, both from 0 to 1. */
const TRANSFORMS = {
  normal: [1, 0, 0, 0, 1, 0],
  "90": [0, -1, 1, 1, 0, 0],
  "180": [-1, 0, 1, 0, -1, 1],
  "270": [0, 1, 0, -1, 0, 1],
  flipped: [-1, 0, 1, 0, 1, 0],
  "flipped-90": [0, 1, 0, 1, 0, 0],
  "flipped-180": [1, 0, 0, 0, -1, 1],
  "flipped-270": [0, -1, 1, -1, 0, 1],
} satisfies Record<OutputTransform, Matrix>;

/** A `wl_output.transform` by name. With "90" the panel stands on what was its right edge. */
export type OutputTransform =
  "normal" | "90" | "180" | "270" | "flipped" | "flipped-90" | "flipped-180" | "flipped-270";

/** A monitor and its place in the output layout. */
export interface Output {
  /** A unique name, such as "eDP-1", by which device rules refer to the output. */
  readonly name: string;
  /** The left edge in the layout. The default is 0. */
  readonly x?: number;
  /** The top edge in the layout. The default is 0. */
  readonly y?: number;
  /** The mode's width in pixels, before scale and transform. */
  readonly width: number;
  /** The mode's height in pixels, before scale and transform. */
  readonly height: number;
  /** The pixels per unit of the layout. The default is 1. */
  readonly scale?: number;
  /** How the output is rotated or flipped. The default is "normal". */
  readonly transform?: OutputTransform;
}

/** The transforms, indexed by their value in `wl_output.transform`. */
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

/**
 * Returns the matrix that maps the pixels of an output or a buffer onto the area that shows them.
 */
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

interface Placement {
  readonly area: Rectangle;
  readonly info: OutputInfo;
}

function placeOutput(output: Output): Placement {
  const { name, x = 0, y = 0, width, height, scale = 1, transform = "normal" } = output;
  const fail = (problem: string): never => {
    throw new TsinputError("INVALID_ARGUMENT", `The output ${JSON.stringify(name)} ${problem}.`);
  };
  if (![x, y, width, height, scale].every(Number.isFinite) || Math.min(width, height, scale) <= 0)
    fail("needs numbers for x and y, and a width, height and scale above 0");
  if (!Object.hasOwn(TRANSFORMS, transform))
    fail(`needs a transform among ${Object.keys(TRANSFORMS).join(", ")}`);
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

/** The outputs' places in the coordinate space of a seat's events. */
export class OutputLayout {
  readonly areas: readonly Rectangle[];
  readonly bounds: Rectangle;
  /**
   * The output for a touchscreen that nothing else maps: the built-in panel, or the only output.
   */
  readonly touchOutput: string | undefined;
  private readonly placements: ReadonlyMap<string | null, Placement>;

  constructor(outputs: readonly Output[]) {
    const placed = outputs.map((output) => ({ name: output.name, ...placeOutput(output) }));
    this.areas = placed.map(({ area }) => area);
    this.bounds = boundsOf(this.areas);
    this.placements = new Map(placed.map((it) => [it.name, it]));
    if (this.placements.size < outputs.length)
      throw new TsinputError("INVALID_ARGUMENT", "Two outputs have the same name.");
    this.touchOutput = outputs.find(
      ({ name }) => outputs.length === 1 || BUILT_IN.test(name),
    )?.name;
  }

  info(name: string): OutputInfo | undefined {
    return this.placements.get(name)?.info;
  }

  placementOf(name: string | null): Placement | undefined {
    return this.placements.get(name);
  }
}
