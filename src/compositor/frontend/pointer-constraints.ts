// pointer-constraints-unstable-v1: locking the pointer, and confining it to a region.
import { ProtocolError, type Extension } from "../../wayland/index.js";
import {
  ZwpLockedPointerV1,
  ZwpPointerConstraintsV1,
  ZwpPointerConstraintsV1Error,
  ZwpPointerConstraintsV1Lifetime,
  type ZwpConfinedPointerV1,
} from "../../wayland/protocols/pointer-constraints-unstable-v1.server.js";
import type { WlRegion, WlSurface } from "../../wayland/protocols/wayland.server.js";
import { offer, type Core } from "./core.js";
import {
  contains,
  ORIGIN,
  plus,
  rectangleAt,
  type Point,
  type Rectangle,
} from "../util/geometry.js";
import { Region } from "../render/region.js";
import { surfaceOf, type Surface } from "../scene/surface.js";
import { regionOf } from "./wl-compositor.js";
import { chargeWhileAlive } from "../clients/limits.js";

/**
 * Shrinks an area to the corner of its last pixel, which clients treat as the edge. The seat itself
 * keeps the cursor 1/256 away from an edge.
 */
const toLastPixel = (area: Rectangle): Rectangle => ({
  ...area,
  width: area.width - 255 / 256,
  height: area.height - 255 / 256,
});

interface Constraint {
  readonly object: ZwpLockedPointerV1 | ZwpConfinedPointerV1;
  readonly surface: Surface;
  readonly persistent: boolean;
  /** This is the state as of the surface's last commit. */
  state: { readonly region: Region | null; readonly hint?: Point };
  defunct: boolean;
}

/** A constraint holds while its surface has both the pointer and the keyboard, so a change of window always frees the user. */
class Constraints {
  private readonly all = new Map<Surface, Constraint>();
  private active: { readonly constraint: Constraint; release: () => void } | undefined;

  constructor(private readonly core: Core) {
    core.input.pointer.updated.on(() => {
      if (this.active?.constraint.surface !== core.input.pointer.focus) this.updateActive();
    });
    core.scene.arranged.on(() => this.updateActive());
  }

  add(
    manager: ZwpPointerConstraintsV1,
    object: Constraint["object"],
    given: WlSurface,
    area: WlRegion | null,
    lifetime: number,
  ): void {
    const surface = surfaceOf(given);
    if (this.all.has(surface))
      throw new ProtocolError(
        manager,
        ZwpPointerConstraintsV1Error.alreadyConstrained,
        "the surface has a constraint already",
      );
    let pending: Constraint["state"] = { region: area && regionOf(area) };
    const constraint = {
      object,
      surface,
      persistent: lifetime === ZwpPointerConstraintsV1Lifetime.persistent,
      state: pending,
      defunct: false,
    };
    const handlers = {
      setRegion: (region: WlRegion | null) =>
        (pending = { ...pending, region: region && regionOf(region) }),
      setCursorPositionHint: (x: number, y: number) => (pending = { ...pending, hint: { x, y } }),
    };
    chargeWhileAlive(object, "listeners");
    object.handle(handlers);
    const withdraw = surface.committed.on(() => {
      if (constraint.state === pending) return;
      constraint.state = pending;
      this.updateActive();
    });
    object.onDestroy(() => {
      withdraw();
      this.all.delete(surface);
      this.updateActive();
    });
    this.all.set(surface, constraint);
    this.updateActive();
  }

  private updateActive(): void {
    const {
      input: { pointer, keyboard },
      lock,
      seat,
    } = this.core;
    const wanted =
      pointer.focus && !lock.locked && keyboard.focus?.root === pointer.focus.root
        ? this.all.get(pointer.focus)
        : undefined;
    if (this.active && this.active.constraint !== wanted) this.end(this.active);
    const areas = wanted && !wanted.defunct ? this.areasOf(wanted) : [];
    if (
      !wanted ||
      areas.length === 0 ||
      !(this.active ?? areas.some((it) => contains(it, pointer.position)))
    )
      return;
    const { object } = wanted;
    const locks = object instanceof ZwpLockedPointerV1;
    if (!this.active) {
      if (locks) object.sendLocked();
      else object.sendConfined();
    }
    this.active = {
      constraint: wanted,
      release: seat.pointer.confine(
        locks ? [{ ...pointer.position, width: 0, height: 0 }] : areas.map(toLastPixel),
      ),
    };
  }

  private areasOf({ surface, state }: Constraint): Rectangle[] {
    const corner = this.core.scene.locate(surface);
    const parts = [state.region, surface.input].filter((it) => it !== null);
    const region = parts.reduce(
      (all, it) => all.intersect(it),
      Region.box(rectangleAt(ORIGIN, surface)),
    );
    return corner ? region.rectangles.map((it) => rectangleAt(plus(corner, it), it)) : [];
  }

  private end({ constraint, release }: NonNullable<Constraints["active"]>): void {
    const {
      object,
      surface,
      state: { hint },
    } = constraint;
    this.active = undefined;
    constraint.defunct = !constraint.persistent;
    release();
    if (object instanceof ZwpLockedPointerV1) object.sendUnlocked();
    else object.sendUnconfined();
    const place = this.core.scene.locate(surface);
    const at = place && hint && plus(place, hint);
    if (at && contains(place, at)) this.core.seat.pointer.warp(at.x, at.y);
  }
}

export function pointerConstraints(core: Core): Extension {
  const constraints = new Constraints(core);
  return offer(ZwpPointerConstraintsV1, 1, (manager) =>
    manager.handle({
      lockPointer: (object, surface, _pointer, region, lifetime) =>
        constraints.add(manager, object, surface, region, lifetime),
      confinePointer: (object, surface, _pointer, region, lifetime) =>
        constraints.add(manager, object, surface, region, lifetime),
    }),
  );
}
