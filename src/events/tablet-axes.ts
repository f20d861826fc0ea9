// The encoding of a tablet tool's axes in the tsinput_v1 protocol, which both of its ends share.
import type { TabletAxes, TabletAxisName } from "./event-types.js";

/** These axes can be listed as changed. Their order is that of the bits in tsinput_v1's mask. */
export const TABLET_AXES: readonly TabletAxisName[] = [
  ...(["x", "y", "pressure", "distance", "tiltX", "tiltY", "rotation", "slider", "wheel"] as const),
  ...(["sizeMajor", "sizeMinor"] as const),
];

/** Returns the names of the axes whose bits are set in a mask. */
export const changedAxes = (mask: number): TabletAxisName[] =>
  TABLET_AXES.filter((_, bit) => (mask >> bit) & 1);

/** Returns the mask of the axes that have changed. */
export const changedMask = ({ changed }: TabletAxes): number =>
  changed.reduce((mask, name) => mask | (1 << TABLET_AXES.indexOf(name)), 0);

/** These axes are sent as an array of doubles, in this order. */
export const TABLET_VALUES = [
  ...(["x", "y", "xMm", "yMm", "dx", "dy", "pressure", "distance", "tiltX", "tiltY"] as const),
  ...(["rotation", "slider", "sizeMajor", "sizeMinor", "wheel", "wheelClicks"] as const),
];
