// Maps positions from 0 to 1 onto an EIS server's regions, outside which libei discards them.
import type { Point, Rectangle } from "../../events/index.js";
import { clampToUnit } from "../axes.js";

/** A region excludes its right and bottom edges. This step inside them survives a 32-bit float. */
const INSET = 1 / 64;

/** Returns the point at these fractions of the rectangle that encloses all the regions. */
export function scaleToRegions({ x, y }: Point, regions: readonly Rectangle[]): Point {
  const scale = (fraction: number, start: "x" | "y", size: "width" | "height"): number => {
    const first = Math.min(...regions.map((region) => region[start]));
    const end = Math.max(...regions.map((region) => region[start] + region[size]));
    return first + clampToUnit(fraction) * (end - first);
  };
  return { x: scale(x, "x", "width"), y: scale(y, "y", "height") };
}

/** Returns the point in the regions that is nearest to `point`, and its distance from it. */
export function nearestPoint(
  point: Point,
  regions: readonly Rectangle[],
): Point & { distance: number } {
  let nearest = { x: point.x, y: point.y, distance: Infinity };
  for (const region of regions) {
    const x = Math.min(Math.max(point.x, region.x), region.x + region.width - INSET);
    const y = Math.min(Math.max(point.y, region.y), region.y + region.height - INSET);
    const distance = Math.hypot(x - point.x, y - point.y);
    if (distance < nearest.distance) nearest = { x, y, distance };
  }
  return nearest;
}
