import { writeFileSync } from "node:fs";
import { system } from "../../system/index.js";
import { connect, type Connection } from "../../wayland/index.js";
import {
  WlCompositor,
  WlShm,
  WlShmFormat,
  type WlSurface,
} from "../../wayland/protocols/wayland.client.js";
import { XdgWmBase } from "../../wayland/protocols/xdg-shell.client.js";
import type { Platform, PlatformContext } from "../contract.js";
import { HostPlatform } from "./platform.js";

const COLOUR = 0xff2b4a66;
const LONGEST_SIDE = 8192;

function fill(shm: WlShm, surface: WlSurface, width: number, height: number): void {
  const fd = system().createMemoryFile("tsinput-window");
  writeFileSync(fd, new Uint32Array(width * height).fill(COLOUR));
  const pool = shm.createPool(fd, 4 * width * height);
  system().close(fd);
  const buffer = pool.createBuffer(0, width, height, 4 * width, WlShmFormat.xrgb8888);
  buffer.listen({ release: () => buffer.destroy() });
  pool.destroy();
  surface.attach(buffer, 0, 0);
  surface.damage(0, 0, width, height);
  surface.commit();
}

/** A plain window. Returns its size, which changes. */
function openWindow(connection: Connection): { width: number; height: number } {
  const size = { width: 640, height: 400 };
  const shm = connection.bind(WlShm, { version: 1 });
  const shell: XdgWmBase = connection
    .bind(XdgWmBase, { version: 1 })
    .listen({ ping: (serial) => shell.pong(serial) });
  const surface = connection.bind(WlCompositor, { version: 1 }).createSurface();
  const window = shell.getXdgSurface(surface).listen({
    configure(serial) {
      window.ackConfigure(serial);
      fill(shm, surface, size.width, size.height);
    },
  });
  const toplevel = window.getToplevel().listen({
    configure(width, height) {
      if (width > 0) size.width = Math.min(width, LONGEST_SIDE);
      if (height > 0) size.height = Math.min(height, LONGEST_SIDE);
    },
    close: () => connection.close(),
  });
  toplevel.setTitle("tsinput: the input of this window is being read");
  toplevel.setAppId("tsinput");
  surface.commit();
  return size;
}

/** It ends when the window is closed. */
export async function createWindowPlatform(context: PlatformContext): Promise<Platform> {
  const connection = await connect({ socket: context.options.display as string | undefined });
  try {
    const size = openWindow(connection);
    return new HostPlatform(context, { connection, locate: () => size }, () => connection.close());
  } catch (error) {
    connection.close();
    throw error;
  }
}
