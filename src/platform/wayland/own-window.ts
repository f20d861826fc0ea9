import { system } from "../../system/index.js";
import { connect, openToplevel, shareBuffer, type Connection } from "../../wayland/index.js";
import { WlShm } from "../../wayland/protocols/wayland.client.js";
import { OWN_WINDOW } from "../common/own-window.js";
import type { Platform, PlatformContext } from "../contract.js";
import { HostPlatform } from "./platform.js";

/** Opens a plain xdg_toplevel. Returns its size, which is updated on each configure. */
function openWindow(connection: Connection): { width: number; height: number } {
  const { title, colour, ...size } = OWN_WINDOW;
  const shm = connection.bind(WlShm, { version: 1 });
  const surface = openToplevel(connection, {
    title,
    size,
    onClose: () => connection.close(),
    onConfigure(wanted) {
      const { width, height } = Object.assign(size, wanted);
      const fd = system().createMemoryFile("tsinput-window");
      system().write(fd, new Uint8Array(new Uint32Array(width * height).fill(colour).buffer));
      const buffer = shareBuffer(shm, fd, size);
      system().close(fd);
      surface.attach(buffer.listen({ release: () => buffer.destroy() }), 0, 0);
      surface.damage(0, 0, width, height);
      surface.commit();
    },
  });
  return size;
}

/** Creates the platform with a window of its own. The input ends when the window is closed. */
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
