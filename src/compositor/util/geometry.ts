import type { Matrix, Point, Rectangle } from "../../events/index.js";

export type { Matrix, Point, Rectangle };

/** A width and a height. Each use says whether they are in pixels or in layout coordinates. */
export interface Size {
  /** The extent from left to right. */
  readonly width: number;
  /** The extent from top to bottom. */
  readonly height: number;
}

/** Positions and sizes are clamped to this, so that their sums still fit 32 bits. */
export const MAX_COORDINATE = 2 ** 22;
export const ORIGIN: Point = { x: 0, y: 0 };
export const IDENTITY: Matrix = [1, 0, 0, 0, 1, 0];

export const clamp = (value: number, least: number, most: number): number =>
  Math.max(least, Math.min(value, most));

/** Clamps a coordinate that comes from a client. */
export const bounded = (value: number): number => clamp(value, -MAX_COORDINATE, MAX_COORDINATE);

/**
 * Makes a rectangle from a client's numbers. Clients use the largest integers to mean "everything".
 */
export function rectangle(x: number, y: number, width: number, height: number): Rectangle {
  const left = bounded(x);
  const top = bounded(y);
  return { x: left, y: top, width: bounded(x + width) - left, height: bounded(y + height) - top };
}

export const rectangleAt = ({ x, y }: Point, { width, height }: Size): Rectangle => ({
  x,
  y,
  width,
  height,
});
export const isEmpty = ({ width, height }: Size): boolean => width <= 0 || height <= 0;
export const sameSize = (a: Size, b: Size): boolean => a.width === b.width && a.height === b.height;
export const sameRectangle = (a: Rectangle, b: Rectangle): boolean =>
  a.x === b.x && a.y === b.y && sameSize(a, b);
export const plus = (a: Point, b: Point): Point => ({ x: a.x + b.x, y: a.y + b.y });
export const minus = (a: Point, b: Point): Point => ({ x: a.x - b.x, y: a.y - b.y });
export const centreOf = ({ x, y, width, height }: Rectangle): Point => ({
  x: x + width / 2,
  y: y + height / 2,
});

export const contains = (area: Rectangle, { x, y }: Point): boolean =>
  x >= area.x && y >= area.y && x < area.x + area.width && y < area.y + area.height;

export function intersection(a: Rectangle, b: Rectangle): Rectangle {
  const x = Math.max(a.x, b.x);
  const y = Math.max(a.y, b.y);
  return {
    x,
    y,
    width: Math.min(a.x + a.width, b.x + b.width) - x,
    height: Math.min(a.y + a.height, b.y + b.height) - y,
  };
}

export const overlaps = (a: Rectangle, b: Rectangle): boolean => !isEmpty(intersection(a, b));

export function hull(a: Rectangle, b: Rectangle): Rectangle {
  const x = Math.min(a.x, b.x);
  const y = Math.min(a.y, b.y);
  return {
    x,
    y,
    width: Math.max(a.x + a.width, b.x + b.width) - x,
    height: Math.max(a.y + a.height, b.y + b.height) - y,
  };
}

/**
 * Returns the corner at which `size` is centred in `area`, or aligned to its start if it does not
 * fit.
 */
export const centred = (size: Size, area: Rectangle): Point => ({
  x: area.x + Math.max(0, (area.width - size.width) >> 1),
  y: area.y + Math.max(0, (area.height - size.height) >> 1),
});

/** Moves `box` the least that puts it inside `area`, or to its start if it does not fit. */
export const movedInto = (box: Rectangle, area: Rectangle): Rectangle => ({
  ...box,
  x: clamp(box.x, area.x, area.x + area.width - box.width),
  y: clamp(box.y, area.y, area.y + area.height - box.height),
});

/** Returns the matrix that applies the first argument and then the second. */
export function compose([a, b, c, d, e, f]: Matrix, [g, h, i, j, k, l]: Matrix): Matrix {
  return [
    g * a + h * d,
    g * b + h * e,
    g * c + h * f + i,
    j * a + k * d,
    j * b + k * e,
    j * c + k * f + l,
  ];
}

export function invert([a, b, c, d, e, f]: Matrix): Matrix {
  const det = a * e - b * d;
  return [e / det, -b / det, (b * f - c * e) / det, -d / det, a / det, (c * d - a * f) / det];
}

/** Differences below this are floating-point error. */
export const EPSILON = 2 ** -20;

/** Rounds to a whole pixel. A half always goes up, so that neighbours agree on their common edge. */
export const nearestPixel = (edge: number): number => Math.round(edge + EPSILON);

const roundLow = (edge: number, margin?: number): number =>
  margin === undefined ? nearestPixel(edge) : Math.floor(edge - margin);
const roundHigh = (edge: number, margin?: number): number =>
  margin === undefined ? nearestPixel(edge) : Math.ceil(edge + margin);

/**
 * Maps a rectangle by a matrix that keeps its edges axis-aligned. The result is rounded to whole
 * pixels: outwards by `margin`, or without one to the nearest.
 */
export function mapRectangle(
  matrix: Matrix,
  { x, y, width, height }: Rectangle,
  margin?: number,
): Rectangle {
  const cornerX = matrix[0] * x + matrix[1] * y + matrix[2];
  const cornerY = matrix[3] * x + matrix[4] * y + matrix[5];
  const across = matrix[0] * width + matrix[1] * height;
  const down = matrix[3] * width + matrix[4] * height;
  const left = roundLow(cornerX + Math.min(across, 0), margin);
  const top = roundLow(cornerY + Math.min(down, 0), margin);
  return {
    x: left,
    y: top,
    width: roundHigh(cornerX + Math.max(across, 0), margin) - left,
    height: roundHigh(cornerY + Math.max(down, 0), margin) - top,
  };
}

export interface Edges {
  readonly top: boolean;
  readonly bottom: boolean;
  readonly left: boolean;
  readonly right: boolean;
}

/** Decodes a set of edges, which xdg-shell and the layer shell number alike. */
export const edgesOf = (mask: number): Edges => ({
  top: (mask & 1) > 0,
  bottom: (mask & 2) > 0,
  left: (mask & 4) > 0,
  right: (mask & 8) > 0,
});

const MAX_DAMAGE = 32;

/**
 * Adds to a list of damage. A long list is merged into its bounding box, which is cheaper to
 * repaint.
 */
export function addDamage(list: Rectangle[], damage: Rectangle): void {
  if (!isEmpty(damage) && list.push(damage) > MAX_DAMAGE)
    list.splice(0, Infinity, list.reduce(hull));
}
