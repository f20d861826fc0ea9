// wl_subcompositor and wl_subsurface of the core protocol.
import { ProtocolError } from "../../wayland/index.js";
import {
  WlSubcompositor,
  WlSubcompositorError,
  WlSubsurfaceError,
  type WlSubsurface,
  type WlSurface,
} from "../../wayland/protocols/wayland.server.js";
import type { Core } from "./core.js";
import { bounded } from "../util/geometry.js";
import { MAX_DEPTH } from "../clients/limits.js";
import { surfaceOf, type Surface } from "../scene/surface.js";

const depthOf = ({ parent }: Surface): number => (parent ? depthOf(parent) + 1 : 0);
const heightOf = (it: Surface): number =>
  Math.max(0, ...it.nextStack.map(({ surface }) => (surface === it ? 0 : heightOf(surface) + 1)));

function createSubsurface(object: WlSubsurface, surface: Surface, parent: Surface): void {
  surface.parent = parent;
  surface.synchronized = true;
  parent.restack([...parent.nextStack, { surface, x: 0, y: 0 }]);

  const placeBeside =
    (step: 0 | 1) =>
    (sibling: WlSurface): void => {
      const own = parent.nextStack.find((it) => it.surface === surface);
      if (!surface.parent || !own) return;
      const others = parent.nextStack.filter((it) => it !== own);
      const index = others.findIndex((it) => it.surface.object === sibling);
      if (index < 0)
        throw new ProtocolError(
          object,
          WlSubsurfaceError.badSurface,
          "that is neither a sibling nor the parent",
        );
      parent.restack(others.toSpliced(index + step, 0, own));
    };
  object.handle({
    setPosition: (x, y) =>
      parent.restack(
        parent.nextStack.map((it) =>
          it.surface === surface ? { surface, x: bounded(x), y: bounded(y) } : it,
        ),
      ),
    placeAbove: placeBeside(1),
    placeBelow: placeBeside(0),
    setSync: () => (surface.synchronized = true),
    setDesync() {
      surface.synchronized = false;
      surface.applyUnlessSynchronized();
    },
  });
  object.onDestroy(() => {
    surface.role = undefined;
    surface.leaveParent();
  });
}

export function serveSubsurfaces({ server }: Core): void {
  server.addGlobal(WlSubcompositor, {
    version: 1,
    bind: (manager) =>
      manager.handle({
        getSubsurface(object, child, given) {
          const [surface, parent] = [surfaceOf(child), surfaceOf(given)];
          const refuse = (problem: string): never => {
            throw new ProtocolError(manager, WlSubcompositorError.badSurface, problem);
          };
          if (!surface.assignRole("subsurface", {})) refuse("the surface has a role already");
          if (parent.root === surface) refuse("a surface cannot be below itself");
          if (depthOf(parent) + heightOf(surface) >= MAX_DEPTH)
            refuse(`subsurfaces may be ${MAX_DEPTH} deep`);
          createSubsurface(object, surface, parent);
        },
      }),
  });
}
