import type { Point } from "../util/geometry.js";

/** Takes over a held button or finger. It ends with exactly one of `drop` and `cancel`. */
export interface Grab {
  move(at: Point, time: number): void;
  drop(): void;
  cancel(): void;
}

/** Makes the grab, from where the button or finger is now. */
export type GrabMaker = (start: Point) => Grab;
