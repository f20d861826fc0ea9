import { mapRectangle, sameRectangle, type Rectangle } from "../geometry.js";
import type { Drawable } from "./paint.js";
import { addDamage } from "./region.js";

function liesAlike(a: Drawable, b: Drawable): boolean {
  if (!sameRectangle(a.box, b.box) || a.picture?.image.opaque !== b.picture?.image.opaque)
    return false;
  return a.picture?.toFrame.every((value, index) => value === b.picture?.toFrame[index]) ?? true;
}

/** Finds what has changed by comparing each frame's list with the last, so no caller can forget to say. */
export class DamageTracker {
  private last = new Map<object, { readonly drawable: Drawable; readonly rank: number }>();
  private damage: Rectangle[] = [];

  add(area: Rectangle): void {
    addDamage(this.damage, area);
  }

  /** `areas` are in the pixels of the picture with that key. */
  addInside(key: object, areas: readonly Rectangle[]): void {
    const { toFrame } = this.last.get(key)?.drawable.picture ?? {};
    if (!toFrame) return;
    // Filtering spreads a pixel over its neighbours.
    const scale = Math.abs(toFrame[0] + toFrame[1]);
    for (const area of areas)
      this.add(mapRectangle(toFrame, area, scale === 1 ? 0 : Math.max(scale, 1)));
  }

  take(drawables: readonly Drawable[]): Rectangle[] {
    const { last } = this;
    let highest = -1;
    for (const drawable of drawables) {
      const before = last.get(drawable.key);
      if (before && before.rank > highest && liesAlike(before.drawable, drawable)) {
        highest = before.rank;
        last.delete(drawable.key);
      } else this.add(drawable.box);
    }
    for (const { drawable } of last.values()) this.add(drawable.box);
    this.last = new Map(drawables.map((drawable, rank) => [drawable.key, { drawable, rank }]));
    return this.damage.splice(0);
  }
}
