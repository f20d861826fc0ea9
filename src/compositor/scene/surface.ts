// A wl_surface's double-buffered state, and its tree of subsurfaces.
import type { OutputTransform } from "../../seat/index.js";
import { monotonicNow } from "../../system/index.js";
import { ProtocolError, type Client } from "../../wayland/index.js";
import {
  WlSurfaceError,
  type WlCallback,
  type WlSurface,
} from "../../wayland/protocols/wayland.server.js";
import {
  addDamage,
  hull,
  intersection,
  invert,
  mapRectangle,
  ORIGIN,
  plus,
  rectangleAt,
  sameSize,
  type Matrix,
  type Point,
  type Rectangle,
  type Size,
} from "../util/geometry.js";
import type { Pixels } from "../render/addon.js";
import { Region } from "../render/region.js";
import { Signal } from "../util/signal.js";
import type { Output } from "./output.js";
import { bufferToSurface, surfaceSize, type SurfaceGeometry } from "./surface-geometry.js";

export interface ClientBuffer {
  readonly image: Pixels;
  readonly alive: boolean;
  /** Takes a reference. The client gets wl_buffer.release when every reference has been dropped. */
  hold(): void;
  drop(): void;
  /** Disconnects the buffer's client if the pool's file has turned out too short. */
  verify(): void;
}

/** Feedback learns what became of one commit. It gets exactly one of these calls. */
export interface PresentationFeedback {
  /** The time is on the monotonic clock. */
  presented(output: Output, microseconds: number): void;
  discarded(): void;
}

const discardAll = (feedback: PresentationFeedback[]): void =>
  feedback.splice(0).forEach((it) => it.discarded());

const REPLACED_FIELDS = [
  "buffer",
  "scale",
  "transform",
  "source",
  "destination",
  "opaque",
  "input",
  "stack",
] as const;

/** An entry of a stack is the surface itself, or a subsurface with its position. */
interface Child extends Point {
  readonly surface: Surface;
}

/** Holds pending or cached state. A field that is undefined has not been changed. */
class SurfaceChanges {
  buffer: ClientBuffer | null | undefined;
  scale: number | undefined;
  transform: OutputTransform | undefined;
  source: Rectangle | null | undefined;
  destination: Size | null | undefined;
  opaque: Region | undefined;
  /** An input region of null covers the whole surface. */
  input: Region | null | undefined;
  stack: readonly Child[] | undefined;
  offset = ORIGIN;
  readonly damage: Rectangle[] = [];
  readonly bufferDamage: Rectangle[] = [];
  readonly callbacks: WlCallback[] = [];
  readonly feedback: PresentationFeedback[] = [];

  absorb(later: SurfaceChanges): this {
    if (later.buffer !== undefined) {
      this.buffer?.drop();
      discardAll(this.feedback);
    }
    for (const field of REPLACED_FIELDS)
      if (later[field] !== undefined) Object.assign(this, { [field]: later[field] });
    this.offset = plus(this.offset, later.offset);
    for (const list of ["damage", "bufferDamage"] as const)
      for (const area of later[list]) addDamage(this[list], area);
    for (const callback of later.callbacks) this.callbacks.push(callback);
    for (const feedback of later.feedback) this.feedback.push(feedback);
    return this;
  }

  /** Returns what `current` becomes with these changes, which is the same object if there are none. */
  geometryFrom(current: SurfaceGeometry): SurfaceGeometry {
    const {
      scale = current.scale,
      transform = current.transform,
      source = current.source,
      destination = current.destination,
    } = this;
    const isSame =
      scale === current.scale &&
      transform === current.transform &&
      source === current.source &&
      destination === current.destination;
    return isSame ? current : { scale, transform, source, destination };
  }
}

/** A role's object gets these calls from its surface. */
export interface Role {
  /** It is called when a buffer is attached, and may throw a ProtocolError. */
  attaching?(): void;
  /**
   * Throws a ProtocolError to refuse a commit. `size` is the surface's new size, or undefined
   * without a buffer.
   */
  check?(size: Size | undefined): void;
  committed?(offset: Point): void;
}

export interface SurfaceHost {
  /** Makes several changes count as one. */
  batch(work: () => void): void;
  /**
   * Reports a commit. `damage` is in the buffer's pixels. `reshaped` means that the size, input
   * region or stack has changed.
   */
  surfaceChanged(surface: Surface, damage: readonly Rectangle[], reshaped: boolean): void;
}

