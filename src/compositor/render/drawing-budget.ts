// Bounds the work of one frame, so that no client can stall the compositor with its surfaces.
// Surfaces are charged from front to back, so the ones that are left out are the most covered.
import type { Matrix, Size } from "../util/geometry.js";
import type { Region } from "./region.js";

/** One client may blend this many whole frames, but never less than `LEAST_PIXELS`. */
const FRAMES_PER_CLIENT = 6;
const LEAST_PIXELS = 12_000_000;
/** All clients together get this many times the budget of one. */
const SHARED_FACTOR = 2;
/** Clipping against one more rectangle takes about as long as blending this many pixels. */
const PIXELS_PER_RECTANGLE = 128;
/** A pixel that is scaled or rotated takes about this many times as long as one that is only moved. */
const TRANSFORM_FACTOR = 3;

export class DrawingBudget {
  private readonly limit: number;
  private readonly spent = new Map<object, number>();
  private total = 0;

  constructor({ width, height }: Size) {
    this.limit = Math.max(LEAST_PIXELS, FRAMES_PER_CLIENT * width * height);
  }

  isSpent(owner: object | undefined): boolean {
    if (!owner) return false;
    return (this.spent.get(owner) ?? 0) >= this.limit || this.total >= SHARED_FACTOR * this.limit;
  }

  chargeClipping(owner: object | undefined, uncovered: Region): void {
    this.charge(owner, PIXELS_PER_RECTANGLE * uncovered.count);
  }

  chargeBlending(owner: object | undefined, region: Region, toImage: Matrix): void {
    const factor = toImage[0] === 1 && toImage[4] === 1 ? 1 : TRANSFORM_FACTOR;
    this.charge(owner, factor * region.area + PIXELS_PER_RECTANGLE * region.count);
  }

  private charge(owner: object | undefined, pixels: number): void {
    if (owner) this.spent.set(owner, (this.spent.get(owner) ?? 0) + pixels);
    this.total += pixels;
  }
}
