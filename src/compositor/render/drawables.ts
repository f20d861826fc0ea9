import {
  intersection,
  isEmpty,
  mapRectangle,
  overlaps,
  sameSize,
  type Matrix,
  type Rectangle,
} from "../util/geometry.js";
import type { Output } from "../scene/output.js";
import type { Cursor, Scene } from "../scene/scene.js";
import type { Placement } from "../scene/view.js";
import type { Surface } from "../scene/surface.js";
import { closeButtonOf, type TitleBar } from "../scene/title-bar.js";
import type { Image, Pixels } from "./addon.js";
import type { CursorTheme } from "./cursor-theme.js";
import type { Drawable, Position } from "./paint.js";
import { locateImage, locateSurface } from "./position.js";
import type { TitleBarImages } from "./title-bar-images.js";

export const TITLE_BAR_COLOURS = { focused: 0x2d5596, unfocused: 0x4a5160 };
const TITLE_INDENT = 10;

/** A surface's drawable also holds the inputs of its position, to detect when that is out of date. */
interface SurfaceDrawable extends Drawable, Pick<Surface, "geometry" | "opaque"> {
  readonly surface: Surface;
  readonly outputToFrame: Matrix;
  readonly picture: { image: Pixels; readonly position: Position };
}

/** Gives a surface's drawable the current buffer. Returns false if that must be located anew. */
export function refreshImage(drawable: Drawable | SurfaceDrawable): boolean {
  if (!("surface" in drawable)) return true;
  const { surface, geometry, opaque, picture } = drawable;
  const image = surface.buffer?.image;
  if (!image || geometry !== surface.geometry || opaque !== surface.opaque) return false;
  if (image.opaque !== picture.image.opaque || !sameSize(image, picture.image)) return false;
  picture.image = image;
  return true;
}

/** Turns what the scene shows into the pixels of one output's frame. */
export class Drawables {
  private readonly cache = new WeakMap<Placement, SurfaceDrawable>();
  /** All bars share the close button's image, so each needs a key of its own for it. */
  private readonly closeButtonKeys = new WeakMap<TitleBar, object>();

  constructor(
    private readonly output: Output,
    private readonly scene: Pick<Scene, "outputs">,
    private readonly cursors: CursorTheme,
    private readonly titleBars: TitleBarImages,
  ) {}

  add(placements: readonly Placement[], into: Drawable[]): Drawable[] {
    const { area, toFrame } = this.output;
    placements.forEach((placement) => {
      const { surface, backdrop, titleBar } = placement;
      if (backdrop && overlaps(backdrop, area))
        into.push({ key: placement.view, box: mapRectangle(toFrame, backdrop) });
      if (titleBar && overlaps(titleBar.area, area)) this.addTitleBar(titleBar, surface, into);
      if (surface.buffer && overlaps(placement, area))
        into.push(this.ofSurface(placement, surface.buffer.image));
    });
    return into;
  }

  addThemeCursor(cursor: Cursor, into: Drawable[]): void {
    const { scale, area } = this.output;
    const { image, hotspot } = this.cursors.at(scale, cursor.shape);
    const place = {
      x: cursor.x - hotspot.x / scale,
      y: cursor.y - hotspot.y / scale,
      width: image.width / scale,
      height: image.height / scale,
    };
    if (!overlaps(place, area)) return;
    const { box, position } = locateImage(image, place, this.output.toFrame);
    into.push({ key: image, box, picture: { image, position } });
  }

  private addTitleBar(bar: TitleBar, surface: Surface, into: Drawable[]): void {
    const { toFrame, scale } = this.output;
    const { area } = bar;
    const owner = surface.client;
    const addImage = (key: object, image: Image, place: Rectangle, clip: Rectangle): void => {
      const located = locateImage(image, place, toFrame);
      const box = intersection(located.box, mapRectangle(toFrame, clip));
      if (!isEmpty(clip) && !isEmpty(box))
        into.push({ key, owner, box, picture: { image, position: located.position } });
    };
    const colour = TITLE_BAR_COLOURS[bar.focused ? "focused" : "unfocused"];
    into.push({ key: bar, owner, box: mapRectangle(toFrame, area), colour });

    const button = closeButtonOf(area);
    const key = this.closeButtonKeys.get(bar) ?? {};
    this.closeButtonKeys.set(bar, key);
    addImage(key, this.titleBars.cross(scale), { ...button, width: button.height }, button);

    // Every output must ask for the same scale, or each would have the title drawn again.
    const finest = Math.max(
      scale,
      ...this.scene.outputs.filter((it) => overlaps(it.area, area)).map((it) => it.scale),
    );
    const title = this.titleBars.title(bar, finest);
    if (!title) return;
    const { image } = title;
    const [width, height] = [image.width / title.scale, image.height / title.scale];
    const place = { x: area.x + TITLE_INDENT, y: area.y, width, height };
    addImage(image, image, place, { ...area, width: area.width - button.width });
  }

  private ofSurface(placement: Placement, image: Pixels): Drawable {
    const outputToFrame = this.output.toFrame;
    const last = this.cache.get(placement);
    if (last?.outputToFrame === outputToFrame && refreshImage(last)) return last;
    const { surface } = placement;
    const { box, position } = locateSurface(image, placement, outputToFrame);
    const drawable = {
      key: surface,
      owner: surface.client,
      box,
      picture: { image, position },
      surface,
      geometry: surface.geometry,
      opaque: surface.opaque,
      outputToFrame,
    };
    this.cache.set(placement, drawable);
    return drawable;
  }
}
