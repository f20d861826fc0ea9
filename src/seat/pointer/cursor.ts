import type { Rectangle } from "../../events/index.js";

/**
 * Keeps the cursor inside an area's right and bottom edges, which are exclusive. It is one step of
 * `wl_fixed_t`.
 */
export const INSET = 1 / 256;

/** An area, as the inclusive range of positions on each axis. */
type Box = readonly [x: Span, y: Span];
type Span = readonly [first: number, last: number];
type Axis = 0 | 1;

const span = (start: number, length: number): Span => [start, start + Math.max(0, length - INSET)];
const boxOf = ({ x, y, width, height }: Rectangle): Box => [span(x, width), span(y, height)];
const within = (value: number, [first, last]: Span): boolean => value >= first && value <= last;
const clamp = (value: number, [first, last]: Span): number =>
  Math.min(Math.max(value, first), last);
const overlap = (a: Span, b: Span): Span => [Math.max(a[0], b[0]), Math.min(a[1], b[1])];
const isEmpty = ([first, last]: Span): boolean => first > last;

/**
 * The cursor's position on any arrangement of outputs. With no outputs, relative motion does not
 * move it.
 */
export class Cursor {
  x = 0;
  y = 0;
  private outputs: readonly Box[] = [];
  private region: readonly Box[] | undefined;
  private boxes: readonly Box[] = [];
  private box: Box | undefined;

  setOutputs(areas: readonly Rectangle[]): void {
    this.outputs = areas.map(boxOf);
    this.updateBoxes();
  }

  confine(region: readonly Rectangle[] | undefined): void {
    this.region = region?.map(boxOf);
    this.updateBoxes();
  }

  /** Moves to the nearest allowed position. */
  warp(x: number, y: number): void {
    if (!Number.isFinite(x + y)) return;
    const distance = ([across, down]: Box): number =>
      Math.hypot(x - clamp(x, across), y - clamp(y, down));
    this.box = nearestOf(this.boxes, distance);
    this.x = this.box ? clamp(x, this.box[0]) : x;
    this.y = this.box ? clamp(y, this.box[1]) : y;
  }

  move(dx: number, dy: number): void {
    const { box } = this;
    if (!box) return;
    const x = this.x + dx;
    const y = this.y + dy;
    if (x >= box[0][0] && x <= box[0][1] && y >= box[1][0] && y <= box[1][1]) {
      this.x = x;
      this.y = y;
    } else if (Number.isFinite(x + y)) {
      // The axes are moved one at a time, so that the cursor slides along an edge.
      const position: [number, number] = [this.x, this.y];
      this.box = this.moveAlong(this.moveAlong(box, position, 0, dx), position, 1, dy);
      [this.x, this.y] = position;
    }
  }

  private updateBoxes(): void {
    const { outputs, region } = this;
    const confined = region?.flatMap((part) =>
      outputs.length === 0
        ? [part]
        : outputs
            .map(([x, y]): Box => [overlap(x, part[0]), overlap(y, part[1])])
            .filter((box) => !box.some(isEmpty)),
    );
    this.boxes = confined?.length ? confined : outputs;
    this.warp(this.x, this.y);
  }

  /** Moves `position` along one axis, and returns the box in which it ends. */
  private moveAlong(start: Box, position: [number, number], axis: Axis, distance: number): Box {
    const other = (1 - axis) as Axis;
    let box = start;
    let target = position[axis] + distance;
    while (!within(target, box[axis])) {
      const next = this.nextBox(box, position[other], axis, Math.sign(distance));
      if (!next) break;
      // Crossing a gap between outputs uses up no motion.
      target +=
        Math.sign(distance) * Math.max(0, gap(box, next, axis, Math.sign(distance)) - INSET);
      box = next;
      position[other] = clamp(position[other], box[other]);
      if (Math.sign(clamp(target, box[axis]) - target) === Math.sign(distance)) break;
    }
    position[axis] = clamp(target, box[axis]);
    return box;
  }

  /**
   * Returns the box that the cursor enters when it leaves `box`, at the position `across` on the
   * other axis.
   */
  private nextBox(box: Box, across: number, axis: Axis, sign: number): Box | undefined {
    const other = (1 - axis) as Axis;
    const far = sign > 0 ? 1 : 0;
    const distance = (it: Box): number => gap(box, it, axis, sign);
    const ahead = this.boxes.filter((it) => sign * (it[axis][far] - box[axis][far]) > 0);
    const inLine = nearestOf(
      ahead.filter((it) => within(across, it[other])),
      distance,
    );
    if (this.boxes !== this.outputs) return inLine && distance(inLine) <= 1 ? inLine : undefined;
    if (inLine || ahead.some((it) => !isEmpty(overlap(it[other], box[other])))) return inLine;
    // An output that lies diagonally from all the others could not be reached otherwise.
    const reachable = this.reachableFrom(box);
    return nearestOf(
      ahead.filter((it) => distance(it) > 0 && !reachable.has(it)),
      (it) => Math.hypot(distance(it), across - clamp(across, it[other])),
    );
  }

  /** Returns every box that horizontal and vertical moves can reach from `start`. */
  private reachableFrom(start: Box): Set<Box> {
    const found = new Set([start]);
    for (const box of found) {
      for (const candidate of this.boxes)
        if (!isEmpty(overlap(candidate[0], box[0])) || !isEmpty(overlap(candidate[1], box[1])))
          found.add(candidate);
    }
    return found;
  }
}

/** Returns the distance between two boxes along an axis, which is negative if they overlap. */
function gap(from: Box, to: Box, axis: Axis, sign: number): number {
  return sign > 0 ? to[axis][0] - from[axis][1] : from[axis][0] - to[axis][1];
}

function nearestOf(boxes: readonly Box[], distance: (box: Box) => number): Box | undefined {
  let nearest: Box | undefined;
  for (const box of boxes) if (!nearest || distance(box) < distance(nearest)) nearest = box;
  return nearest;
}
