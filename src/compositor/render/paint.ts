// Paints a list of pictures into a frame with pixman, skipping what is covered.
import { ORIGIN, rectangleAt, type Matrix, type Rectangle } from "../util/geometry.js";
import { pixman, type Image } from "./addon.js";
import { DrawingBudget } from "./drawing-budget.js";
import { Region } from "./region.js";

/**
 * Describes where a picture lies in a frame. It stays valid when the picture's buffer is replaced.
 */
export interface Position {
  /** This maps the pixels of the whole image to the frame's. */
  readonly toFrame: Matrix;
  /** If this is set, only these pixels of the image are read, even by a filter at their edge. */
  readonly crop: Rectangle | undefined;
  /** This maps the frame's pixels to those of the cropped image. */
  readonly toImage: Matrix;
  /** This is the surface's opaque region, in the frame's pixels. */
  readonly solid: Region;
}

/** Describes one thing to draw, in the frame's pixels. */
export interface Drawable {
  /** This identifies it from frame to frame. */
  readonly key: object;
  /**
   * This client's drawing budget is charged for it. The compositor's own pictures have no owner.
   */
  readonly owner?: object;
  readonly box: Rectangle;
  /** Without a picture, the box is filled with this 0xRRGGBB, by default black. */
  readonly colour?: number;
  readonly picture?: { readonly image: Image; readonly position: Position };
}

export const whole = (image: Image): Region => Region.box(rectangleAt(ORIGIN, image));

/** Fills `clip` with a colour, which is 0xRRGGBB. */
export function fill(target: Image, clip: Region, colour: number): void {
  if (clip.count > 0) pixman().fill(target, clip.boxes, colour);
}

function draw(target: Image, clip: Region, source: Image, toSource: Matrix, blend = false): void {
  if (clip.count > 0) pixman().draw(target, clip.boxes, source, toSource, blend);
}

/** Copies the pixels of `clip`, reading the source at an offset of `from`. */
export function copy(target: Image, clip: Region, source: Image, from = ORIGIN): void {
  draw(target, clip, source, [1, 0, from.x, 0, 1, from.y]);
}

/**
 * pixman has 16-bit coordinates, and draws nothing, not even black, if a pixel beside the picture
 * maps outside that range. That takes a picture that is shrunk more than this many times.
 */
const MAX_SHRINKING = 4096;

const isDrawable = ({ toImage }: Position): boolean =>
  Math.abs(toImage[0] + toImage[1]) <= MAX_SHRINKING &&
  Math.abs(toImage[3] + toImage[4]) <= MAX_SHRINKING;

function cropped(image: Image, crop: Rectangle | undefined): Image {
  if (!crop) return image;
  const { x, y, width, height } = crop;
  return { ...image, offset: image.offset + y * image.stride + 4 * x, width, height };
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
  let uncovered = damage;
  for (let index = drawables.length - 1; index >= 0 && uncovered.count > 0; index--) {
    const { owner, box, picture, colour = 0 } = drawables[index] as Drawable;
    if (budget.isSpent(owner)) continue;
    budget.chargeClipping(owner, uncovered);
    const clip = uncovered.intersect(Region.box(box));
    if (clip.count === 0) continue;
    const solid = !picture || picture.image.opaque ? clip : clip.intersect(picture.position.solid);
    uncovered = uncovered.subtract(solid);
    if (!picture || !isDrawable(picture.position)) {
      fill(target, solid, colour);
      continue;
    }
    const { position } = picture;
    const image = cropped(picture.image, position.crop);
    draw(target, solid, image, position.toImage);
    if (solid === clip) continue;
    const rest = clip.subtract(solid);
    budget.chargeBlending(owner, rest, position.toImage);
    blends.push(() => draw(target, rest, image, position.toImage, true));
  }
  fill(target, uncovered, background);
  while (blends.length > 0) blends.pop()?.();
}
