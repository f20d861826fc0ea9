import { matrixOnto } from "../../seat/index.js";
import { TsinputError } from "../../system/index.js";
import type { Screenshot } from "../compositor.js";
import type { Monitor } from "../display/contract.js";
import {
  compose,
  invert,
  mapRectangle,
  ORIGIN,
  overlaps,
  rectangleAt,
  sameSize,
  type Matrix,
  type Rectangle,
} from "../geometry.js";
import type { Output } from "../scene/output.js";
import type { Placement, Scene } from "../scene/scene.js";
import type { Surface } from "../scene/surface.js";
import { Signal } from "../signal.js";
import { createImage, pixman, type Image } from "./addon.js";
import type { CursorTheme } from "./cursor-theme.js";
import { DamageTracker } from "./damage.js";
import { paint, whole, type Drawable } from "./paint.js";
import { Region } from "./region.js";

const BACKGROUNDS = { open: 0x1c2430, locked: 0x000000, abandoned: 0x4a1010 };
/** A client could otherwise make every frame slow with a finely chequered promise. */
const MAX_SOLID_BOXES = 8;

/** Draws the scene for one output, when it has changed and no faster than its monitor shows it. */
export class Screen {
  frame: Image;
  /** Rises with each frame that differs from the one before. */
  version = 0;
  /** The frame is up to date. */
  readonly drawn = new Signal();
  /** The monitor has caught up with a frame. */
  readonly shown = new Signal();
  /** The last of the scene's lock epochs that no older frame can follow on the monitor. */
  shownEpoch = -1;
  /** What the monitor's frame shows. */
  shownSurfaces: readonly Surface[] = [];
  private readonly tracker = new DamageTracker();
  private background = -1;
  private drawnEpoch = -1;
  private readonly closing = new Signal();
  private hasCursor = false;
  private wanted = false;
  /** Cancels the wait for the next turn, or for the monitor. */
  private cancelWait: (() => void) | undefined;
  private closed = false;

  constructor(
    readonly output: Output,
    public monitor: Monitor,
    private readonly scene: Scene,
    private readonly cursors: CursorTheme,
  ) {
    this.frame = createImage(output.mode);
  }

  schedule(): void {
    this.wanted = true;
    if (this.cancelWait || this.closed || !this.monitor.active) return;
    const turn = setImmediate(() => this.render());
    this.cancelWait = () => clearImmediate(turn);
  }

  /** For a new mode, or a monitor that has lost its picture or its pending frame. */
  reset(): void {
    if (!sameSize(this.frame, this.output.mode)) {
      this.frame.memory.close();
      this.frame = createImage(this.output.mode);
    }
    this.background = -1;
    this.cancelWait?.();
    this.cancelWait = undefined;
    this.schedule();
  }

  surfaceChanged(surface: Surface, damage: readonly Rectangle[]): void {
    this.tracker.addInside(surface, damage);
    if (surface.outputs.has(this.output)) this.schedule();
  }

  /** Lends the last frame as it would be without the cursor. Only for a listener of `drawn`. */
  withoutCursor(use: (frame: Image) => void): void {
    if (!this.hasCursor) return use(this.frame);
    const bare = createImage(this.frame);
    paint(bare, this.drawablesOf(this.scene.placements), whole(bare), this.background);
    use(bare);
    bare.memory.close();
  }

  capture(): Promise<Screenshot> {
    return new Promise((resolve, reject) => {
      const fail = (): void =>
        reject(new TsinputError("CLOSED", `The output ${this.output.name} shows nothing.`));
      if (!this.monitor.active) return fail();
      const stopWatching = this.closing.on(fail);
      const stop = this.drawn.on(() => {
        const { memory, width, height } = this.frame;
        stop();
        stopWatching();
        resolve({
          width,
          height,
          pixels: new Uint32Array(memory.read(0, 4 * width * height).buffer).map(
            (it) => it & 0xffffff,
          ),
        });
      });
      this.schedule();
    });
  }

