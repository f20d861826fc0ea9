// The title bar that the compositor draws above a window. It is part of the window's view, and so
// is shown and takes input only while the window is among the placements.
import type { Rectangle } from "../util/geometry.js";

export const TITLE_BAR_HEIGHT = 28;

export interface TitleBar {
  /** This is its position and size, in layout coordinates. */
  readonly area: Rectangle;
  readonly title: string;
  readonly focused: boolean;
}

/** The close button is a square at the right end of a bar's area. */
export function closeButtonOf({ x, y, width, height }: Rectangle): Rectangle {
  const side = Math.min(width, height);
  return { x: x + width - side, y, width: side, height };
}
