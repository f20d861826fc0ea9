import type { Point, Rectangle } from "../util/geometry.js";
import type { Surface } from "./surface.js";
import type { TitleBar } from "./title-bar.js";

/** A surface with its subsurfaces, at a place in the layout. */
export interface View {
  readonly surface: Surface;
  /** The position of its surface's top left corner, in layout coordinates. */
  readonly origin: Point;
  /** A black area behind it, which hides what is below and takes its input. */
  readonly backdrop?: Rectangle | undefined;
  /** A title bar lies just behind its surfaces. */
  readonly titleBar?: TitleBar | undefined;
  /** It is shown while locked too. Only the compositor's own on-screen keyboard has this. */
  readonly aboveLock?: boolean;
}

/** One surface of a view, with its area in layout coordinates. */
export interface Placement extends Rectangle {
  readonly surface: Surface;
  readonly view: View;
  readonly backdrop: Rectangle | undefined;
  readonly titleBar: TitleBar | undefined;
}

/** Lists a view's surfaces from back to front. */
export const placementsOf = (view: View): Placement[] =>
  view.surface.flatten(view.origin).map(({ surface, x, y }, index) => ({
    surface,
    view,
    x,
    y,
    width: surface.width,
    height: surface.height,
    backdrop: index === 0 ? view.backdrop : undefined,
    titleBar: index === 0 ? view.titleBar : undefined,
  }));
