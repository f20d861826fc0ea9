// What one output shows, in its frame's pixels. Most commits only replace a surface's pixels, so a
// list serves for frame after frame.
import type { LockState, LockStatus } from "../lock/state.js";
import type { Output } from "../scene/output.js";
import type { Scene } from "../scene/scene.js";
import type { Surface } from "../scene/surface.js";
import type { Placement } from "../scene/view.js";
import { IDENTITY, ORIGIN, rectangleAt, sameSize, type Size } from "../util/geometry.js";
import { isImage, type Image } from "./addon.js";
import { refreshImage, type Drawables } from "./drawables.js";
import type { Drawable } from "./paint.js";
import { Region } from "./region.js";

/** Returns whether a drawable's image is, pixel for pixel, the whole of a frame. */
function isWholeFrame({ picture }: Drawable, frame: Size): boolean {
  if (!picture) return false;
  const { image, position } = picture;
  return (
    sameSize(image, frame) &&
    !position.crop &&
    position.toFrame.every((value, index) => value === IDENTITY[index]) &&
    (image.opaque || Region.box(rectangleAt(ORIGIN, frame)).subtract(position.solid).count === 0)
  );
}

export class RenderList {
  /** They run from back to front. */
  readonly drawables: readonly Drawable[];
  readonly surfaces: readonly Surface[];
  readonly hasCursor: boolean;
  private readonly fullscreen: Drawable | undefined;
  private readonly lockState: LockState;
  private readonly placements: readonly Placement[];

  constructor(
    output: Output,
    source: Drawables,
    private readonly scene: Scene,
    private readonly lock: LockStatus,
  ) {
    this.lockState = lock.current;
    this.placements = scene.placements;
    const placements = output.powered ? this.placements : [];
    const cursor = output.powered ? scene.visibleCursor : undefined;
    const cursors = output.powered ? scene.cursorPlacements() : [];
    const drawables = source.add(placements, []);
    const withoutCursor = drawables.length;
    source.add(cursors, drawables);
    if (cursor && !cursor.surface) source.addThemeCursor(cursor, drawables);
    this.drawables = drawables;
    this.hasCursor = drawables.length > withoutCursor;
    this.surfaces = [...placements, ...cursors]
      .map((it) => it.surface)
      .filter((it) => it.outputs.has(output));
    const front = drawables.at(-1);
    this.fullscreen = front && isWholeFrame(front, output.mode) ? front : undefined;
  }

  /** This is the buffer that can be presented in place of a frame, if there is one. */
  get scanout(): Image | undefined {
    const image = this.fullscreen?.picture?.image;
    return image && isImage(image) ? image : undefined;
  }

  /**
   * Takes the surfaces' current buffers, since the earlier ones may be unmapped. Returns false if
   * more than pixels has changed, and the list must not be used any more.
   */
  refresh(): boolean {
    return (
      this.lockState === this.lock.current &&
      this.placements === this.scene.placements &&
      this.drawables.every(refreshImage)
    );
  }
}