  close(): void {
    this.closed = true;
    this.closing.emit();
    this.cancelWait?.();
    this.frame.memory.close();
  }

  private render(): void {
    const { scene, output, frame } = this;
    this.wanted = false;
    const cursor = [...this.drawablesOf(scene.cursorPlacements()), ...this.themeCursor()];
    const drawables = [...this.drawablesOf(scene.placements), ...cursor];
    const background = BACKGROUNDS[scene.mode];
    if (background !== this.background || scene.lockEpoch !== this.drawnEpoch) {
      // Whatever goes wrong in painting, nothing from the other side of the lock is left.
      pixman().fill(frame, whole(frame).boxes, background);
      this.tracker.add(rectangleAt(ORIGIN, frame));
    }
    this.drawnEpoch = scene.lockEpoch;
    this.background = background;
    this.hasCursor = cursor.length > 0;
    const damage = Region.of(this.tracker.take(drawables)).intersect(whole(frame));
    paint(frame, drawables, damage, background);
    if (damage.count > 0) this.version++;

    const surfaces = [...scene.placements, ...scene.cursorPlacements()]
      .map((it) => it.surface)
      .filter((it) => it.outputs.has(output));
    this.present(damage, surfaces);
    for (const surface of surfaces) surface.drawn();
    this.drawn.emit();
  }

  private present(damage: Region, surfaces: readonly Surface[]): void {
    const { lockEpoch } = this.scene;
    let current = true;
    this.cancelWait = () => (current = false);
    const done = (): void => {
      if (!current) return;
      current = false;
      this.cancelWait = undefined;
      this.shownEpoch = lockEpoch;
      this.shownSurfaces = surfaces;
      if (this.wanted) this.schedule();
      this.shown.emit();
    };
    if (damage.count > 0) this.monitor.present(this.frame, damage, done);
    else setTimeout(done, 1000 / this.output.refresh);
  }

  private drawablesOf(placements: readonly Placement[]): Drawable[] {
    const { area, toFrame } = this.output;
    const drawables: Drawable[] = [];
    for (const placement of placements) {
      const { surface, backdrop } = placement;
      if (backdrop && overlaps(backdrop, area))
        drawables.push({ key: placement.view, box: mapRectangle(toFrame, backdrop) });
      if (!surface.buffer || !overlaps(placement, area)) continue;
      const { image } = surface.buffer;
      const toSurface = matrixOnto(surface.transform, image, rectangleAt(ORIGIN, surface));
      const promised = surface.opaque.count > MAX_SOLID_BOXES ? [] : surface.opaque.rectangles;
      const solid = promised.map((it) => mapRectangle(invert(toSurface), it));
      drawables.push(
        this.picture(surface, image, matrixOnto(surface.transform, image, placement), solid),
      );
    }
    return drawables;
  }

  private themeCursor(): Drawable[] {
    const { cursor } = this.scene;
    if (!cursor || cursor.surface) return [];
    const { scale, area } = this.output;
    const { image, hotspot } = this.cursors.at(scale);
    const place = {
      x: cursor.x - hotspot.x / scale,
      y: cursor.y - hotspot.y / scale,
      width: image.width / scale,
      height: image.height / scale,
    };
    return overlaps(place, area)
      ? [this.picture(image, image, matrixOnto("normal", image, place), [])]
      : [];
  }

  private picture(
    key: object,
    image: Image,
    toLayout: Matrix,
    solid: readonly Rectangle[],
  ): Drawable {
    // On whole pixels, and without the dust of floating point, pixman takes its fast paths.
    const tidy = (value: number, index: number): number =>
      index % 3 === 2 ? Math.round(value) : Math.round(value * 2 ** 20) / 2 ** 20;
    const toFrame = compose(toLayout, this.output.toFrame).map(tidy) as unknown as Matrix;
    const box = mapRectangle(toFrame, rectangleAt(ORIGIN, image));
    return { key, box, picture: { image, toFrame, toImage: invert(toFrame), solid } };
  }
}
