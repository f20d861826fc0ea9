import type { Surface } from "../scene/surface.js";
import type { Point } from "../util/geometry.js";

/** A grab takes over a held button, finger or pen. It ends with exactly one of `drop` and `cancel`. */
export interface Grab {
  move(at: Point, time: number): void;
  drop(): void;
  cancel(): void;
}

/** Creates a grab, given the current position of the button, finger or pen. */
export type GrabFactory = (start: Point) => Grab;

/** The pointer, the fingers and the tablet tools are each a source of grabs. */
export interface GrabSource {
  readonly isGrabbed: boolean;
  /** Returns false unless `serial` is that of a press on `root` or its subsurfaces that is still down. */
  beginGrab(root: Surface, serial: number, make: GrabFactory, time: number): boolean;
  cancelGrabs(): void;
}
