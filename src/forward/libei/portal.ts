// Gets an EIS connection from org.freedesktop.portal.RemoteDesktop, which asks the user first.
import { Variant, type BusClient } from "../../console/dbus/index.js";
import { TsinputError } from "../../system/index.js";
import { TargetUnavailable } from "../target.js";
import type { RemoteDesktopService } from "./remote-desktop.js";

const OBJECT = {
  destination: "org.freedesktop.portal.Desktop",
  path: "/org/freedesktop/portal/desktop",
  interface: "org.freedesktop.portal.RemoteDesktop",
};
const CONNECT_TO_EIS_SINCE = 2;
const RESPONSE = { success: 0, cancelled: 1 };

type Results = Partial<Record<string, { value: unknown }>>;

/**
 * Calls a method whose answer comes as a Response signal, for which there is no deadline. The last
 * argument of such a method is its options.
 */
async function request(
  bus: BusClient,
  method: string,
  signature: string,
  args: readonly unknown[],
  options: Readonly<Record<string, object>> = {},
): Promise<Results> {
  const token = `tsinput_${method}`;
  const [response, results] = await new Promise<[number, Results]>((resolve, reject) => {
    bus.onSignal = ({ path, body }) => {
      if (path?.endsWith(`/${token}`)) resolve(body as [number, Results]);
    };
    bus.onLost = reject;
    bus.onOwnerChanged = (running) => {
      if (!running) reject(new Error("it has stopped"));
    };
    const withToken = { ...options, handle_token: new Variant("s", token) };
    bus.call(OBJECT, method, `${signature}a{sv}`, ...args, withToken).catch(reject);
  });
  if (response === RESPONSE.success) return results;
  if (response !== RESPONSE.cancelled) throw new Error(`${method} has failed`);
  throw new TsinputError("NO_ACCESS", "The request to control the desktop was declined.");
}

export const PORTAL: RemoteDesktopService = {
  title: "The RemoteDesktop portal",
  object: OBJECT,
  signals: { Response: "ua{sv}" },
  async start(bus, properties, log) {
    if (!(Number(properties.version) >= CONNECT_TO_EIS_SINCE))
      throw new TargetUnavailable("UNSUPPORTED", "The RemoteDesktop portal is too old for libei.");
    await bus.addMatch("interface='org.freedesktop.portal.Request',member='Response'");
    const created = await request(bus, "CreateSession", "", [], {
      session_handle_token: new Variant("s", "tsinput"),
    });
    const session = created.session_handle?.value;
    await request(bus, "SelectDevices", "o", [session], {
      types: new Variant("u", properties.AvailableDeviceTypes),
    });
    log.warn("Waiting for you to allow remote interaction in the desktop's dialog.");
    const { devices } = await request(bus, "Start", "os", [session, ""]);
    if (devices?.value === 0)
      throw new TsinputError("NO_ACCESS", "The desktop's dialog has allowed no input devices.");
    const [fd] = await bus.call<[number]>(OBJECT, "ConnectToEIS", "oa{sv}", session, {});
    return fd;
  },
};
