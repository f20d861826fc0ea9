// What our own clients need to put pixels on a screen.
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
  /** Unless the compositor chooses. */
  readonly size: Size;
  /** It must answer with a commit. */
  readonly onConfigure: (size: Size) => void;
  readonly onClose: () => void;
}

/** The whole of a file as one buffer. The fd stays the caller's. */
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
