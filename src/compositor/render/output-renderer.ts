// The frame loop of one output: it repaints when the scene has changed, no faster than the
// monitor presents, and shows an opaque frame if painting fails. A client's buffer that is the whole
// picture is presented as it is, which is called scan-out. While unlocked, a GPU may draw straight
// into the monitor's buffers.
import { monotonicNow, TsinputError } from "../../system/index.js";
import type { Monitor } from "../display/contract.js";
import type { LockStatus } from "../lock/state.js";
import type { Output } from "../scene/output.js";
import type { Scene } from "../scene/scene.js";
import type { PresentationFeedback, Surface } from "../scene/surface.js";
import { ORIGIN, rectangleAt, sameSize, type Rectangle } from "../util/geometry.js";
import { catchRejection, reportingTo, type Guard } from "../util/guard.js";
import { Signal } from "../util/signal.js";
import { createImage, isImage, type Image } from "./addon.js";
import type { Dmabuf } from "./contract.js";
import type { CursorTheme } from "./cursor-theme.js";
import { DamageTracker } from "./damage.js";
import { Drawables } from "./drawables.js";
import { PresentedFrame } from "./frame.js";
import { copy, fill, whole, type Drawable } from "./paint.js";
import { Region } from "./region.js";
import { RenderList } from "./render-list.js";
import type { Rendering } from "./rendering.js";
import { ScanoutBuffers } from "./scanout-buffers.js";
import type { TitleBarImages } from "./title-bar-images.js";

const BACKGROUNDS = { session: 0x1c2430, locked: 0x000000, abandoned: 0x4a1010, off: 0x000000 };
/** A frame that has failed is tried again after this time. */
const RETRY_MS = 100;

/** A copy of one frame of an output. */
export interface Screenshot {
  /** The width in pixels. */
  readonly width: number;
  /** The height in pixels. */
  readonly height: number;
  /** Each pixel is 0xRRGGBB. They run row by row, in the monitor's own orientation. */
  readonly pixels: Uint32Array;
}

interface RendererContext {
  readonly scene: Scene;
  readonly lock: LockStatus;
  readonly cursors: CursorTheme;
  readonly titleBars: TitleBarImages;
  readonly guard: Guard;
  readonly rendering: Rendering;
  /** It is called when `listed` has changed. */
  readonly onListed: () => void;
}

export class OutputRenderer {
  /** It rises with each frame that differs from the one before. */
  version = 0;
  /** The frame is up to date. */
  readonly drawn = new Signal();
  /** The monitor has presented a frame. */
  readonly presented = new Signal();
  /** This is true from submitting a frame of the session until a locked frame has been presented. */
  mayShowSession = true;
  /** The surfaces in the frame that the monitor presented last. */
  presentedSurfaces: readonly Surface[] = [];
  /** What the last frame was made of. */
  listed: readonly Drawable[] = [];
  private frame: Image;
  /**
   * This was submitted last. If it is not `frame` but a client's buffer or the monitor's, `frame` is
   * out of date.
   */
  private front: Image | Dmabuf;
  private readonly buffers: ScanoutBuffers;
  /** The list of the last frame. It is undefined once anything but a commit has asked for a frame. */
  private list: RenderList | undefined;
  private readonly tracker = new DamageTracker();
  private readonly drawables: Drawables;
  /** The background of the frame, or undefined if all of the frame must be repainted. */
  private background: number | undefined;
  private readonly closing = new Signal();
  private hasCursor = false;
  private needsFrame = false;
  private wait: { readonly for: "timer" | "monitor"; cancel(): void } | undefined;
  private closed = false;

  constructor(
    readonly output: Output,
    readonly monitor: Monitor,
    private readonly context: RendererContext,
  ) {
    this.drawables = new Drawables(output, context.scene, context.cursors, context.titleBars);
    this.frame = this.front = createImage(output.mode);
    this.buffers = new ScanoutBuffers(monitor, context.rendering);
  }

  /** Asks for a frame, after any change. */
  schedule(): void {
    this.list = undefined;
    this.requestFrame();
  }

  /** Asks for a frame that keeps nothing of the last one. */
  scheduleWhole(): void {
    this.buffers.clear();
    this.background = undefined;
    this.schedule();
  }

