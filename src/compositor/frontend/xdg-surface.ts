// xdg_surface of xdg-shell: the geometry and the configure sequence that toplevels and popups share.
import { ProtocolError } from "../../wayland/index.js";
import {
  XdgSurfaceError,
  XdgWmBaseError,
  type XdgPopup,
  type XdgPositioner,
  type XdgSurface,
  type XdgToplevel,
  type XdgWmBase,
} from "../../wayland/protocols/xdg-shell.server.js";
import type { Core } from "./core.js";
import {
  intersection,
  isEmpty,
  minus,
  ORIGIN,
  rectangle,
  type Point,
  type Rectangle,
  type Size,
} from "../util/geometry.js";
import type { Role, Surface } from "../scene/surface.js";
import type { PopupParent } from "../shell/popup.js";
import { Configures } from "./configures.js";
import { nextSerial } from "../clients/serials.js";

/** This is what xdg_surface needs of a toplevel or a popup. */
export interface XdgRole {
  readonly view: PopupParent;
  /** The compositor has dismissed it, though its client may not have received that event yet. */
  readonly inert?: boolean;
  /** Handles the initial commit, which must be answered with a configure. */
  begin(): void;
  /** Handles the acknowledgement of a configure, whose `apply` has just been called. */
  acknowledged?(): void;
  /**
   * Handles a commit with a buffer. `shift` is how far the surface must move for its geometry to
   * stay in place.
   */
  committed(shift: Point): void;
  unmap(): void;
}

interface RoleFactories {
  readonly createToplevel: (base: XdgSurfaceState, object: XdgToplevel) => XdgRole;
  readonly createPopup: (
    base: XdgSurfaceState,
    object: XdgPopup,
    parent: XdgSurfaceState | null,
    positioner: XdgPositioner,
  ) => XdgRole;
}

const roleNames = new WeakMap<Surface, string>();
const states = new WeakMap<XdgSurface, XdgSurfaceState>();

/** Implements one xdg_surface. Each configure is stored as a function that applies its state. */
export class XdgSurfaceState implements Role {
  role: XdgRole | undefined;
  readonly configures = new Configures<() => void>();
  private pendingGeometry: Rectangle | undefined;
  private givenGeometry: Rectangle | undefined;
  private mapped = false;

  constructor(
    readonly core: Core,
    readonly manager: XdgWmBase,
    readonly object: XdgSurface,
    readonly surface: Surface,
    { createToplevel, createPopup }: RoleFactories,
  ) {
    states.set(object, this);
    object.handle({
      getToplevel: (toplevel) =>
        this.createRole("toplevel", toplevel, () => createToplevel(this, toplevel)),
      getPopup: (popup, parent, positioner) =>
        this.createRole("popup", popup, () =>
          createPopup(this, popup, parent && (states.get(parent) ?? null), positioner),
        ),
      setWindowGeometry: (...area) => {
        this.requireRole();
        if (area[2] <= 0 || area[3] <= 0)
          throw this.protocolError("invalidSize", "a window's geometry needs a width and a height");
        this.pendingGeometry = rectangle(...area);
      },
      ackConfigure: (serial) => {
        this.requireRole();
        if (!this.configures.acknowledge(serial))
          throw this.protocolError("invalidSerial", `no configure has the serial ${serial}`);
        if (!this.role?.acknowledged) return;
        this.configures.acknowledged?.();
        this.role.acknowledged();
      },
      destroy: () => {
        if (this.role)
          throw this.protocolError(
            "defunctRoleObject",
            "its role's object must be destroyed first",
          );
      },
    });
    const withdraw = surface.object.onDestroy(() => this.unmap());
    object.onDestroy(() => {
      withdraw();
      this.unmap();
      surface.role = undefined;
    });
  }

  geometry(): Rectangle {
    const { bounds } = this.surface;
    const given = this.givenGeometry && intersection(this.givenGeometry, bounds);
    return given && !isEmpty(given) ? given : bounds;
  }

  /**
   * Ends a configure sequence. `apply` is called at each commit for which this is the last
   * acknowledged configure.
   */
  configure(apply: () => void): void {
    this.object.sendConfigure(this.configures.add(nextSerial(this.object.client), apply));
  }

  attaching(): void {
    const { role } = this;
    if (!role)
      throw this.protocolError(
        "unconfiguredBuffer",
        "a buffer must wait for a role and its first configure",
      );
    if (!this.configures.anySent && this.core.wlcsQuirks) role.begin();
  }

  check(size: Size | undefined): void {
    const { role, configures } = this;
    // Once its role's object is gone, a surface may keep its buffer.
    if (!size || !role || role.inert === true) return;
    if (this.core.wlcsQuirks ? !configures.anySent : !configures.acknowledged)
      throw this.protocolError(
        "unconfiguredBuffer",
        "a buffer must wait until the first configure is acknowledged",
      );
  }

  committed(offset: Point): void {
    const { role } = this;
    const before = this.givenGeometry;
    this.givenGeometry = this.pendingGeometry;
    if (!role) return;
    // A title bar is as wide as the geometry, which can change while the surface keeps its size.
    if (before?.width !== this.givenGeometry?.width) this.core.scene.invalidate();
    if (this.surface.buffer) {
      const shift =
        this.mapped && this.givenGeometry ? minus(before ?? ORIGIN, this.givenGeometry) : ORIGIN;
      this.mapped = true;
      this.configures.acknowledged?.();
      role.committed(shift.x === 0 && shift.y === 0 ? offset : shift);
    } else if (this.mapped) this.unmap();
    else if (!this.configures.anySent) role.begin();
  }

  private unmap(): void {
    this.mapped = false;
    this.configures.restart();
    this.role?.unmap();
  }

  private createRole(
    name: string,
    object: { onDestroy(listener: () => void): unknown },
    create: () => XdgRole,
  ): void {
    if (this.role) throw this.protocolError("alreadyConstructed", "it has a role's object already");
    if ((roleNames.get(this.surface) ?? name) !== name)
      throw new ProtocolError(this.manager, XdgWmBaseError.role, "the surface has another role");
    roleNames.set(this.surface, name);
    this.role = create();
    object.onDestroy(() => {
      this.unmap();
      this.role = undefined;
    });
  }

  private requireRole(): void {
    if (!this.role) throw this.protocolError("notConstructed", "it must first get a role");
  }

  private protocolError(name: keyof typeof XdgSurfaceError, message: string): ProtocolError {
    return new ProtocolError(this.object, XdgSurfaceError[name], message);
  }
}