const all = new WeakMap<WlSurface, Surface>();
export const surfaceOf = (object: WlSurface): Surface => all.get(object) as Surface;

export class Surface implements Size {
  pending = new SurfaceChanges();
  buffer: ClientBuffer | null = null;
  width = 0;
  height = 0;
  geometry: SurfaceGeometry = { scale: 1, transform: "normal", source: null, destination: null };
  /** While the surface has a wp_viewport, this throws a ProtocolError to refuse a commit. */
  checkViewport: ((buffer: Size | undefined, geometry: SurfaceGeometry) => void) | undefined;
  opaque = Region.EMPTY;
  input: Region | null = null;
  /** This lists the surface and its subsurfaces from back to front. */
  stack: readonly Child[] = [{ surface: this, ...ORIGIN }];
  /** This is the stack as the client last requested it, which a commit will apply. */
  nextStack = this.stack;
  parent: Surface | undefined;
  synchronized = true;
  /** A surface keeps the name of its first role for as long as it lives. */
  roleName: string | undefined;
  role: Role | undefined;
  readonly outputs = new Set<Output>();
  readonly outputsChanged = new Signal();
  readonly committed = new Signal();
  private knownBounds: Rectangle | undefined;
  /** This maps surface coordinates to the buffer's pixels. It is computed when damage needs it. */
  private toBuffer: Matrix | undefined;
  private cached: SurfaceChanges | undefined;
  private callbacks: WlCallback[] = [];
  private readonly feedback: PresentationFeedback[] = [];

  constructor(
    readonly object: WlSurface,
    private readonly host: SurfaceHost,
  ) {
    all.set(object, this);
    object.onDestroy(() => host.batch(() => this.discard()));
  }

  get client(): Client {
    return this.object.client;
  }

  get root(): Surface {
    return this.parent?.root ?? this;
  }

  /** This is the bounding box of the surface and its subsurfaces, in surface coordinates. */
  get bounds(): Rectangle {
    return (this.knownBounds ??= this.flatten(ORIGIN)
      .map((it) => rectangleAt(it, it.surface))
      .reduce(hull, rectangleAt(ORIGIN, this)));
  }

  get awaitsFrame(): boolean {
    return this.callbacks.length > 0 || this.feedback.length > 0;
  }

  get hasContent(): boolean {
    return Boolean(this.buffer ?? this.pending.buffer);
  }

  /**
   * Assigns a role. Returns false if the surface has another, or if an object of this role is still
   * alive.
   */
  assignRole(name: string, role?: Role): boolean {
    if ((this.roleName ?? name) !== name || (role && this.role)) return false;
    this.roleName = name;
    this.role ??= role;
    return true;
  }

  /**
   * Lists the surface and its mapped subsurfaces from back to front, with its own corner at
   * `origin`.
   */
  flatten(origin: Point, into: Child[] = []): Child[] {
    for (const { surface, x, y } of this.buffer ? this.stack : []) {
      if (surface === this) into.push({ surface, x: origin.x, y: origin.y });
      else surface.flatten({ x: origin.x + x, y: origin.y + y }, into);
    }
    return into;
  }

  commit(): void {
    const { pending } = this;
    this.pending = new SurfaceChanges();
    if (pending.buffer?.alive === false) pending.buffer = null;
    pending.buffer?.hold();
    const changes = (this.cached = this.cached?.absorb(pending) ?? pending);
    const { buffer = this.buffer } = changes;
    const geometry = changes.geometryFrom(this.geometry);
    const { scale } = geometry;
    this.checkViewport?.(buffer?.image, geometry);
    // Cursors are exempt, because themes with odd sizes are common and their clients cannot know.
    if (
      buffer &&
      !(geometry.source ?? geometry.destination) &&
      this.roleName !== "cursor" &&
      this.roleName !== undefined &&
      (buffer.image.width % scale || buffer.image.height % scale)
    )
      throw new ProtocolError(
        this.object,
        WlSurfaceError.invalidSize,
        `the buffer's size is no multiple of the scale ${scale}`,
      );
    this.role?.check?.(buffer ? surfaceSize(buffer.image, geometry) : undefined);
    this.applyUnlessSynchronized();
  }

  applyUnlessSynchronized(): void {
    if (!this.waitsForParent()) this.host.batch(() => this.apply());
  }

  restack(stack: readonly Child[]): void {
    this.pending.stack = this.nextStack = stack;
  }