  /** Submits an opaque frame before it returns, unless the monitor is busy with an earlier one. */
  blank(): void {
    if (this.wait?.for === "monitor" || !this.monitor.active) return;
    this.wait?.cancel();
    this.needsFrame = true;
    this.present(this.clear(), []);
  }

  /** Starts again after a change of mode, or when the monitor has lost its picture or pending frame. */
  reset(): void {
    if (!sameSize(this.frame, this.output.mode)) {
      this.frame.memory.close();
      this.frame = this.front = createImage(this.output.mode);
    }
    if (!this.monitor.active) this.mayShowSession = false;
    this.wait?.cancel();
    this.wait = undefined;
    this.scheduleWhole();
  }

  surfaceChanged(surface: Surface, damage: readonly Rectangle[]): void {
    this.tracker.addInside(surface, damage);
    if (surface.outputs.has(this.output)) this.requestFrame();
  }

  /** Returns the last frame if it shows the session, and has a cursor only where one is wanted. */
  sessionFrame(withCursor: boolean): Image | undefined {
    const isUsable = this.background === BACKGROUNDS.session && (withCursor || !this.hasCursor);
    if (!isUsable) return undefined;
    if (this.front === this.frame) return this.frame;
    if (!isImage(this.front)) return this.paintAgain(withCursor);
    // The buffer that was scanned out may have been released since.
    return this.list?.refresh() === true ? this.list.scanout : undefined;
  }

  /** Paints the scene into a new image, with no cursor and nothing above the lock. The caller closes it. */
  paintCopy(): Image {
    const { scene, lock, rendering } = this.context;
    const placements = scene.placements.filter(({ view }) => !(lock.locked && view.aboveLock));
    const image = createImage(this.output.mode);
    const drawables = this.drawables.add(placements, []);
    rendering.paint(image, drawables, whole(image), this.backgroundForLock());
    return image;
  }

  /** Resolves with the next frame. */
  capture(): Promise<Screenshot> {
    return new Promise((resolve, reject) => {
      const fail = (): void =>
        reject(new TsinputError("CLOSED", `The output ${this.output.name} shows nothing.`));
      if (!this.monitor.active) return fail();
      const stopWatching = this.closing.on(fail);
      const stop = this.drawn.on(() => {
        const { frame, front } = this;
        const { memory, width, height } = frame;
        stop();
        stopWatching();
        if (!isImage(front)) this.paintAgain(true);
        else if (front !== frame) copy(frame, whole(frame), front);
        const pixels = new Uint32Array(memory.read(0, 4 * width * height).buffer);
        resolve({ width, height, pixels: pixels.map((it) => it & 0xffffff) });
      });
      this.schedule();
    });
  }

  close(): void {
    this.closed = true;
    this.closing.emit();
    this.wait?.cancel();
    this.frame.memory.close();
    this.buffers.clear();
  }

  /** Paints the scene into `frame`, for a reader that cannot have the monitor's dmabuf. */
  private paintAgain(mayHaveCursor: boolean): Image | undefined {
    const { output, frame } = this;
    const { scene, lock, rendering } = this.context;
    const { drawables, hasCursor } = new RenderList(output, this.drawables, scene, lock);
    if (hasCursor && !mayHaveCursor) return undefined;
    const background = this.frameBackground();
    fill(frame, whole(frame), background);
    rendering.paint(frame, drawables, whole(frame), background);
    return frame;
  }

  private backgroundForLock(): number {
    const { kind } = this.context.lock.current;
    return BACKGROUNDS[kind === "unlocked" ? "session" : kind === "abandoned" ? kind : "locked"];
  }

  private frameBackground(): number {
    return this.output.powered ? this.backgroundForLock() : BACKGROUNDS.off;
  }

  /** Fills the frame with the background, and returns the damage. */
  private clear(): Region {
    const all = whole(this.frame);
    this.front = this.frame;
    this.list = undefined;
    fill(this.frame, all, this.frameBackground());
    this.background = undefined;
    this.version++;
    return all;
  }

  private requestFrame(): void {
    this.needsFrame = true;
    if (this.wait || this.closed || !this.monitor.active) return;
    const turn = setImmediate(() => this.render());
    this.wait = { for: "timer", cancel: () => clearImmediate(turn) };
  }

