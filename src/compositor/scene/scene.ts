import { contains, minus, overlaps, type Point, type Rectangle } from "../util/geometry.js";
import { Signal } from "../util/signal.js";
import type { Output } from "./output.js";
import type { Surface, SurfaceHost } from "./surface.js";

/** From back to front. */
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

/** A client that is out of sight may draw this often, so that it does not wait for ever. */
const HIDDEN_FRAME_MS = 500;

/** A tree of surfaces that is shown. */
export interface View {
  readonly surface: Surface;
  /** Where its surface's corner is, in the layout. */
  readonly origin: Point;
  /** A black area behind it, which hides and shields what is below. */
  readonly backdrop?: Rectangle | undefined;
  /** Only for the compositor's own on-screen keyboard. */
  readonly aboveLock?: boolean;
}

export interface Placement extends Rectangle {
  readonly surface: Surface;
  readonly view: View;
  readonly backdrop: Rectangle | undefined;
}

export interface Cursor extends Point {
  /** A client's, with its corner at the point. Without it, the theme's has its hotspot there. */
  readonly surface?: Surface;
}

function place(views: readonly View[]): Placement[] {
  return views.flatMap((view) =>
    view.surface.flatten(view.origin).map(({ surface, x, y }, index) => ({
      surface,
      view,
      x,
      y,
      width: surface.width,
      height: surface.height,
      backdrop: index === 0 ? view.backdrop : undefined,
    })),
  );
}

/** What is shown. Drawing and every kind of focus read `placements`, so the lock is looked at in one place. */
export class Scene implements SurfaceHost {
  /** From back to front. */
  placements: readonly Placement[] = [];
  outputs: readonly Output[] = [];
  mode: "open" | "locked" | "abandoned" = "open";
  /** Rises on locking and on unlocking. */
  lockEpoch = 0;
  cursor: Cursor | undefined;
  dragIcon: Required<Cursor> | undefined;
  /** What lies where has changed. */
  readonly arranged = new Signal();
  readonly cursorMoved = new Signal();
  readonly damaged = new Signal<[Surface, readonly Rectangle[]]>();
  private readonly layers = new Map<Layer | "lock", readonly View[]>();
  private located = new Map<Surface, Placement>();
  private readonly onOutputs = { views: new Set<Surface>(), cursors: new Set<Surface>() };
  private readonly waiting = new Set<Surface>();
  private hiddenTimer: NodeJS.Timeout | undefined;
  private depth = 0;
  private stale = false;

  get locked(): boolean {
    return this.mode !== "open";
  }

  setMode(mode: Scene["mode"]): void {
    if ((mode !== "open") !== this.locked) this.lockEpoch++;
    this.mode = mode;
    this.invalidate();
  }

  viewsOf(layer: Layer | "lock"): readonly View[] {
    return this.layers.get(layer) ?? [];
  }

  setViews(layer: Layer | "lock", views: readonly View[]): void {
    this.layers.set(layer, views);
    this.invalidate();
  }

  /** Puts a view in front of a layer, or with no layer takes it away. */
  show(view: View, layer: Layer | "lock" | undefined): void {
    for (const [name, views] of this.layers)
      if (views.includes(view))
        this.layers.set(
          name,
          views.filter((it) => it !== view),
        );
    if (layer) this.layers.set(layer, [...this.viewsOf(layer), view]);
    this.invalidate();
  }

  locate(surface: Surface | undefined): Placement | undefined {
    return surface && this.located.get(surface);
  }

  /** What takes input at a point. */
  at(point: Point): Placement | undefined {
    for (let index = this.placements.length - 1; index >= 0; index--) {
      const it = this.placements[index] as Placement;
      if (contains(it, point) && (it.surface.input?.contains(minus(point, it)) ?? true)) return it;
      if (it.backdrop && contains(it.backdrop, point)) return undefined;
    }
    return undefined;
  }

  /** The output at a point, or else the first. */
  outputAt(point: Point): Output | undefined {
    return this.outputs.find(({ area }) => contains(area, point)) ?? this.outputs[0];
  }

  surfacesOn(output: Output): Surface[] {
    return [...this.onOutputs.views, ...this.onOutputs.cursors].filter((it) =>
      it.outputs.has(output),
    );
  }

  cursorPlacements(): readonly Placement[] {
    if (!this.dragIcon && !this.cursor?.surface) return [];
    const shown = [this.dragIcon, this.cursor].filter(
      (it) =>
        !this.locked ||
        this.placements.some(({ surface }) => surface.client === it?.surface?.client),
    );
    return place(
      shown.flatMap((it) =>
        it?.surface
          ? [{ surface: it.surface, origin: { x: Math.round(it.x), y: Math.round(it.y) } }]
          : [],
      ),
    );
  }

  moveCursor(cursor: Cursor | undefined): void {
    this.cursor = cursor;
    this.sendOutputEnterLeave("cursors", this.cursorPlacements());
    this.cursorMoved.emit();
  }

  batch(work: () => void): void {
    this.depth++;
    try {
      work();
    } finally {
      // A listener's own changes wait for the others to have heard of the first.
      try {
        while (this.depth === 1 && this.stale) this.arrange();
      } finally {
        this.depth--;
      }
    }
  }

  invalidate(): void {
    this.batch(() => (this.stale = true));
  }

  surfaceChanged(surface: Surface, damage: readonly Rectangle[], reshaped: boolean): void {
    if (reshaped) this.invalidate();
    this.damaged.emit(surface, damage);
    if (!surface.awaitsFrame) return;
    this.waiting.add(surface);
    this.hiddenTimer ??= setTimeout(() => {
      this.hiddenTimer = undefined;
      for (const it of this.waiting) if (!this.located.has(it) || it.outputs.size === 0) it.drawn();
      this.waiting.clear();
    }, HIDDEN_FRAME_MS).unref();
  }

  private arrange(): void {
    this.stale = false;
    const [normal, lock] = [
      place(LAYERS.flatMap((it) => this.viewsOf(it))),
      place(this.viewsOf("lock")),
    ];
    this.placements = this.locked
      ? [...lock, ...normal.filter(({ view }) => view.aboveLock)]
      : normal;
    this.located = new Map(this.placements.map((it) => [it.surface, it]));
    // Behind the lock a window stays on its output, and so keeps its scale.
    this.sendOutputEnterLeave("views", [...normal, ...lock]);
    this.sendOutputEnterLeave("cursors", this.cursorPlacements());
    this.arranged.emit();
  }

  private sendOutputEnterLeave(
    kind: keyof Scene["onOutputs"],
    placements: readonly Placement[],
  ): void {
    const gone = this.onOutputs[kind];
    if (gone.size === 0 && placements.length === 0) return;
    this.onOutputs[kind] = new Set(placements.map((it) => it.surface));
    for (const it of placements) {
      gone.delete(it.surface);
      setOutputs(
        it.surface,
        this.outputs.filter(({ area }) => overlaps(area, it)),
      );
    }
    for (const surface of gone) setOutputs(surface, []);
  }
}

function setOutputs({ outputs, object, client }: Surface, wanted: readonly Output[]): void {
  for (const output of outputs) {
    if (wanted.includes(output)) continue;
    outputs.delete(output);
    for (const it of output.objects.of(client)) object.sendLeave(it);
  }
  for (const output of wanted) {
    if (outputs.has(output)) continue;
    outputs.add(output);
    for (const it of output.objects.of(client)) object.sendEnter(it);
  }
}
