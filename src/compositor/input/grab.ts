import type { Point } from "../util/geometry.js";

/** A grab takes over a held button or finger. It ends with exactly one of `drop` and `cancel`. */
export interface Grab {
  move(at: Point, time: number): void;
  drop(): void;
  cancel(): void;
}

/** Creates a grab, given the current position of the button or finger. */
export type GrabFactory = (start: Point) => Grab;
