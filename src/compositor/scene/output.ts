import { matrixOnto, OUTPUT_TRANSFORMS, type OutputTransform } from "../../seat/index.js";
import { TsinputError } from "../../system/index.js";
import type { WlOutput } from "../../wayland/protocols/wayland.server.js";
import { ResourceList } from "../clients/resource-list.js";
import {
  IDENTITY,
  invert,
  MAX_COORDINATE,
  type Matrix,
  type Rectangle,
  type Size,
} from "../util/geometry.js";
import { MAX_SIDE } from "../clients/limits.js";
import { Signal } from "../util/signal.js";

/** These options describe one output. */
export interface OutputOptions {
  /**
   * The name has up to 64 letters, digits, dashes and underscores. On `kms` it selects a connector,
   * such as "eDP-1".
   */
  readonly name?: string;
  /**
   * This is the mode's width in pixels, before scale and transform. A real monitor uses its mode of
   * that size, if it has one.
   */
  readonly width?: number;
  /** This is the mode's height in pixels. */
  readonly height?: number;
  /** This is its left edge in the layout. By default it is placed to the right of the others. */
  readonly x?: number;
  /** This is its top edge in the layout. The default is 0. */
  readonly y?: number;
  /** The scale runs from 0.25 to 8, and may be fractional. The default is 1. */
  readonly scale?: number;
  /**
   * The transform rotates or flips it, as wl_output.transform does. On `kms` the default follows the
   * panel's orientation.
   */
  readonly transform?: OutputTransform;
  /** This is the refresh rate in hertz. The default is 60, or a real monitor's own choice. */
  readonly refresh?: number;
}

/** This is the current state of one output. */
export interface OutputState {
  /** The name is the one in wl_output.name. */
  readonly name: string;
  /** This is the mode's size in pixels, before scale and transform. */
  readonly mode: Size;
  /** This is the number of pixels in one unit of the layout. */
  readonly scale: number;
  /** The transform rotates or flips it, as wl_output.transform does. */
  readonly transform: OutputTransform;
  /** This is its position and size, in layout coordinates. */
  readonly area: Rectangle;
  /** This is the part of the area outside the layer surfaces' exclusive zones. */
  readonly usable: Rectangle;
}

export function checkOutput(options: OutputOptions): void {
  const refuse = (problem: string): never => {
    throw new TsinputError("INVALID_ARGUMENT", `An output's ${problem}.`);
  };
  const [whole, any] = [Number.isInteger, Number.isFinite];
  const ranges = [
    ["width", whole, 1, MAX_SIDE],
    ["height", whole, 1, MAX_SIDE],
    ["x", whole, -MAX_COORDINATE, MAX_COORDINATE],
    ["y", whole, -MAX_COORDINATE, MAX_COORDINATE],
    ["scale", any, 0.25, 8],
    ["refresh", any, 1, 1000],
  ] as const;
  for (const [field, isNumber, least, most] of ranges) {
    const value = options[field];
    if (value !== undefined && !(isNumber(value) && value >= least && value <= most))
      refuse(
        `${field} must be a ${isNumber === whole ? "whole " : ""}number from ${least} to ${most}, not ${value}`,
      );
  }
  const { name, transform } = options;
  if (transform !== undefined && !OUTPUT_TRANSFORMS.includes(transform))
    refuse(`transform must be one of ${OUTPUT_TRANSFORMS.join(", ")}`);
  if (name !== undefined && !/^[\w-]{1,64}$/.test(name))
    refuse("name must be letters, digits and dashes");
}

export class Output implements OutputState {
  mode: Size = { width: 1, height: 1 };
  refresh = 60;
  scale = 1;
  transform: OutputTransform = "normal";
  area: Rectangle = { x: 0, y: 0, ...this.mode };
  usable = this.area;
  /** This maps layout coordinates to the frame's pixels. */
  toFrame: Matrix = IDENTITY;
  present = true;
  /** While this is false, the output keeps its place in the layout but shows nothing. */
  powered = true;
  readonly objects = new ResourceList<WlOutput>();
  readonly changed = new Signal();
  readonly removed = new Signal();

  constructor(
    readonly name: string,
    readonly millimetres: Size,
  ) {}

  place(mode: Size, x: number, { y = 0, scale = 1, transform = "normal" }: OutputOptions): void {
    const sides = [mode.width, mode.height].map((side) => side / scale);
    const [width = 1, height = 1] =
      OUTPUT_TRANSFORMS.indexOf(transform) % 2 === 1 ? sides.reverse() : sides;
    Object.assign(this, { mode: { width: mode.width, height: mode.height }, scale, transform });
    this.area = { x, y, width: Math.ceil(width), height: Math.ceil(height) };
    this.toFrame = invert(matrixOnto(transform, mode, { x, y, width, height }));
  }
}
