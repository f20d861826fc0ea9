// The process that the module starts for live input.
import { openInput } from "../platform/index.js";
import { createService } from "../service/index.js";
import { logError, SharedLibrary, TsinputError, type Logger } from "../system/index.js";
import { WaylandServer } from "../wayland/index.js";
import { MirConsole } from "./console.js";

const PR_SET_DUMPABLE = 4;

/**
 * Runs the evdev platform on Mir's console, for the one client on `fd`, until that disconnects.
 * Returns false if the platform fails.
 *
 * The service is never locked, since Mir's lock screen needs the keys. That is safe only because the
 * server listens on no socket, and so can have no other client.
 */
export async function serveMir(fd: number, logger: Logger): Promise<boolean> {
  // This keeps the user's other processes from tracing this one or taking its fds.
  if (new SharedLibrary("").int("prctl", PR_SET_DUMPABLE, 0n) !== 0)
    throw new TsinputError("UNSUPPORTED", "The service cannot keep other processes from its keys.");

  const stop = new AbortController();
  const server = new WaylandServer({
    logger,
    onClient: (client) => client.onDisconnect(() => stop.abort()),
  });
  const console = new MirConsole(server);
  stop.signal.addEventListener("abort", () => void console.close());
  try {
    const sink = createService({ access: () => ({ keys: true, settings: true }), logger });
    server.adoptClient(fd);
    const { signal } = stop;
    const input = await openInput({ platform: "evdev", sink, console, logger, signal });
    // It is offered only now, so that the module can tell a failure to start from a later crash.
    server.addExtension(sink);
    await input.closed;
    return true;
  } catch (error) {
    if (stop.signal.aborted) return true;
    // This cannot wait, because the module kills the process as soon as the connection closes.
    logError(logger, error);
    return false;
  } finally {
    server.close();
  }
}
