import { TsinputError } from "../../system/index.js";
import type { Screenshot } from "../compositor.js";
import type { Monitor } from "../display/contract.js";
import { ORIGIN, rectangleAt, sameSize, type Rectangle } from "../util/geometry.js";
import type { Output } from "../scene/output.js";
import type { Scene } from "../scene/scene.js";
import type { Surface } from "../scene/surface.js";
import { Signal } from "../util/signal.js";
import { createImage, pixman, type Image } from "./addon.js";
import type { CursorTheme } from "./cursor-theme.js";
import { DamageTracker } from "./damage.js";
import { Drawables } from "./drawables.js";
import { paint, whole } from "./paint.js";
import { Region } from "./region.js";

const BACKGROUNDS = { open: 0x1c2430, locked: 0x000000, abandoned: 0x4a1010 };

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
  private readonly drawables: Drawables;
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
    cursors: CursorTheme,
  ) {
    this.drawables = new Drawables(output, cursors);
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
    paint(bare, this.drawables.add(this.scene.placements, []), whole(bare), this.background);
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
    const cursors = scene.cursorPlacements();
    const drawables = this.drawables.add(scene.placements, []);
    const withoutCursor = drawables.length;
    this.drawables.add(cursors, drawables);
    if (scene.cursor && !scene.cursor.surface)
      this.drawables.addThemeCursor(scene.cursor, drawables);
    const background = BACKGROUNDS[scene.mode];
    if (background !== this.background || scene.lockEpoch !== this.drawnEpoch) {
      // Whatever goes wrong in painting, nothing from the other side of the lock is left.
      pixman().fill(frame, whole(frame).boxes, background);
      this.tracker.add(rectangleAt(ORIGIN, frame));
    }
    this.drawnEpoch = scene.lockEpoch;
    this.background = background;
    this.hasCursor = drawables.length > withoutCursor;
    const damage = Region.of(this.tracker.take(drawables)).intersect(whole(frame));
    paint(frame, drawables, damage, background);
    if (damage.count > 0) this.version++;

    const surfaces = scene.placements
      .concat(cursors)
      .map((it) => it.surface)
      .filter((it) => it.outputs.has(output));
    this.present(damage, surfaces);
    surfaces.forEach((it) => it.drawn());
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
}
