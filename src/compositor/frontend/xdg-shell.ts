// xdg_wm_base of xdg-shell. xdg_surface, its two roles and the positioner have files of their own.
import { ProtocolError, type Client } from "../../wayland/index.js";
import { XdgWmBase, XdgWmBaseError } from "../../wayland/protocols/xdg-shell.server.js";
import { chargeWhileAlive } from "../clients/limits.js";
import { nextSerial } from "../clients/serials.js";
import { surfaceOf } from "../scene/surface.js";
import type { Core } from "./core.js";
import { createPopup } from "./xdg-popup.js";
import { createPositioner } from "./xdg-positioner.js";
import { XdgSurfaceState } from "./xdg-surface.js";
import { createToplevel } from "./xdg-toplevel.js";

/** For each client, the xdg_wm_base that made its latest surface, and the pings that await a pong. */
const pingTargets = new WeakMap<Client, { manager: XdgWmBase; pending: Map<number, () => void> }>();

/** Calls `onAnswer` when the client answers a ping, or once it has no xdg_wm_base to answer with. */
export function ping(client: Client, onAnswer: () => void): void {
  const target = pingTargets.get(client);
  if (target?.manager.alive !== true) return onAnswer();
  const serial = nextSerial(client);
  target.pending.set(serial, onAnswer);
  target.manager.sendPing(serial);
}

function bind(manager: XdgWmBase, core: Core): void {
  let surfaces = 0;
  const pending = new Map<number, () => void>();
  manager.onDestroy(() => pending.forEach((onAnswer) => onAnswer()));
  // Xwayland answers pings, though its windows are no xdg_surfaces.
  if (core.xwayland?.owns(manager.client)) pingTargets.set(manager.client, { manager, pending });
  manager.handle({
    pong(serial) {
      pending.get(serial)?.();
      pending.delete(serial);
    },
    createPositioner,
    getXdgSurface(object, given) {
      const surface = surfaceOf(given);
      if (surface.role || !surface.assignRole("xdg"))
        throw new ProtocolError(manager, XdgWmBaseError.role, "the surface has a role already");
      surface.role = new XdgSurfaceState(core, manager, object, surface, {
        createToplevel,
        createPopup,
      });
      if (surface.hasContent)
        throw new ProtocolError(
          manager,
          XdgWmBaseError.invalidSurfaceState,
          "the surface has a buffer already",
        );
      chargeWhileAlive(object, "windows, popups and layer surfaces");
      pingTargets.set(manager.client, { manager, pending });
      surfaces++;
      object.onDestroy(() => surfaces--);
    },
    destroy() {
      if (surfaces > 0)
        throw new ProtocolError(
          manager,
          XdgWmBaseError.defunctSurfaces,
          "its surfaces must be destroyed first",
        );
    },
  });
}

export function serveXdgShell(core: Core): void {
  core.server.addGlobal(XdgWmBase, { version: 5, bind: (manager) => bind(manager, core) });
}
