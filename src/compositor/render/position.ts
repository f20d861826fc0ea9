// Finds where a picture lies in a frame, in the terms that pixman draws by.
import { matrixOnto } from "../../seat/index.js";
import { bufferToSurface } from "../scene/surface-geometry.js";
import type { Placement } from "../scene/view.js";
import {
  clamp,
  compose,
  EPSILON,
  intersection,
  invert,
  isEmpty,
  mapRectangle,
  nearestPixel,
  ORIGIN,
  rectangleAt,
  type Matrix,
  type Point,
  type Rectangle,
  type Size,
} from "../util/geometry.js";
import type { Position } from "./paint.js";
import { Region } from "./region.js";

interface Located {
  readonly box: Rectangle;
  readonly position: Position;
}

const moveBy = ({ x, y }: Point): Matrix => [1, 0, x, 0, 1, y];

/** Rounds away floating-point error, because pixman takes its fast paths only on exact values. */
function rounded([a, b, c, d, e, f]: Matrix): Matrix {
  const exact = (value: number): number => Math.round(value / EPSILON) * EPSILON;
  return [exact(a), exact(b), nearestPixel(c), exact(d), exact(e), nearestPixel(f)];
}

/**
 * A client that draws for a fractional scale rounds its buffer's size. This returns a matrix that
 * copies such a buffer pixel for pixel, since stretching it by the remainder would blur it.
 */
function withoutRemainder(toFrame: Matrix, { width, height }: Size): Matrix {
  const [a, b, c, d, e, f] = toFrame;
  const fits = (scale: number, side: number): boolean =>
    nearestPixel(Math.abs(scale) * side) === side;
  if (!fits(a + d, width) || !fits(b + e, height)) return toFrame;
  return [Math.sign(a), Math.sign(b), c, Math.sign(d), Math.sign(e), f];
}

/** Returns the whole pixels of a buffer that a surface shows. There is always at least one. */
function cropOf(buffer: Size, toBuffer: Matrix, surface: Size): Rectangle {
  const { x, y, width, height } = mapRectangle(toBuffer, rectangleAt(ORIGIN, surface), -EPSILON);
  const [left, top] = [clamp(x, 0, buffer.width - 1), clamp(y, 0, buffer.height - 1)];
  return {
    x: left,
    y: top,
    width: clamp(width, 1, buffer.width - left),
    height: clamp(height, 1, buffer.height - top),
  };
}

/** Locates one of the compositor's own images, which fills `place` in the layout. */
export function locateImage(image: Size, place: Rectangle, outputToFrame: Matrix): Located {
  const toFrame = rounded(compose(matrixOnto("normal", image, place), outputToFrame));
  return {
    box: mapRectangle(toFrame, rectangleAt(ORIGIN, image)),
    position: { toFrame, crop: undefined, toImage: invert(toFrame), solid: Region.EMPTY },
  };
}

export function locateSurface(buffer: Size, placement: Placement, outputToFrame: Matrix): Located {
  const { geometry, opaque } = placement.surface;
  const toSurface = bufferToSurface(buffer, geometry);
  const toBuffer = invert(toSurface);
  const crop = geometry.source ? cropOf(buffer, toBuffer, placement) : undefined;
  const { x, y } = crop ?? ORIGIN;
  const exact = [toSurface, moveBy(placement), outputToFrame].reduce(compose, moveBy({ x, y }));
  const cropToFrame = rounded(
    geometry.destination ? withoutRemainder(exact, crop ?? buffer) : exact,
  );
  const toFrame = compose(moveBy({ x: -x, y: -y }), cropToFrame);
  const surfaceToFrame = compose(toBuffer, toFrame);
  const all = rectangleAt(ORIGIN, placement);
  const solid = opaque.rectangles
    .map((it) => intersection(it, all))
    .filter((it) => !isEmpty(it))
    .map((it) => mapRectangle(surfaceToFrame, it));
  const image = mapRectangle(toFrame, crop ?? rectangleAt(ORIGIN, buffer));
  return {
    box: crop ? intersection(image, mapRectangle(surfaceToFrame, all)) : image,
    position: { toFrame, crop, toImage: invert(cropToFrame), solid: Region.of(solid) },
  };
}
