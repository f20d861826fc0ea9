// xwayland-shell-v1, with which Xwayland 23.1 and later gives each window's surface a serial.
import { ProtocolError, type Extension } from "../../wayland/index.js";
import {
  XwaylandShellV1,
  XwaylandShellV1Error,
  XwaylandSurfaceV1Error,
  type XwaylandSurfaceV1,
} from "../../wayland/protocols/xwayland-shell-v1.server.js";
import { offer } from "../frontend/core.js";
import { surfaceOf, type Surface } from "../scene/surface.js";
import { serialKey, type PairingKey } from "./surface-pairing.js";

export const XWAYLAND_SHELL = XwaylandShellV1.spec.name;

type OnSerial = (key: PairingKey, surface: Surface) => void;

const associated = new WeakSet<Surface>();

function awaitSerial(object: XwaylandSurfaceV1, surface: Surface, onSerial: OnSerial): void {
  let pending: PairingKey | undefined;
  object.handle({
    setSerial(low, high) {
      if (low === 0 && high === 0)
        throw new ProtocolError(object, XwaylandSurfaceV1Error.invalidSerial, "0 is no serial");
      pending = serialKey(low, high);
    },
  });
  const stop = surface.committed.on(() => {
    const key = pending;
    pending = undefined;
    if (key === undefined) return;
    if (associated.has(surface))
      return object.postError(XwaylandSurfaceV1Error.alreadyAssociated, "it has a window already");
    associated.add(surface);
    onSerial(key, surface);
  });
  object.onDestroy(stop);
}

export const xwaylandShell = (onSerial: OnSerial): Extension =>
  offer(XwaylandShellV1, 1, (shell) =>
    shell.handle({
      getXwaylandSurface(object, given) {
        const surface = surfaceOf(given);
        if (!surface.assignRole("xwayland"))
          throw new ProtocolError(shell, XwaylandShellV1Error.role, "the surface has another role");
        awaitSerial(object, surface, onSerial);
      },
    }),
  );
