import type { Cursor } from "../scene/scene.js";
import type { Surface } from "../scene/surface.js";
import { minus, type Point } from "../util/geometry.js";

/** The cursor that a client has chosen. Undefined means the theme's arrow, and null means none. */
export type CursorImage =
  | { readonly surface: Surface; readonly hotspot: Point }
  | { readonly surface?: undefined; readonly shape: string }
  | null
  | undefined;

/** Returns what the scene shows for a pointer or a tool at `position`. */
export function cursorAt(position: Point, image: CursorImage): Cursor | undefined {
  if (!image) return image === null ? undefined : position;
  if (image.surface) return { surface: image.surface, ...minus(position, image.hotspot) };
  return { shape: image.shape, x: position.x, y: position.y };
}

export const sameCursor = (a: Cursor | undefined, b: Cursor | undefined): boolean =>
  a?.x === b?.x && a?.y === b?.y && a?.surface === b?.surface && a?.shape === b?.shape;
