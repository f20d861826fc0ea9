import type { Rectangle } from "../../events/index.js";

/** An area's right and bottom edges are outside it. This is Wayland's smallest step. */
const INSET = 1 / 256;

/** The first and last position along x and along y. */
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

/** One position over any arrangement of areas. With none, it stays where it is. */
export class Cursor {
  x = 0;
  y = 0;
  private outputs: readonly Box[] = [];
  private region: readonly Box[] | undefined;
  private boxes: readonly Box[] = [];
  private box: Box | undefined;

  setOutputs(areas: readonly Rectangle[]): void {
    this.outputs = areas.map(boxOf);
    this.arrange();
  }

  confine(region: readonly Rectangle[] | undefined): void {
    this.region = region?.map(boxOf);
    this.arrange();
  }

  /** Goes to the nearest position that is allowed. */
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
      // One axis at a time, so that it slides along a wall.
      const at: [number, number] = [this.x, this.y];
      this.box = this.travel(this.travel(box, at, 0, dx), at, 1, dy);
      [this.x, this.y] = at;
    }
  }

  private arrange(): void {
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

  /** Changes `at`, and returns the box that it ends in. */
  private travel(start: Box, at: [number, number], axis: Axis, distance: number): Box {
    const other = (1 - axis) as Axis;
    let box = start;
    let target = at[axis] + distance;
    while (!within(target, box[axis])) {
      const next = this.beyond(box, at[other], axis, Math.sign(distance));
      if (!next) break;
      // A gap takes no motion to cross.
      target +=
        Math.sign(distance) * Math.max(0, gap(box, next, axis, Math.sign(distance)) - INSET);
      box = next;
      at[other] = clamp(at[other], box[other]);
      if (Math.sign(clamp(target, box[axis]) - target) === Math.sign(distance)) break;
    }
    at[axis] = clamp(target, box[axis]);
    return box;
  }

  /** The box that the cursor comes to when it leaves this one, at `across` on the other axis. */
  private beyond(box: Box, across: number, axis: Axis, sign: number): Box | undefined {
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
    // An output that lies diagonally, with none in line with it, could not be reached otherwise.
    const reachable = this.inLineWith(box);
    return nearestOf(
      ahead.filter((it) => distance(it) > 0 && !reachable.has(it)),
      (it) => Math.hypot(distance(it), across - clamp(across, it[other])),
    );
  }

  /** The boxes that straight moves lead to, through any others. */
  private inLineWith(start: Box): Set<Box> {
    const found = new Set([start]);
    for (const box of found) {
      for (const it of this.boxes)
        if (!isEmpty(overlap(it[0], box[0])) || !isEmpty(overlap(it[1], box[1]))) found.add(it);
    }
    return found;
  }
}

/** Negative where they overlap. */
function gap(from: Box, to: Box, axis: Axis, sign: number): number {
  return sign > 0 ? to[axis][0] - from[axis][1] : from[axis][0] - to[axis][1];
}

function nearestOf(boxes: readonly Box[], distance: (box: Box) => number): Box | undefined {
  let nearest: Box | undefined;
  for (const box of boxes) if (!nearest || distance(box) < distance(nearest)) nearest = box;
  return nearest;
}
