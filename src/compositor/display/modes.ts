import { sameSize, type Size } from "../util/geometry.js";
import type { DisplayMode, Monitor } from "./contract.js";

/** Rates this close count as the same, in hertz, since people write 60 for 59.94. */
const REFRESH_TOLERANCE = 0.5;

/** A mode as someone asks for it. Without a rate, any will do. */
export type WantedMode = Size & { readonly refresh?: number | undefined };

export const modeOf = ({ mode: { width, height }, refresh }: Monitor): DisplayMode => ({
  width,
  height,
  refresh,
});

export const sameMode = (a: DisplayMode, b: DisplayMode): boolean =>
  sameSize(a, b) && a.refresh === b.refresh;

export const describeMode = ({ width, height, refresh }: WantedMode): string =>
  `${width}x${height}${refresh === undefined ? "" : ` at ${refresh} Hz`}`;

/** Returns the listed mode of that size with the nearest rate, or the first if no rate is wanted. */
export function findMode<Mode extends DisplayMode>(
  modes: readonly Mode[],
  wanted: WantedMode,
): Mode | undefined {
  const distance = ({ refresh }: Mode): number => Math.abs(refresh - (wanted.refresh ?? refresh));
  return modes
    .filter((it) => sameSize(it, wanted) && distance(it) <= REFRESH_TOLERANCE)
    .sort((a, b) => distance(a) - distance(b))[0];
}

/** Returns the mode that a monitor would use for the wanted one, or undefined if it has none. */
export function resolveMode(monitor: Monitor, wanted: WantedMode): DisplayMode | undefined {
  const current = modeOf(monitor);
  if (monitor.modes || !monitor.setMode) return findMode(monitor.modes ?? [current], wanted);
  return { width: wanted.width, height: wanted.height, refresh: wanted.refresh ?? current.refresh };
}
