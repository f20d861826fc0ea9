import { matrixOnto } from "../../seat/index.js";
import {
  compose,
  invert,
  mapRectangle,
  ORIGIN,
  overlaps,
  rectangleAt,
  sameSize,
  type Matrix,
  type Rectangle,
  type Size,
} from "../util/geometry.js";
import type { Output } from "../scene/output.js";
import type { Cursor } from "../scene/scene.js";
import type { Placement } from "../scene/view.js";
import type { Surface } from "../scene/surface.js";
import type { CursorTheme } from "./cursor-theme.js";
import type { Drawable, Position } from "./paint.js";
import { Region } from "./region.js";

interface Located {
  readonly box: Rectangle;
  readonly position: Position;
}

/** A cached position also holds its inputs, to detect when it is out of date. */
interface CachedPosition extends Located, Pick<Surface, "transform" | "opaque"> {
  readonly size: Size;
  readonly outputToFrame: Matrix;
}

/** Rounds away floating-point error, because pixman takes its fast paths only on exact values. */
const roundMatrixEntry = (value: number, index: number): number =>
  index % 3 === 2 ? Math.round(value) : Math.round(value * 2 ** 20) / 2 ** 20;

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
    const { box, position } = this.locate(image, matrixOnto("normal", image, place), []);
    into.push({ key: image, box, picture: { image, position } });
  }

  private cachedPosition(placement: Placement, size: Size): Located {
    const { transform, opaque } = placement.surface;
    const outputToFrame = this.output.toFrame;
    const last = this.cache.get(placement);
    if (
      last?.outputToFrame === outputToFrame &&
      last.transform === transform &&
      last.opaque === opaque &&
      sameSize(last.size, size)
    )
      return last;
    const toImage = invert(matrixOnto(transform, size, rectangleAt(ORIGIN, placement)));
    const solid = opaque.rectangles.map((it) => mapRectangle(toImage, it));
    const located = this.locate(size, matrixOnto(transform, size, placement), solid);
    this.cache.set(placement, { ...located, transform, opaque, size, outputToFrame });
    return located;
  }

  /** Computes a picture's position in the frame. `solid` is in the picture's pixels. */
  private locate(size: Size, toLayout: Matrix, solid: readonly Rectangle[]): Located {
    const toFrame = compose(toLayout, this.output.toFrame).map(
      roundMatrixEntry,
    ) as unknown as Matrix;
    return {
      box: mapRectangle(toFrame, rectangleAt(ORIGIN, size)),
      position: {
        toFrame,
        toImage: invert(toFrame),
        solid: Region.of(solid.map((it) => mapRectangle(toFrame, it))),
      },
    };
  }
}
