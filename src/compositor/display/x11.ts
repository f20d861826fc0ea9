// The x11 display, on which each output is a window of a running X server.
import { VERSION, type ModuleDescription, type ProbeResult } from "../../platform/index.js";
import { messageOf } from "../../system/index.js";
import type { DisplayContext, DisplayPlatform } from "./contract.js";
import { probe as probeWayland } from "./wayland.js";
import type { HostConnection } from "./x11-windows.js";

/** How long the probe's connection waits for `create`, in case another display is chosen. */
const HANDOVER_MS = 2000;

/**
 * The connections that probes have made, each with its display. They are handed to `create`, because
 * an X server resets itself, or with `-terminate` ends, when its last client disconnects.
 */
const probed = new Map<HostConnection, { display: string; timer: NodeJS.Timeout }>();

function keepForCreate(connection: HostConnection, display: string): void {
  const timer = setTimeout(() => probed.delete(connection) && connection.close(), HANDOVER_MS);
  probed.set(connection, { display, timer });
}

function takeProbed(wanted: string): HostConnection | undefined {
  for (const [connection, { display, timer }] of probed) {
    if (display !== wanted) continue;
    clearTimeout(timer);
    probed.delete(connection);
    return connection;
  }
  return undefined;
}

export const describe = (): ModuleDescription => ({ name: "x11", version: VERSION });

export const addOptions = (): void => undefined;

/** It connects, so that a DISPLAY that is stale or refuses us leaves the choice to the others. */
export async function probe(): Promise<ProbeResult> {
  const { DISPLAY: display } = process.env;
  if (!display) return { priority: "unsupported", reason: "DISPLAY is not set" };
  // Connecting would start the Xwayland of a desktop that runs it on demand.
  if (probeWayland().priority === "best")
    return { priority: "supported", reason: "DISPLAY is set, but on a Wayland desktop" };
  const { connectToUsableServer } = await import("./x11-windows.js");
  try {
    keepForCreate(await connectToUsableServer(display), display);
    return { priority: "best", reason: "an X server is running" };
  } catch (error) {
    // A reason is a phrase within the loader's sentence.
    const reason = messageOf(error).replace(/^./, (first) => first.toLowerCase());
    return { priority: "unsupported", reason: reason.replace(/\.$/, "") };
  }
}

export async function create(context: DisplayContext): Promise<DisplayPlatform> {
  const { DISPLAY: display = "" } = process.env;
  const { connectToUsableServer, openWindows } = await import("./x11-windows.js");
  const connection = takeProbed(display) ?? (await connectToUsableServer(display));
  return openWindows(connection, display, context);
}
