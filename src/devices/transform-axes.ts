import type { Matrix, TabletAxes, TabletAxisName } from "../events/index.js";

const SWAPPED: Partial<Record<TabletAxisName, TabletAxisName>> = {
  x: "y",
  y: "x",
  tiltX: "tiltY",
  tiltY: "tiltX",
};

/** Transforms a tool's motion and tilt as its position is on a rotated or mirrored output. */
export function transformAxes(matrix: Matrix, axes: TabletAxes): TabletAxes {
  const [scaleX, scaleY] = [
    Math.hypot(matrix[0], matrix[1]) || 1,
    Math.hypot(matrix[3], matrix[4]) || 1,
  ];
  const transform = (x: number, y: number): [number, number] => [
    (matrix[0] * x + matrix[1] * y) / scaleX,
    (matrix[3] * x + matrix[4] * y) / scaleY,
  ];
  const [dx, dy] = transform(axes.dx, axes.dy);
  const [tiltX, tiltY] = transform(axes.tiltX, axes.tiltY);
  const changed =
    matrix[0] === 0 ? axes.changed.map((name) => SWAPPED[name] ?? name) : axes.changed;
  return { ...axes, dx, dy, tiltX, tiltY, changed };
}
