import { IDENTITY, ORIGIN, rectangleAt, type Matrix, type Rectangle } from "../util/geometry.js";
import { pixman, type Image } from "./addon.js";
import { DrawingBudget } from "./drawing-budget.js";
import { Region } from "./region.js";

/** Where a picture lies in a frame. It outlasts the picture's buffers. */
export interface Position {
  readonly toFrame: Matrix;
  readonly toImage: Matrix;
  /** In the frame's pixels: what its owner promises to be opaque. */
  readonly solid: Region;
}

/** One thing in a frame, in that frame's pixels. */
export interface Drawable {
  /** The same from frame to frame. */
  readonly key: object;
  /** The client whose drawing budget pays for it. The compositor's own pictures have none. */
  readonly owner?: object;
  readonly box: Rectangle;
  /** Without it, the box is black. */
  readonly picture?: { readonly image: Image; readonly position: Position };
}

export const whole = (image: Image): Region => Region.box(rectangleAt(ORIGIN, image));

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
function isDrawable({ toImage }: Position, box: Rectangle): boolean {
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
  const budget = new DrawingBudget(target);
  let open = damage;
  for (let index = drawables.length - 1; index >= 0 && open.count > 0; index--) {
    const { owner, box, picture } = drawables[index] as Drawable;
    if (budget.isSpent(owner)) continue;
    budget.chargeClipping(owner, open);
    const clip = open.intersect(Region.box(box));
    if (clip.count === 0) continue;
    const solid = !picture || picture.image.opaque ? clip : clip.intersect(picture.position.solid);
    open = open.subtract(solid);
    if (!picture || !isDrawable(picture.position, box)) {
      pixman().fill(target, solid.boxes, 0);
      continue;
    }
    const { image, position } = picture;
    if (solid.count > 0) pixman().draw(target, solid.boxes, image, position.toImage, false);
    const rest = solid === clip ? Region.EMPTY : clip.subtract(solid);
    budget.chargeBlending(owner, rest, position.toImage);
    if (rest.count > 0)
      blends.push(() => pixman().draw(target, rest.boxes, image, position.toImage, true));
  }
  if (open.count > 0) pixman().fill(target, open.boxes, background);
  while (blends.length > 0) blends.pop()?.();
}
