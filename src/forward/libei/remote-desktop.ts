import type { BusClient, BusObject } from "../../console/dbus/index.js";
import type { Logger } from "../../system/index.js";

/**
 * A service on the session bus that hands out connections to the desktop's EIS server. It ends a
 * session when our connection to the bus closes.
 */
export interface RemoteDesktopService {
  /** The subject of error messages. */
  readonly title: string;
  readonly object: BusObject;
  /** The signature of each signal that `start` waits for. */
  readonly signals: Readonly<Record<string, string>>;
  /** Starts a session, and returns the fd of its EIS connection. `properties` are the object's. */
  start(
    bus: BusClient,
    properties: Readonly<Record<string, unknown>>,
    log: Logger,
  ): Promise<number>;
}
