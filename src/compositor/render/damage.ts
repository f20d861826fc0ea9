import {
  addDamage,
  intersection,
  mapRectangle,
  sameRectangle,
  type Rectangle,
} from "../util/geometry.js";
import type { Drawable } from "./paint.js";

function samePosition(a: Drawable, b: Drawable): boolean {
  if (a.colour !== b.colour) return false;
  if (!sameRectangle(a.box, b.box) || a.picture?.image.opaque !== b.picture?.image.opaque)
    return false;
  const [first, second] = [a.picture?.position, b.picture?.position];
  if (first === second || !first || !second) return first === second;
  return (
    first.toFrame.every((value, index) => value === second.toFrame[index]) &&
    (first.crop && second.crop
      ? sameRectangle(first.crop, second.crop)
      : first.crop === second.crop)
  );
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
    const drawable = this.last[this.ranks.get(key) ?? -1];
    if (!drawable?.picture) return;
    const { toFrame } = drawable.picture.position;
    // Filtering spreads a pixel over its neighbours.
    const across = Math.abs(toFrame[0] + toFrame[1]);
    const down = Math.abs(toFrame[3] + toFrame[4]);
    const margin = across === 1 && down === 1 ? 0 : Math.max(across, down, 1);
    areas.forEach((it) => this.add(intersection(mapRectangle(toFrame, it, margin), drawable.box)));
  }

  collect(drawables: readonly Drawable[]): Rectangle[] {
    const { damage } = this;
    if (drawables !== this.last) this.compare(drawables);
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
