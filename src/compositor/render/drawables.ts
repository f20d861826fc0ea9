import { mapRectangle, overlaps, sameSize, type Matrix, type Size } from "../util/geometry.js";
import type { Output } from "../scene/output.js";
import type { Cursor } from "../scene/scene.js";
import type { Placement } from "../scene/view.js";
import type { Surface } from "../scene/surface.js";
import type { CursorTheme } from "./cursor-theme.js";
import type { Drawable } from "./paint.js";
import { locateImage, locateSurface, type Located } from "./position.js";

/** A cached position also holds its inputs, to detect when it is out of date. */
interface CachedPosition extends Located, Pick<Surface, "geometry" | "opaque"> {
  readonly size: Size;
  readonly outputToFrame: Matrix;
}

/** Turns what the scene shows into the pixels of one output's frame. */
export class Drawables {
  private readonly cache = new WeakMap<Placement, CachedPosition>();

  constructor(
    private readonly output: Output,
    private readonly cursors: CursorTheme,
  ) {}

  add(placements: readonly Placement[], into: Drawable[]): Drawable[] {
    const { area, toFrame } = this.output;
    placements.forEach((placement) => {
      const { surface, backdrop } = placement;
      if (backdrop && overlaps(backdrop, area))
        into.push({ key: placement.view, box: mapRectangle(toFrame, backdrop) });
      if (!surface.buffer || !overlaps(placement, area)) return;
      const { image } = surface.buffer;
      const { box, position } = this.cachedPosition(placement, image);
      into.push({ key: surface, owner: surface.client, box, picture: { image, position } });
    });
    return into;
  }

  addThemeCursor(cursor: Cursor, into: Drawable[]): void {
    const { scale, area } = this.output;
    const { image, hotspot } = this.cursors.at(scale);
    const place = {
      x: cursor.x - hotspot.x / scale,
      y: cursor.y - hotspot.y / scale,
      width: image.width / scale,
      height: image.height / scale,
    };
    if (!overlaps(place, area)) return;
    const { box, position } = locateImage(image, place, this.output.toFrame);
    into.push({ key: image, box, picture: { image, position } });
  }

  private cachedPosition(placement: Placement, size: Size): Located {
    const { geometry, opaque } = placement.surface;
    const outputToFrame = this.output.toFrame;
    const last = this.cache.get(placement);
    if (
      last?.outputToFrame === outputToFrame &&
      last.geometry === geometry &&
      last.opaque === opaque &&
      sameSize(last.size, size)
    )
      return last;
    const located = locateSurface(size, placement, outputToFrame);
    this.cache.set(placement, { ...located, geometry, opaque, size, outputToFrame });
    return located;
  }
}
