// How a buffer lies on its surface: first its transform, then its scale, and then the viewport.
import { matrixOnto, OUTPUT_TRANSFORMS, type OutputTransform } from "../../seat/index.js";
import {
  compose,
  ORIGIN,
  rectangleAt,
  type Matrix,
  type Rectangle,
  type Size,
} from "../util/geometry.js";

export interface SurfaceGeometry {
  readonly scale: number;
  readonly transform: OutputTransform;
  /** This part of the buffer is shown. It is measured after the transform and the scale. */
  readonly source: Rectangle | null;
  /** The source is stretched to this size. */
  readonly destination: Size | null;
}

/** Returns a buffer's size after its transform and scale, which may be fractional. */
export function contentSize({ width, height }: Size, { scale, transform }: SurfaceGeometry): Size {
  const isTurned = OUTPUT_TRANSFORMS.indexOf(transform) % 2 === 1;
  return {
    width: (isTurned ? height : width) / scale,
    height: (isTurned ? width : height) / scale,
  };
}

export function surfaceSize(buffer: Size, geometry: SurfaceGeometry): Size {
  const { width, height } =
    geometry.destination ?? geometry.source ?? contentSize(buffer, geometry);
  return { width: Math.ceil(width), height: Math.ceil(height) };
}

/** Returns the matrix that maps a buffer's pixels to surface coordinates. */
export function bufferToSurface(buffer: Size, geometry: SurfaceGeometry): Matrix {
  const { source, transform } = geometry;
  const size = surfaceSize(buffer, geometry);
  if (!source) return matrixOnto(transform, buffer, rectangleAt(ORIGIN, size));
  const [across, down] = [size.width / source.width, size.height / source.height];
  return compose(
    matrixOnto(transform, buffer, rectangleAt(ORIGIN, contentSize(buffer, geometry))),
    [across, 0, -source.x * across, 0, down, -source.y * down],
  );
}
