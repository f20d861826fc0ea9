import {
  IDENTITY,
  mapRectangle,
  ORIGIN,
  rectangleAt,
  type Matrix,
  type Rectangle,
} from "../geometry.js";
import { pixman, type Image } from "./addon.js";
import { Region } from "./region.js";

/** One thing in a frame, in that frame's pixels. */
export interface Drawable {
  /** The same from frame to frame. */
  readonly key: object;
  readonly box: Rectangle;
  /** Without it, the box is black. */
  readonly picture?: {
    readonly image: Image;
    readonly toFrame: Matrix;
    readonly toImage: Matrix;
    /** In the image's pixels: what its owner promises to be opaque. */
    readonly solid: readonly Rectangle[];
  };
}

export const whole = (image: Image): Region => Region.of([rectangleAt(ORIGIN, image)]);

/** Copies pixels to the same place, or from `from` on. */
export function copy(target: Image, clip: Region, source: Image, from = ORIGIN): void {
  pixman().draw(
    target,
    clip.boxes,
    source,
    from === ORIGIN ? IDENTITY : [1, 0, from.x, 0, 1, from.y],
    false,
  );
}

/** pixman counts in 16-bit pixels, and draws nothing, not even black, for a picture that leaves that range. */
function isDrawable({ toImage }: NonNullable<Drawable["picture"]>, box: Rectangle): boolean {
  const onlyMoves = toImage[0] === 1 && toImage[4] === 1;
  return (
    onlyMoves ||
    [...toImage, box.x + box.width, box.y + box.height].every((it) => Math.abs(it) < 2 ** 15 - 1)
  );
}

/** Repaints `damage`. The list runs from back to front, and what is covered is not drawn. */
export function paint(
  target: Image,
  drawables: readonly Drawable[],
  damage: Region,
  background: number,
): void {
  const blends: (() => void)[] = [];
  let open = damage;
  for (const { box, picture } of drawables.toReversed()) {
    const clip = open.intersect(Region.of([box]));
    if (clip.count === 0) continue;
    const isSolid = !picture || picture.image.opaque;
    const solid = isSolid
      ? clip
      : clip.intersect(Region.of(picture.solid.map((it) => mapRectangle(picture.toFrame, it))));
    open = open.subtract(solid);
    if (!picture || !isDrawable(picture, box)) {
      pixman().fill(target, solid.boxes, 0);
      continue;
    }
    const draw = (part: Region, blend: boolean): void => {
      if (part.count > 0) pixman().draw(target, part.boxes, picture.image, picture.toImage, blend);
    };
    draw(solid, false);
    if (!isSolid) blends.push(() => draw(clip.subtract(solid), true));
  }
  if (open.count > 0) pixman().fill(target, open.boxes, background);
  for (const blend of blends.reverse()) blend();
}
