import {
  contains,
  intersection,
  isEmpty,
  sameRectangle,
  type Point,
  type Rectangle,
} from "../util/geometry.js";
import { pixman, type BoxList } from "./addon.js";

const edgesOf = ({ x, y, width, height }: Rectangle): number[] => [x, y, x + width, y + height];
const covers = (outer: Rectangle, inner: Rectangle): boolean =>
  sameRectangle(intersection(outer, inner), inner);

/**
 * A region is an immutable set of pixels. Most are one rectangle, which needs no call to pixman.
 */
export class Region {
  static readonly EMPTY = new Region(undefined, new Int32Array());

  private constructor(
    private readonly only: Rectangle | undefined,
    private edges?: BoxList,
  ) {}

  static box(area: Rectangle): Region {
    return isEmpty(area) ? Region.EMPTY : new Region(area);
  }

  static of(rectangles: readonly Rectangle[]): Region {
    if (rectangles.length < 2) return rectangles[0] ? Region.box(rectangles[0]) : Region.EMPTY;
    const edges = Int32Array.from(rectangles.flatMap((it) => (isEmpty(it) ? [] : edgesOf(it))));
    return new Region(undefined, pixman().unite(edges, Region.EMPTY.boxes));
  }

  get boxes(): BoxList {
    return (this.edges ??= edgesOf(this.only as Rectangle));
  }

  get count(): number {
    return this.only ? 1 : this.boxes.length / 4;
  }

  /** This is the number of its pixels. */
  get area(): number {
    if (this.only) return this.only.width * this.only.height;
    return this.rectangles.reduce((sum, { width, height }) => sum + width * height, 0);
  }

  get rectangles(): Rectangle[] {
    return Array.from({ length: this.count }, (_, index) => {
      const [x = 0, y = 0, right = 0, bottom = 0] = this.boxes.slice(4 * index, 4 * index + 4);
      return { x, y, width: right - x, height: bottom - y };
    });
  }

  unite(other: Region): Region {
    if (this.count === 0 || other.count === 0) return this.count === 0 ? other : this;
    return new Region(undefined, pixman().unite(this.boxes, other.boxes));
  }

  intersect(other: Region): Region {
    if (this.only && other.only) return Region.box(intersection(this.only, other.only));
    if (this.count === 0 || other.count === 0) return Region.EMPTY;
    return new Region(undefined, pixman().intersect(this.boxes, other.boxes));
  }

  subtract(other: Region): Region {
    if (this.only && other.only && covers(other.only, this.only)) return Region.EMPTY;
    if (this.count === 0 || other.count === 0) return this;
    return new Region(undefined, pixman().subtract(this.boxes, other.boxes));
  }

  /**
   * Tests a point by bisection, since pixman sorts the boxes from the top and then from the left.
   */
  contains(point: Point): boolean {
    if (this.only) return contains(this.only, point);
    const { x, y } = point;
    for (let [low, high] = [0, this.count]; low < high;) {
      const middle = (low + high) >> 1;
      const [left = 0, top = 0, right = 0, bottom = 0] = this.boxes.slice(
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
