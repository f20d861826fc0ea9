import type { TabletAxes, TabletAxisName } from "./event-types.js";

/** These axes can be listed as changed. Their order is that of the bits in tsinput_v1's mask. */
export const TABLET_AXES: readonly TabletAxisName[] = [
  ...(["x", "y", "pressure", "distance", "tiltX", "tiltY", "rotation", "slider", "wheel"] as const),
  ...(["sizeMajor", "sizeMinor"] as const),
];

export const changedAxes = (mask: number): TabletAxisName[] =>
  TABLET_AXES.filter((_, bit) => (mask >> bit) & 1);

export const changedMask = ({ changed }: TabletAxes): number =>
  changed.reduce((mask, name) => mask | (1 << TABLET_AXES.indexOf(name)), 0);

/** The order of their values in tsinput_v1. */
export const TABLET_VALUES = [
  ...(["x", "y", "xMm", "yMm", "dx", "dy", "pressure", "distance", "tiltX", "tiltY"] as const),
  ...(["rotation", "slider", "sizeMajor", "sizeMinor", "wheel", "wheelClicks"] as const),
];
