// What a button or a finger does on a title bar.
import type { Grab } from "../input/grab.js";
import { closeButtonOf } from "../scene/title-bar.js";
import { contains, type Point } from "../util/geometry.js";
import { moveGrab } from "./move-resize.js";
import type { ShellWindow } from "./window.js";

const isOnCloseButton = ({ view: { titleBar } }: ShellWindow, at: Point): boolean =>
  titleBar !== undefined && contains(closeButtonOf(titleBar.area), at);

/** The window closes at the release, so that the user can still slide off the button. */
function closeGrab(window: ShellWindow, start: Point): Grab {
  let last = start;
  return {
    move: (at) => void (last = { x: at.x, y: at.y }),
    drop() {
      if (isOnCloseButton(window, last)) window.close();
    },
    cancel: () => undefined,
  };
}

/** Returns the grab for a press on a window's title bar, or undefined if the press does nothing. */
export function titleBarGrab(
  window: ShellWindow,
  start: Point,
  mayMove: () => boolean,
): Grab | undefined {
  if (isOnCloseButton(window, start)) return closeGrab(window, start);
  return !window.maximized && mayMove() ? moveGrab(window, start) : undefined;
}
