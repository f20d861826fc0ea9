// What every role of an extension shares: its lifetime, its configure sequence, and calling its
// hooks so that a failure costs only the surface's own client.
import { types } from "node:util";
import { TsinputError } from "../../system/index.js";
import { ProtocolError, ServerObject } from "../../wayland/index.js";
import type { WlSurface } from "../../wayland/protocols/wayland.server.js";
import type { XdgPopup } from "../../wayland/protocols/xdg-shell.server.js";
import { charge } from "../clients/limits.js";
import { nextSerial } from "../clients/serials.js";
import { Configures } from "../frontend/configures.js";
import type { Core } from "../frontend/core.js";
import { popupOf } from "../frontend/xdg-popup.js";
import { surfaceOf, type Role, type Surface } from "../scene/surface.js";
import type { PopupParent } from "../shell/popup.js";
import type { Point, Size } from "../util/geometry.js";
import { checkedText, refuse } from "./arguments.js";
import type { SurfaceRole } from "./contract.js";

/**
 * Gives a surface the name of an extension's role, and returns it. Returns undefined if it has
 * another role or a live role object, or if it or the new role's object is gone.
 */
export function claimSurface(
  { server }: Core,
  kind: "window" | "layer surface",
  given: WlSurface,
  { name, object }: Pick<SurfaceRole<never>, "name" | "object">,
): Surface | undefined {
  const surface = surfaceOf(given) as Surface | undefined;
  if (!surface) return refuse("A role's surface", "a wl_surface", given);
  if (!(object instanceof ServerObject) || object.client !== given.client)
    return refuse("A role's object", "an object of the surface's client", object);
  // The prefix keeps an extension from naming one of the compositor's own roles, such as the lock's.
  const roleName = `${kind} ${checkedText("A role's name", name)}`;
  if (!given.alive || !object.alive || !given.client.alive) return undefined;
  // Another compositor's surface is under another lock.
  if (!server.clients.includes(given.client))
    throw new TsinputError("INVALID_ARGUMENT", "That surface belongs to another compositor.");
  return !surface.role && surface.assignRole(roleName) ? surface : undefined;
}

/** Connects a surface to an extension's role. `State` is what the shell keeps of each configure. */
export abstract class ExtensionRole<Configuration, State = Configuration> implements Role {
  protected readonly configures = new Configures<State>();
  /** This is true while the `commit` hook runs, so that its updates wait for the rest of the commit. */
  protected committing = false;
  private ended = false;
  private hadBuffer = false;
  private reportedMapped = false;

  constructor(
    protected readonly core: Core,
    protected readonly surface: Surface,
    private readonly hooks: SurfaceRole<Configuration>,
  ) {
    const stops = [
      charge(surface.client, "windows, popups and layer surfaces"),
      ...[surface.object, hooks.object].map((object: ServerObject) =>
        object.onDestroy(() => {
          this.ended = true;
          surface.role = undefined;
          for (const stop of stops) stop();
          this.end();
        }),
      ),
    ];
    surface.role = this;
  }

  get hasBuffer(): boolean {
    return this.surface.hasContent;
  }

  /** Any hook can end the role or disconnect its client, so this is checked again after each. */
  protected get alive(): boolean {
    return !this.ended && this.surface.client.alive;
  }

  /** This is undefined while it can have no popups. */
  protected abstract get popupParent(): PopupParent | undefined;

  check(size: Size | undefined): void {
    // This runs in the client's own request, and what it throws must stop the commit.
    this.watch(this.hooks.precommit?.(size && { ...size }));
  }

  committed(offset: Point): void {
    const losesBuffer = this.hadBuffer && !this.surface.buffer;
    this.hadBuffer = this.surface.buffer !== null;
    this.committing = true;
    try {
      this.callHook(() => this.hooks.commit?.());
    } finally {
      this.committing = false;
    }
    if (!this.alive) return;
    if (!losesBuffer) return this.applyCommit(offset);
    this.configures.restart();
    this.reset();
  }

  acknowledge(serial: number): boolean {
    return this.configures.acknowledge(serial);
  }

  addPopup(object: XdgPopup): void {
    const popup = popupOf(object);
    if (popup?.surface.client !== this.surface.client)
      return refuse("A popup", "an xdg_popup of the surface's client", object);
    const parent = this.alive ? this.popupParent : undefined;
    if (parent) popup.parent ??= parent;
    else if (!popup.parent) this.core.shell.popups.dismiss(popup);
  }

  /** Handles a commit, unless it takes the buffer away. */
  protected abstract applyCommit(offset: Point): void;

  /** Unmaps the surface, and returns it to its state before the first commit. */
  protected abstract reset(): void;

  protected end(): void {
    this.reset();
  }

  /** A role without the `configure` hook cannot answer, so its client is taken to agree. */
  protected configure(state: State, configuration: Configuration): void {
    if (!this.alive) return;
    const serial = this.configures.add(nextSerial(this.surface.client), state);
    this.callHook(() =>
      this.hooks.configure ? this.hooks.configure(configuration, serial) : this.acknowledge(serial),
    );
  }

  /** Calls the `map` or `unmap` hook, if that is a change. */
  protected reportMapped(mapped: boolean): void {
    if (mapped === this.reportedMapped) return;
    this.reportedMapped = mapped;
    this.callHook(() => (mapped ? this.hooks.map?.() : this.hooks.unmap?.()));
  }

  /**
   * Runs an extension's code, and returns undefined if it throws. The error must not pass on, since
   * the request that is being handled may be another client's, even the locker's.
   */
  protected callHook<T>(hook: () => T): T | undefined {
    try {
      return this.watch(hook());
    } catch (error) {
      this.fail(error);
      return undefined;
    }
  }

  /** An async hook's rejection would otherwise end the process. */
  protected watch<T>(result: T): T {
    if (types.isPromise(result))
      result.catch((error: unknown) => this.core.guard(() => this.fail(error)));
    return result;
  }

  private fail(error: unknown): void {
    if (error instanceof ProtocolError) return error.object.postError(error.code, error.message);
    this.surface.client.disconnect();
    this.core.guard(() => {
      throw error;
    });
  }
}