  /**
   * Removes a subsurface from its parent. Unlike other changes of the tree, this needs no commit.
   */
  leaveParent(): void {
    const { parent } = this;
    if (!parent) return;
    const without = (stack: readonly Child[]): Child[] => stack.filter((it) => it.surface !== this);
    parent.stack = without(parent.stack);
    parent.nextStack = without(parent.nextStack);
    for (const changes of [parent.pending, parent.cached])
      if (changes?.stack) changes.stack = without(changes.stack);
    this.forgetBounds();
    this.parent = undefined;
    this.host.surfaceChanged(this, [], true);
  }

  /** Sends wl_surface.enter and leave for the difference from the outputs that it was on. */
  setOutputs(wanted: readonly Output[]): void {
    const { outputs, object, client } = this;
    if (wanted.length === outputs.size && wanted.every((it) => outputs.has(it))) return;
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
    this.outputsChanged.emit();
  }

  /** Moves the feedback for the current content into a list. The caller must answer each. */
  takeFeedback(into: PresentationFeedback[]): void {
    this.feedback.splice(0).forEach((it) => into.push(it));
  }

  /** Answers a client that waits for a frame, though the surface is out of sight. */
  skipFrame(): void {
    discardAll(this.feedback);
    this.drawn();
  }

  /** Sends the frame callbacks, so that the client draws again. */
  drawn(): void {
    this.buffer?.verify();
    if (!this.awaitsFrame) return;
    const time = Math.floor(monotonicNow() / 1000) >>> 0;
    const { callbacks } = this;
    this.callbacks = [];
    callbacks.forEach((it) => it.sendDone(time));
  }

  private forgetBounds(): void {
    this.knownBounds = undefined;
    this.parent?.forgetBounds();
  }

  private waitsForParent(): boolean {
    return this.parent !== undefined && (this.synchronized || this.parent.waitsForParent());
  }

  private apply(): void {
    const changes = this.cached;
    if (!changes) return;
    this.cached = undefined;
    const geometry = changes.geometryFrom(this.geometry);
    const { buffer, opaque = this.opaque, input = this.input, stack = this.stack } = changes;
    const earlier = this.buffer?.image;
    if (buffer !== undefined) {
      this.buffer?.drop();
      this.buffer = buffer;
      discardAll(this.feedback);
    }
    const image = this.buffer?.image;
    if (!image || !earlier || geometry !== this.geometry || !sameSize(image, earlier))
      this.toBuffer = undefined;
    const size = image ? surfaceSize(image, geometry) : { width: 0, height: 0 };
    const reshaped = !sameSize(this, size) || input !== this.input || stack !== this.stack;
    this.width = size.width;
    this.height = size.height;
    this.geometry = geometry;
    this.opaque = opaque;
    this.input = input;
    this.stack = stack;
    if (reshaped) this.forgetBounds();
    changes.callbacks.forEach((it) => this.callbacks.push(it));
    changes.feedback.forEach((it) => this.feedback.push(it));
    if (stack.length > 1) for (const { surface } of stack) if (surface !== this) surface.apply();
    this.host.surfaceChanged(this, this.damageOf(changes), reshaped);
    this.role?.committed?.(changes.offset);
    this.committed.emit();
  }

  private damageOf({ damage, bufferDamage }: SurfaceChanges): Rectangle[] {
    const image = this.buffer?.image;
    if (!image) return [];
    const all = rectangleAt(ORIGIN, image);
    const areas: Rectangle[] = [];
    damage.forEach((it) => {
      this.toBuffer ??= invert(bufferToSurface(image, this.geometry));
      addDamage(areas, intersection(mapRectangle(this.toBuffer, it, 0), all));
    });
    bufferDamage.forEach((it) => addDamage(areas, intersection(it, all)));
    return areas;
  }

  private discard(): void {
    this.leaveParent();
    for (const { surface } of this.nextStack) if (surface !== this) surface.parent = undefined;
    this.buffer?.drop();
    this.cached?.buffer?.drop();
    this.buffer = null;
    for (const callback of [
      this.callbacks,
      this.cached?.callbacks ?? [],
      this.pending.callbacks,
    ].flat())
      callback.destroy();
    [this.feedback, this.cached?.feedback ?? [], this.pending.feedback].forEach(discardAll);
    this.cached = undefined;
    this.callbacks = [];
    this.host.surfaceChanged(this, [], true);
  }
}
