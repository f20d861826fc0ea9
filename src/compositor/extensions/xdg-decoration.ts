// xdg-decoration-unstable-v1. It is also the example of an extension, and uses only the public API.
import { ProtocolError, type Extension } from "../../wayland/index.js";
import {
  ZxdgDecorationManagerV1,
  ZxdgToplevelDecorationV1Error,
  ZxdgToplevelDecorationV1Mode,
  type ZxdgToplevelDecorationV1,
} from "../../wayland/protocols/xdg-decoration-unstable-v1.server.js";
import type { XdgToplevel } from "../../wayland/protocols/xdg-shell.server.js";
import type { Compositor } from "../compositor.js";

const { clientSide, serverSide } = ZxdgToplevelDecorationV1Mode;

/** Gives each window the mode that it asks for. One that has no preference is decorated. */
export function xdgDecoration(compositor: Pick<Compositor, "windowOf">): Extension {
  const decorated = new WeakSet<XdgToplevel>();

  function getToplevelDecoration(
    decoration: ZxdgToplevelDecorationV1,
    toplevel: XdgToplevel,
  ): void {
    const { alreadyConstructed, unconfiguredBuffer, orphaned } = ZxdgToplevelDecorationV1Error;
    const window = compositor.windowOf(toplevel);
    if (decorated.has(toplevel))
      throw new ProtocolError(
        decoration,
        alreadyConstructed,
        "the toplevel has a decoration already",
      );
    if (window?.mapped === true)
      throw new ProtocolError(decoration, unconfiguredBuffer, "the toplevel has a buffer already");
    decorated.add(toplevel);
    const withdraw = toplevel.onDestroy(() =>
      decoration.postError(orphaned, "the decoration must be destroyed first"),
    );
    // The answer waits for a configure, so that a client never hears the default before its choice.
    let unsent: ZxdgToplevelDecorationV1Mode | undefined;
    const stopAnswering = window?.onConfigure(() => {
      if (unsent !== undefined) decoration.sendConfigure(unsent);
      unsent = undefined;
    });
    decoration.onDestroy(() => {
      decorated.delete(toplevel);
      withdraw();
      stopAnswering?.();
      window?.setDecorated(false);
    });
    const setMode = (mode: number): void => {
      unsent = mode === serverSide ? serverSide : clientSide;
      window?.setDecorated(mode === serverSide);
      window?.reconfigure();
    };
    decoration.handle({ setMode, unsetMode: () => setMode(serverSide) });
    setMode(serverSide);
  }

  return {
    name: "zxdg_decoration_manager_v1",
    build({ display }) {
      display.addGlobal(ZxdgDecorationManagerV1, {
        version: 1,
        bind: (manager) => manager.handle({ getToplevelDecoration }),
      });
    },
  };
}
