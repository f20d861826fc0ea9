import type { Matrix, TabletAxes, TabletAxisName } from "../events/index.js";

const SWAPPED: Partial<Record<TabletAxisName, TabletAxisName>> = {
  x: "y",
  y: "x",
  tiltX: "tiltY",
  tiltY: "tiltX",
};

/** On a turned or mirrored output, a pen's motion and tilt point the way that its position does. */
export function turnedWith(m: Matrix, axes: TabletAxes): TabletAxes {
  const [across, down] = [Math.hypot(m[0], m[1]) || 1, Math.hypot(m[3], m[4]) || 1];
  const turn = (x: number, y: number): [number, number] => [
    (m[0] * x + m[1] * y) / across,
    (m[3] * x + m[4] * y) / down,
  ];
  const [dx, dy] = turn(axes.dx, axes.dy);
  const [tiltX, tiltY] = turn(axes.tiltX, axes.tiltY);
  const changed = m[0] === 0 ? axes.changed.map((name) => SWAPPED[name] ?? name) : axes.changed;
  return { ...axes, dx, dy, tiltX, tiltY, changed };
}
