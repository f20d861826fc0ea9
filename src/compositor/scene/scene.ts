// What is shown, and where. Drawing and input both start from `placements`, which holds either
// the session's surfaces or the lock's, never both.
import type { LockStatus } from "../lock/state.js";
import { contains, minus, overlaps, type Point, type Rectangle } from "../util/geometry.js";
import type { Guard } from "../util/guard.js";
import { Signal } from "../util/signal.js";
import type { Output } from "./output.js";
import type { Surface, SurfaceHost } from "./surface.js";
import { placementsOf, type Placement, type View } from "./view.js";

/** The session's layers, from back to front. */
const LAYERS = [
  "background",
  "bottom",
  "windows",
  "top",
  "fullscreen",
  "popups",
  "overlay",
  "overlay-popups",
] as const;
type Layer = (typeof LAYERS)[number];

/** A surface that is out of sight gets its frame callbacks this often, so that its client does not hang. */
const HIDDEN_FRAME_MS = 500;

export interface Cursor extends Point {
  /** The CSS name of the theme's cursor, such as "text". By default it is the arrow. */
  readonly shape?: string;
  /** A client's cursor, with its corner at the point. Without it, the theme's has its hotspot there. */
  readonly surface?: Surface;
}

interface Arrangement {
  /** The lock's `sceneOwner` when it was made. Under any other owner it counts as empty. */
  readonly owner: LockStatus["sceneOwner"];
  readonly placements: readonly Placement[];
  readonly bySurface: ReadonlyMap<Surface, Placement>;
}

const EMPTY: Arrangement = { owner: undefined, placements: [], bySurface: new Map() };

export class Scene implements SurfaceHost {
  outputs: readonly Output[] = [];
  cursor: Cursor | undefined;
  dragIcon: (Point & { readonly surface: Surface }) | undefined;
  /** The placements have changed. */
  readonly arranged = new Signal();
  readonly cursorMoved = new Signal();
  readonly damaged = new Signal<[Surface, readonly Rectangle[]]>();
  private readonly layers = new Map<Layer, readonly View[]>();
  private readonly aboveLock = new Set<View>();
  private arrangement = EMPTY;
  private cursorVisible = false;
  private readonly onOutputs = { views: new Set<Surface>(), cursors: new Set<Surface>() };
  private readonly awaitingFrame = new Set<Surface>();
  private hiddenTimer: NodeJS.Timeout | undefined;
  private batchDepth = 0;
  private stale = false;
  /** The last arrangement was made, and every listener handled it, without an error. */
  private complete = true;

  constructor(
    private readonly lock: LockStatus,
    private readonly guard: Guard,
  ) {}

  /** The surfaces that are shown, from back to front. */
  get placements(): readonly Placement[] {
    return this.current.placements;
  }

  /** The cursor to draw. It is undefined while the cursor is hidden, as after a touch. */
  get visibleCursor(): Cursor | undefined {
    return this.cursorVisible ? this.cursor : undefined;
  }

  private get current(): Arrangement {
    return this.arrangement.owner === this.lock.sceneOwner ? this.arrangement : EMPTY;
  }

  viewsOf(layer: Layer): readonly View[] {
    return this.layers.get(layer) ?? [];
  }

  setViews(layer: Layer, views: readonly View[]): void {
    this.layers.set(layer, views);
    this.invalidate();
  }

  /** Puts a view at the front of a layer. Without a layer, it removes the view. */
  show(view: View, layer: Layer | undefined): void {
    for (const [name, views] of this.layers)
      if (views.includes(view))
        this.layers.set(
          name,
          views.filter((it) => it !== view),
        );
    if (layer) this.layers.set(layer, [...this.viewsOf(layer), view]);
    if (view.aboveLock === true) this.aboveLock[layer ? "add" : "delete"](view);
    this.invalidate();
  }

  /** Returns where a surface is shown, or undefined if it is not. */
  locate(surface: Surface | undefined): Placement | undefined {
    return surface && this.current.bySurface.get(surface);
  }

  /** Returns the surface that takes input at a point. */
  at(point: Point): Placement | undefined {
    const hit = this.hit(point);
    return hit?.part === "surface" ? hit.placement : undefined;
  }

  /** Returns the view whose title bar takes input at a point. */
  titleBarAt(point: Point): View | undefined {
    const hit = this.hit(point);
    return hit?.part === "title bar" ? hit.placement.view : undefined;
  }

  private hit(point: Point): { placement: Placement; part: "surface" | "title bar" } | undefined {
    const { placements } = this;
    for (let index = placements.length - 1; index >= 0; index--) {
      const placement = placements[index] as Placement;
      const { surface, backdrop, titleBar } = placement;
      if (contains(placement, point) && (surface.input?.contains(minus(point, placement)) ?? true))
        return { placement, part: "surface" };
      if (titleBar && contains(titleBar.area, point)) return { placement, part: "title bar" };
      if (backdrop && contains(backdrop, point)) return undefined;
    }
    return undefined;
  }

