import { mapRectangle, sameRectangle, type Rectangle } from "../util/geometry.js";
import type { Drawable } from "./paint.js";
import { addDamage } from "./region.js";

function samePosition(a: Drawable, b: Drawable): boolean {
  if (!sameRectangle(a.box, b.box) || a.picture?.image.opaque !== b.picture?.image.opaque)
    return false;
  const first = a.picture?.position.toFrame;
  const second = b.picture?.position.toFrame;
  return first === second || first?.every((value, index) => value === second?.[index]) === true;
}

/**
 * Finds damage by comparing each frame's list with the last, so that no caller has to report a
 * move.
 */
export class DamageTracker {
  private last: readonly Drawable[] = [];
  /** This maps each key to its index in `last`. */
  private ranks = new Map<object, number>();
  private damage: Rectangle[] = [];

  add(area: Rectangle): void {
    addDamage(this.damage, area);
  }

  /** Adds a surface's own damage. `areas` are in the pixels of the picture with that key. */
  addInside(key: object, areas: readonly Rectangle[]): void {
    const toFrame = this.last[this.ranks.get(key) ?? -1]?.picture?.position.toFrame;
    if (!toFrame) return;
    // Filtering spreads a pixel over its neighbours.
    const scale = Math.abs(toFrame[0] + toFrame[1]);
    areas.forEach((it) =>
      this.add(mapRectangle(toFrame, it, scale === 1 ? 0 : Math.max(scale, 1))),
    );
  }

  collect(drawables: readonly Drawable[]): Rectangle[] {
    const { last, damage } = this;
    const isAsBefore = (it: Drawable, rank: number): boolean =>
      it.key === last[rank]?.key && samePosition(it, last[rank]);
    if (drawables.length !== last.length || !drawables.every(isAsBefore)) this.compare(drawables);
    this.last = drawables;
    this.damage = [];
    return damage;
  }

  private compare(drawables: readonly Drawable[]): void {
    const { last, ranks } = this;
    let highest = -1;
    for (const drawable of drawables) {
      const rank = ranks.get(drawable.key) ?? -1;
      if (rank > highest && samePosition(last[rank] as Drawable, drawable)) {
        highest = rank;
        ranks.delete(drawable.key);
      } else this.add(drawable.box);
    }
    for (const rank of ranks.values()) this.add((last[rank] as Drawable).box);
    this.ranks = new Map(drawables.map(({ key }, rank) => [key, rank]));
  }
}
