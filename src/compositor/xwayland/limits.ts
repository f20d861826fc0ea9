// What X clients may ask of the window manager. docs/xwayland.md lists the limits.
import { MAX_SIDE } from "../clients/limits.js";
import type { Scene } from "../scene/scene.js";
import { clamp, type Point, type Size } from "../util/geometry.js";

/** All X clients together may have this many windows mapped, and as many override-redirect ones. */
export const MAX_WINDOWS = 256;
const USUAL_SIDE_LIMIT = 4096;

/** Returns where the root window begins in the layout. X's pointer cannot go left of it or above it. */
export const rootOrigin = ({ outputs }: Scene): Point => ({
  x: Math.min(0, ...outputs.map(({ area }) => area.x)),
  y: Math.min(0, ...outputs.map(({ area }) => area.y)),
});

/** Returns the longest side that a client may ask for. Each pixel costs Xwayland several copies. */
export function sideLimit(scene: Scene): number {
  const { x, y } = rootOrigin(scene);
  const edges = scene.outputs.flatMap(({ area }) => [
    area.x + area.width - x,
    area.y + area.height - y,
  ]);
  return Math.min(MAX_SIDE, Math.max(USUAL_SIDE_LIMIT, ...edges));
}

export const limitSize = ({ width, height }: Size, limit: number): Size => ({
  width: clamp(width, 1, limit),
  height: clamp(height, 1, limit),
});

/** X has 16 bits for a coordinate. */
export const limitPosition = ({ x, y }: Point): Point => ({
  x: clamp(x, -0x8000, 0x7fff),
  y: clamp(y, -0x8000, 0x7fff),
});
