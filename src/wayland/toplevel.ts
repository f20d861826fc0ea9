// Opens an `xdg_toplevel` and makes `wl_shm` buffers, for tsinput's own clients.
import type { Connection } from "./connection.js";
import {
  WlCompositor,
  WlShmFormat,
  type WlBuffer,
  type WlShm,
  type WlSurface,
} from "./protocols/wayland.client.js";
import { XdgWmBase } from "./protocols/xdg-shell.client.js";

const LONGEST_SIDE = 8192;

interface Size {
  readonly width: number;
  readonly height: number;
}

interface ToplevelOptions {
  readonly title: string;
  /** The size to use unless the compositor chooses one. */
  readonly size: Size;
  /** Called after each configure has been acknowledged. It must commit the surface. */
  readonly onConfigure: (size: Size) => void;
  readonly onClose: () => void;
}

/** Makes one buffer from a whole file, with four bytes per pixel. The caller keeps the fd. */
export function shareBuffer(
  shm: WlShm,
  fd: number,
  { width, height }: Size,
  format: WlShmFormat = WlShmFormat.xrgb8888,
): WlBuffer {
  const pool = shm.createPool(fd, 4 * width * height);
  const buffer = pool.createBuffer(0, width, height, 4 * width, format);
  pool.destroy();
  return buffer;
}

export function openToplevel(
  connection: Connection,
  { title, size, onConfigure, onClose }: ToplevelOptions,
): WlSurface {
  let next = size;
  const shell: XdgWmBase = connection
    .bind(XdgWmBase, { version: 1 })
    .listen({ ping: (serial) => shell.pong(serial) });
  const surface = connection.bind(WlCompositor, { version: 1 }).createSurface();
  const window = shell.getXdgSurface(surface).listen({
    configure(serial) {
      window.ackConfigure(serial);
      onConfigure(next);
    },
  });
  const side = (given: number, own: number): number =>
    given > 0 ? Math.min(given, LONGEST_SIDE) : own;
  const toplevel = window.getToplevel().listen({
    configure: (width, height) =>
      (next = { width: side(width, next.width), height: side(height, next.height) }),
    close: onClose,
  });
  toplevel.setTitle(title);
  toplevel.setAppId("tsinput");
  surface.commit();
  return surface;
}
