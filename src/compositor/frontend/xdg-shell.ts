// xdg_wm_base of xdg-shell. xdg_surface, its two roles and the positioner have files of their own.
import { ProtocolError } from "../../wayland/index.js";
import { XdgWmBase, XdgWmBaseError } from "../../wayland/protocols/xdg-shell.server.js";
import { chargeWhileAlive } from "../clients/limits.js";
import { surfaceOf } from "../scene/surface.js";
import type { Core } from "./core.js";
import { createPopup } from "./xdg-popup.js";
import { createPositioner } from "./xdg-positioner.js";
import { XdgSurfaceState } from "./xdg-surface.js";
import { createToplevel } from "./xdg-toplevel.js";

function bind(manager: XdgWmBase, core: Core): void {
  let surfaces = 0;
  manager.handle({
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