  /** Returns the output at a point, or else the first. */
  outputAt(point: Point): Output | undefined {
    return this.outputs.find(({ area }) => contains(area, point)) ?? this.outputs[0];
  }

  surfacesOn(output: Output): Surface[] {
    return [...this.onOutputs.views, ...this.onOutputs.cursors].filter((it) =>
      it.outputs.has(output),
    );
  }

  /** Returns the drag icon and the client's cursor, which are drawn in front of the placements. */
  cursorPlacements(): readonly Placement[] {
    if (!this.dragIcon && !this.cursor?.surface) return [];
    return [this.dragIcon, this.visibleCursor].flatMap((cursor) => {
      if (!cursor?.surface || !this.lock.allowsInput(cursor.surface.client)) return [];
      const origin = { x: Math.round(cursor.x), y: Math.round(cursor.y) };
      return placementsOf({ surface: cursor.surface, origin });
    });
  }

  moveCursor(cursor: Cursor | undefined): void {
    this.cursor = cursor;
    this.sendOutputEnterLeave("cursors", this.cursorPlacements());
    this.cursorMoved.emit();
  }

  setCursorVisible(visible: boolean): void {
    if (visible === this.cursorVisible) return;
    this.cursorVisible = visible;
    this.moveCursor(this.cursor);
  }

  /** Runs `work`, and arranges the scene once for all of its changes. */
  batch(work: () => void): void {
    this.batchDepth++;
    try {
      work();
    } finally {
      // A listener's own changes wait until the other listeners have handled the first.
      while (this.batchDepth === 1 && this.stale) {
        this.stale = this.complete = false;
        this.guard(() => this.arrange());
      }
      this.batchDepth--;
    }
  }

  invalidate(): void {
    this.batch(() => (this.stale = true));
  }

  /** Arranges again after an error, so that a passing fault does not lock the user out. */
  recover(): void {
    if (this.batchDepth > 0) return;
    if (this.current !== this.arrangement || (this.lock.locked && !this.complete))
      this.invalidate();
  }

  surfaceChanged(surface: Surface, damage: readonly Rectangle[], reshaped: boolean): void {
    if (reshaped) this.invalidate();
    this.damaged.emit(surface, damage);
    if (!surface.awaitsFrame) return;
    this.awaitingFrame.add(surface);
    // The phase is fixed, or a hidden client could time the locker's commits by its own callbacks.
    this.hiddenTimer ??= setTimeout(
      () => this.guard(() => this.sendHiddenFrames()),
      HIDDEN_FRAME_MS - (performance.now() % HIDDEN_FRAME_MS),
    ).unref();
  }

  private sendHiddenFrames(): void {
    this.hiddenTimer = undefined;
    for (const surface of this.awaitingFrame)
      this.guard(() => {
        const isShown = this.locate(surface) && [...surface.outputs].some((it) => it.powered);
        if (!isShown) surface.skipFrame();
      });
    this.awaitingFrame.clear();
  }

  private arrange(): void {
    const owner = this.lock.sceneOwner;
    const placeSession = (): Placement[] => this.place(LAYERS.flatMap((it) => this.viewsOf(it)));
    const placements =
      owner === "session"
        ? placeSession()
        : this.place([...(owner?.surfaces ?? []), ...this.aboveLock]);
    const bySurface = new Map(placements.map((it) => [it.surface, it]));
    this.arrangement = { owner, placements, bySurface };
    this.guard(() => {
      // Behind the lock a window stays on its output, and so keeps its scale.
      const hidden = owner === "session" ? [] : placeSession();
      this.sendOutputEnterLeave("views", [...hidden, ...placements]);
      this.sendOutputEnterLeave("cursors", this.cursorPlacements());
    });
    this.arranged.emit();
    this.complete = (owner === "session" ? [] : (owner?.surfaces ?? [])).every((it) =>
      bySurface.has(it.surface),
    );
  }

  /** A view whose layout throws is left out. */
  private place(views: readonly View[]): Placement[] {
    return views.flatMap((view) => this.guard(() => placementsOf(view)) ?? []);
  }

  private sendOutputEnterLeave(
    kind: keyof Scene["onOutputs"],
    placements: readonly Placement[],
  ): void {
    const gone = this.onOutputs[kind];
    if (gone.size === 0 && placements.length === 0) return;
    this.onOutputs[kind] = new Set(placements.map((it) => it.surface));
    for (const placement of placements) {
      gone.delete(placement.surface);
      placement.surface.setOutputs(this.outputs.filter(({ area }) => overlaps(area, placement)));
    }
    for (const surface of gone) surface.setOutputs([]);
  }
}
