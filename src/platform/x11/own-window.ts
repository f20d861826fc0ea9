import { connectToHost, X11Toplevel, type WindowClient } from "../../x11/index.js";
import { OWN_WINDOW } from "../common/own-window.js";
import type { Platform, PlatformContext } from "../contract.js";
import { X11Platform } from "./platform.js";

/** Creates the platform with a window of its own. The input ends when the window is closed. */
export async function createWindowPlatform(
  context: PlatformContext,
  display: string,
): Promise<Platform> {
  const connection = await connectToHost<WindowClient>(display);
  const close = (): void => connection.close();
  try {
    const { title, colour, ...size } = OWN_WINDOW;
    const window = await X11Toplevel.create(connection, { title, colour, size, onClose: close });
    const windows = new Map([[window.id, () => window.size]]);
    return new X11Platform(context, { connection, display, windows }, close);
  } catch (error) {
    close();
    throw error;
  }
}
