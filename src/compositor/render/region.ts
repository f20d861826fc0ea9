import { hull, isEmpty, type Point, type Rectangle } from "../geometry.js";
import { pixman, type Boxes } from "./addon.js";

/** A set of pixels. It never changes. */
export class Region {
  static readonly EMPTY = new Region(new Int32Array());

  private constructor(readonly boxes: Boxes) {}

  static of(rectangles: readonly Rectangle[]): Region {
    const edges = rectangles.flatMap((it) =>
      isEmpty(it) ? [] : [it.x, it.y, it.x + it.width, it.y + it.height],
    );
    const boxes = Int32Array.from(edges);
    return new Region(edges.length > 4 ? pixman().unite(boxes, Region.EMPTY.boxes) : boxes);
  }

  get count(): number {
    return this.boxes.length / 4;
  }

  get rectangles(): Rectangle[] {
    return Array.from({ length: this.count }, (_, index) => {
      const [x = 0, y = 0, right = 0, bottom = 0] = this.boxes.subarray(4 * index, 4 * index + 4);
      return { x, y, width: right - x, height: bottom - y };
    });
  }

  unite(other: Region): Region {
    if (this.count === 0 || other.count === 0) return this.count === 0 ? other : this;
    return new Region(pixman().unite(this.boxes, other.boxes));
  }

  intersect(other: Region): Region {
    if (this.count === 0 || other.count === 0) return Region.EMPTY;
    return new Region(pixman().intersect(this.boxes, other.boxes));
  }

  subtract(other: Region): Region {
    if (this.count === 0 || other.count === 0) return this;
    return new Region(pixman().subtract(this.boxes, other.boxes));
  }

  /** The boxes lie in bands from the top, and in each from the left, so they can be bisected. */
  contains({ x, y }: Point): boolean {
    for (let [low, high] = [0, this.count]; low < high;) {
      const middle = (low + high) >> 1;
      const [left = 0, top = 0, right = 0, bottom = 0] = this.boxes.subarray(
        4 * middle,
        4 * middle + 4,
      );
      if (y >= bottom || (y >= top && x >= right)) low = middle + 1;
      else if (y < top || x < left) high = middle;
      else return true;
    }
    return false;
  }
}

const MAX_DAMAGE = 32;

/** Adds to a list of damage. A long one becomes one rectangle, which costs less than it saves. */
export function addDamage(list: Rectangle[], damage: Rectangle): void {
  if (!isEmpty(damage) && list.push(damage) > MAX_DAMAGE)
    list.splice(0, Infinity, list.reduce(hull));
}
