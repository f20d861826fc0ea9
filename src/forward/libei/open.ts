// The three ways to an EIS server: a socket, mutter's own interface, and the portal.
import { BusClient } from "../../console/dbus/index.js";
import {
  codeOf,
  fileProblem,
  messageOf,
  socketPath,
  system,
  TsinputError,
} from "../../system/index.js";
import {
  TargetUnavailable,
  type OpenTargetOptions,
  type SeatTarget,
  type TargetName,
} from "../target.js";
import { untilAborted } from "../until-aborted.js";
import { libei } from "./library.js";
import { MUTTER } from "./mutter.js";
import { PORTAL } from "./portal.js";
import type { RemoteDesktopService } from "./remote-desktop.js";
import { LibeiTarget } from "./target.js";

function requireLibei(): void {
  if (libei.load()) return;
  const message = `${libei.soname} is not installed. Its package is libei1 on Debian and Ubuntu, and libei on Fedora and Arch.`;
  throw new TargetUnavailable("UNSUPPORTED", message);
}

async function whenReady(target: LibeiTarget, signal: AbortSignal): Promise<SeatTarget> {
  try {
    await untilAborted(target.ready, signal);
    return target;
  } catch (error) {
    await target.close().catch(() => undefined);
    throw error;
  }
}

export async function openSocket(options: OpenTargetOptions): Promise<SeatTarget> {
  const path = socketPath(options.eisSocket ?? process.env.LIBEI_SOCKET ?? "");
  requireLibei();
  let fd;
  try {
    fd = system().connect(path);
  } catch (cause) {
    const problem = codeOf(cause) === "ECONNREFUSED" ? "nothing listens there" : fileProblem(cause);
    const message = `Cannot connect to ${path}: ${problem}.`;
    throw new TsinputError("SOCKET_UNAVAILABLE", message, { cause });
  }
  return whenReady(new LibeiTarget("libei", fd, options), options.signal);
}

function connectToSessionBus({ object, signals }: RemoteDesktopService): BusClient {
  try {
    return new BusClient(object.destination, signals, "session");
  } catch (cause) {
    const message = `The session bus cannot be reached: ${fileProblem(cause)}.`;
    throw new TargetUnavailable("SOCKET_UNAVAILABLE", message, { cause });
  }
}

async function startSession(
  service: RemoteDesktopService,
  bus: BusClient,
  { log }: OpenTargetOptions,
): Promise<number> {
  const { title, object } = service;
  const properties = await bus
    .properties<Record<string, unknown>>(object)
    .catch((cause: unknown) => {
      const message = `${title} is not on the session bus (${messageOf(cause)}).`;
      throw new TargetUnavailable("UNSUPPORTED", message, { cause });
    });
  requireLibei();
  return service.start(bus, properties, log).catch((cause: unknown) => {
    if (cause instanceof TsinputError) throw cause;
    throw new TsinputError("NO_ACCESS", `${title} gives no session: ${messageOf(cause)}.`, {
      cause,
    });
  });
}

async function openThrough(
  name: TargetName,
  service: RemoteDesktopService,
  options: OpenTargetOptions,
): Promise<SeatTarget> {
  const bus = connectToSessionBus(service);
  try {
    const fd = await untilAborted(startSession(service, bus, options), options.signal);
    return await whenReady(new LibeiTarget(name, fd, options, () => bus.close()), options.signal);
  } catch (error) {
    bus.close();
    throw error;
  }
}

export const openMutter = (options: OpenTargetOptions): Promise<SeatTarget> =>
  openThrough("mutter", MUTTER, options);

export const openPortal = (options: OpenTargetOptions): Promise<SeatTarget> =>
  openThrough("portal", PORTAL, options);
