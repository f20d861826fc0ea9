// Interactive move and resize of a window, by a held button, finger or pen.
import { minus, type Edges, type Point } from "../util/geometry.js";
import type { Grab } from "../input/grab.js";
import type { ShellWindow } from "./window.js";

export function moveGrab(window: ShellWindow, start: Point): Grab {
  const hold = minus(start, window.area);
  let last = start;
  return {
    move(at) {
      // Moving the window arranges the scene, which calls this again.
      if (!window.mapped || (at.x === last.x && at.y === last.y)) return;
      last = at;
      window.moveTo(at.x - hold.x, at.y - hold.y);
    },
    drop: () => undefined,
    cancel: () => undefined,
  };
}

export function resizeGrab(window: ShellWindow, edges: Edges, start: Point): Grab {
  const { x, y, width, height } = window.area;
  const [right, bottom] = [x + width, y + height];
  let last = start;
  window.pinned = { ...(edges.left && { right }), ...(edges.top && { bottom }) };
  window.resizing = true;
  const end = (): void => {
    window.resizing = false;
    window.update();
  };
  return {
    move(at) {
      if (!window.mapped || (at.x === last.x && at.y === last.y)) return;
      last = at;
      const size = window.fit({
        width: width + (at.x - start.x) * (Number(edges.right) - Number(edges.left)),
        height: height + (at.y - start.y) * (Number(edges.bottom) - Number(edges.top)),
      });
      window.resize(size.width, size.height);
      window.moveTo(edges.left ? right - size.width : x, edges.top ? bottom - size.height : y);
    },
    drop: end,
    cancel: end,
  };
}
