// Turns a list of pictures into a renderer's commands, skipping what is covered. The compositor's own
// fills and copies are here too, and depend on no renderer.
import { ORIGIN, rectangleAt, type Matrix, type Rectangle, type Size } from "../util/geometry.js";
import { pixman, type Image, type Pixels } from "./addon.js";
import type { DrawCommand, RenderCommand } from "./contract.js";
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
  readonly picture?: { readonly image: Pixels; readonly position: Position };
}

export const whole = (size: Size): Region => Region.box(rectangleAt(ORIGIN, size));

/** Fills `clip` with a colour, which is 0xRRGGBB. */
export function fill(target: Image, clip: Region, colour: number): void {
  if (clip.count > 0) pixman().fill(target, clip.boxes, colour);
}

/** Copies the pixels of `clip`, reading the source at an offset of `from`. */
export function copy(target: Image, clip: Region, source: Image, from = ORIGIN): void {
  if (clip.count > 0)
    pixman().draw(target, clip.boxes, source, [1, 0, from.x, 0, 1, from.y], false);
}

/**
 * pixman has 16-bit coordinates, and draws nothing, not even black, if a pixel beside the picture
 * maps outside that range. That takes a picture that is shrunk more than this many times.
 */
const MAX_SHRINKING = 4096;

const isDrawable = ({ toImage }: Position): boolean =>
  Math.abs(toImage[0] + toImage[1]) <= MAX_SHRINKING &&
  Math.abs(toImage[3] + toImage[4]) <= MAX_SHRINKING;

/** This opaque colour stands for a dmabuf that the renderer does not have. */
export const PLACEHOLDER = 0x404040;

/** Returns what the renderer draws a picture from, or undefined if it has nothing for it. */
export type SourceOf = (drawable: Drawable, image: Pixels) => DrawCommand["source"] | undefined;

/** Lists the commands that repaint `damage`. The drawables run from back to front. */
export function listCommands(
  frame: Size,
  drawables: readonly Drawable[],
  damage: Region,
  background: number,
  sourceOf: SourceOf,
): RenderCommand[] {
  const commands: RenderCommand[] = [];
  const blends: RenderCommand[] = [];
  const addFill = (clip: Region, colour: number): void => {
    if (clip.count > 0) commands.push({ kind: "fill", clip: clip.boxes, colour });
  };
  const budget = new DrawingBudget(frame);
  let uncovered = damage;
  for (let index = drawables.length - 1; index >= 0 && uncovered.count > 0; index--) {
    const drawable = drawables[index] as Drawable;
    const { owner, box, picture, colour = 0 } = drawable;
    if (budget.isSpent(owner)) continue;
    budget.chargeClipping(owner, uncovered);
    const clip = uncovered.intersect(Region.box(box));
    if (clip.count === 0) continue;
    const source = picture && sourceOf(drawable, picture.image);
    const solid = !source || picture.image.opaque ? clip : clip.intersect(picture.position.solid);
    uncovered = uncovered.subtract(solid);
    if (!source || !isDrawable(picture.position)) {
      addFill(solid, picture && !source ? PLACEHOLDER : colour);
      continue;
    }
    const { toImage: toSource, crop = rectangleAt(ORIGIN, source) } = picture.position;
    if (solid.count > 0)
      commands.push({ kind: "draw", clip: solid.boxes, source, crop, toSource, blend: false });
    const rest = solid === clip ? Region.EMPTY : clip.subtract(solid);
    if (rest.count === 0) continue;
    budget.chargeBlending(owner, rest, toSource);
    blends.push({ kind: "draw", clip: rest.boxes, source, crop, toSource, blend: true });
  }
  addFill(uncovered, background);
  return blends.length === 0 ? commands : commands.concat(blends.reverse());
}
