// The placement of a popup by xdg_positioner's anchor, gravity and constraint adjustment.
import type { Rectangle } from "../util/geometry.js";

/**
 * Describes one axis of an xdg_positioner. A direction is -1 for left or up, 0 for the middle, and
 * 1 for right or down.
 */
export interface AxisRule {
  readonly size: number;
  readonly anchorStart: number;
  readonly anchorSize: number;
  readonly anchor: number;
  readonly gravity: number;
  readonly offset: number;
  readonly flips: boolean;
  readonly slides: boolean;
  readonly resizes: boolean;
}

export interface PopupRule {
  readonly x: AxisRule;
  readonly y: AxisRule;
  /** A reactive popup is placed again whenever its parent moves. */
  readonly reactive: boolean;
}

function placeAxis(rule: AxisRule, low: number, high: number): [start: number, size: number] {
  const { size } = rule;
  const share = (length: number, direction: number): number =>
    Math.trunc((length * (direction + 1)) / 2);
  const startFor = (sign: number): number =>
    rule.anchorStart +
    share(rule.anchorSize, sign * rule.anchor) +
    rule.offset -
    share(size, -sign * rule.gravity);
  const fits = (at: number): boolean => at >= low && at + size <= high;

  let start = startFor(1);
  if (!fits(start) && rule.flips && fits(startFor(-1))) start = startFor(-1);
  if (!fits(start) && rule.slides) {
    // It slides until the edge that sticks out is in, or the other edge would go out.
    if (start < low) start += Math.max(0, Math.min(low - start, high - start - size));
    else start -= Math.min(start + size - high, start - low);
  }
  const [first, last] = [Math.max(start, low), Math.min(start + size, high)];
  return rule.resizes && first < last ? [first, last - first] : [start, size];
}

/** Applies a positioner's rule. `bounds` and the result are relative to the parent's geometry. */
export function placePopup(rule: PopupRule, bounds: Rectangle | undefined): Rectangle {
  const [x, width] = placeAxis(
    rule.x,
    bounds?.x ?? -Infinity,
    bounds ? bounds.x + bounds.width : Infinity,
  );
  const [y, height] = placeAxis(
    rule.y,
    bounds?.y ?? -Infinity,
    bounds ? bounds.y + bounds.height : Infinity,
  );
  return { x, y, width, height };
}