  private render(): void {
    const { guard } = this.context;
    this.needsFrame = false;
    // A change during the frame must not start a second loop.
    this.wait = { for: "timer", cancel: () => undefined };
    const painted = guard(() => this.repaint());
    if (!painted) setTimeout(() => this.schedule(), RETRY_MS).unref();
    guard(() => this.present(painted?.damage ?? this.clear(), painted?.surfaces ?? []));
    guard(() => painted?.surfaces.forEach((it) => it.drawn()));
    guard(() => this.drawn.emit());
  }

  private repaint(): { damage: Region; surfaces: readonly Surface[] } {
    const { output, frame } = this;
    const { scene, lock } = this.context;
    scene.recover();
    const background = this.frameBackground();
    if (background !== this.background) {
      // If the renderer skips a picture, nothing from the other side of the lock is left under it.
      this.clear();
      this.tracker.add(rectangleAt(ORIGIN, frame));
    }
    if (this.list?.refresh() !== true)
      this.list = new RenderList(output, this.drawables, scene, lock);
    const { drawables, surfaces, hasCursor, scanout } = this.list;
    this.background = background;
    this.hasCursor = hasCursor;
    const all = whole(frame);
    const damage = Region.of(this.tracker.collect(drawables)).intersect(all);
    this.buffers.addDamage(damage);
    this.front = scanout ?? this.paint(drawables, damage, background);
    if (damage.count > 0) this.version++;
    if (drawables !== this.listed) {
      this.listed = drawables;
      this.context.onListed();
    }
    return { damage, surfaces };
  }

  /** Returns the buffer that it has painted. */
  private paint(
    drawables: readonly Drawable[],
    damage: Region,
    background: number,
  ): Image | Dmabuf {
    const { frame, front } = this;
    const { lock, rendering } = this.context;
    // The compositor cannot clear the monitor's dmabufs itself, so they never show a locked frame.
    if (rendering.importer && !lock.locked) {
      if (damage.count === 0 && !isImage(front)) return front;
      const dmabuf = damage.count > 0 && this.buffers.paint(drawables, background);
      if (dmabuf) return dmabuf;
    }
    rendering.paint(frame, drawables, front === frame ? damage : whole(frame), background);
    return frame;
  }

  private present(damage: Region, surfaces: readonly Surface[]): void {
    const { lock, guard } = this.context;
    const showsSession = !lock.locked;
    const feedback: PresentationFeedback[] = [];
    guard(() => surfaces.forEach((it) => it.takeFeedback(feedback)));
    let cancelled = false;
    const cancel = (): void => {
      cancelled = true;
      guard(() => feedback.forEach((it) => it.discarded()));
    };
    const done = (): void => {
      if (cancelled) return;
      cancelled = true;
      this.mayShowSession = showsSession;
      this.presentedSurfaces = surfaces;
      if (feedback.length > 0) {
        const now = monotonicNow();
        guard(() => feedback.splice(0).forEach((it) => it.presented(this.output, now)));
      }
      this.wait = undefined;
      guard(() => this.presented.emit());
      this.renderIfDue();
    };
    this.mayShowSession ||= showsSession;
    this.wait = { for: damage.count > 0 ? "monitor" : "timer", cancel };
    const retry = (): void =>
      void setTimeout(() => cancelled || this.closed || this.reset(), RETRY_MS).unref();
    const onRejection = (error: unknown): void => {
      retry();
      reportingTo(guard)(error);
    };
    try {
      if (damage.count > 0) this.submit(damage, done, onRejection);
      else setTimeout(done, 1000 / this.output.refresh);
    } catch (error) {
      retry();
      throw error;
    }
  }

  private submit(damage: Region, shown: () => void, onRejection: (error: unknown) => void): void {
    const { front, monitor } = this;
    let isAccepted = false;
    const showIfAccepted = (): void => {
      if (isAccepted) shown();
    };
    // A monitor that is done at once would otherwise start the next frame inside this one.
    const done = (): void => (isAccepted ? shown() : void setImmediate(showIfAccepted));
    if (isImage(front)) {
      const frame = new PresentedFrame(front, damage);
      try {
        catchRejection(() => monitor.present(frame, done), onRejection);
      } finally {
        frame.expire();
      }
    } else catchRejection(() => monitor.scanout?.present(front, done), onRejection);
    isAccepted = true;
  }

  /** Renders the frame that has waited for the last one, unless a listener has scheduled it. */
  private renderIfDue(): void {
    if (this.needsFrame && !this.wait && !this.closed && this.monitor.active) this.render();
  }
}
