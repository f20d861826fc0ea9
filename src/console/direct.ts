// The console that opens device nodes itself, as root or a member of the input group can.
import { constants, existsSync, readFileSync } from "node:fs";
import { codeOf, listEventDevices, mayAccess, seatOf, system } from "../system/index.js";
import type { Backend, BackendContext } from "./backend.js";
import type { ConsoleRequest } from "./console.js";
import { Lease } from "./lease.js";
import { activateVt } from "./vt.js";

const canRead = (node: string): boolean => mayAccess(node, "R_OK");

const wantedSeat = ({ seat }: ConsoleRequest): string => seat ?? (process.env.XDG_SEAT || "seat0");

export function inInputGroup(): boolean {
  const groups = existsSync("/etc/group") ? readFileSync("/etc/group", "utf8") : "";
  return process.getgroups?.().includes(Number(/^input:[^:]*:(\d+)/m.exec(groups)?.[1])) === true;
}

function wantedNodes(request: ConsoleRequest): readonly string[] {
  return (
    request.nodes ??
    listEventDevices()
      .filter((device) => seatOf(device) === wantedSeat(request))
      .map(({ node }) => node)
  );
}

export function nodeOf(major: number, minor: number): string {
  const uevent = readFileSync(`/sys/dev/char/${major}:${minor}/uevent`, "utf8");
  return `/dev/${/^DEVNAME=(.*)$/m.exec(uevent)?.[1] ?? `char/${major}:${minor}`}`;
}

function openNode(path: string): number {
  try {
    return system().open(path, constants.O_RDWR | constants.O_NONBLOCK);
  } catch (error) {
    if (codeOf(error) !== "EACCES" && codeOf(error) !== "EROFS") throw error;
    // Writing is only needed for the LEDs.
    return system().open(path, constants.O_RDONLY | constants.O_NONBLOCK);
  }
}

/** This backend takes no VT, so its devices never pause. */
function directBackend(request: ConsoleRequest): Backend {
  const leases = new Set<Lease>();
  return {
    info: { seat: wantedSeat(request), vt: null, keyboardOff: false },
    async acquireDevice(major, minor, observer) {
      const fd = await Promise.resolve().then(() => openNode(nodeOf(major, minor)));
      const lease = new Lease(observer);
      leases.add(lease);
      lease.activate(fd);
      return {
        release() {
          leases.delete(lease);
          lease.drop();
        },
      };
    },
    switchTo: (vt) => Promise.resolve().then(() => activateVt(0, vt)),
    close() {
      for (const lease of leases) lease.drop();
      return Promise.resolve();
    },
  };
}

export function openDirect({ request, named }: BackendContext): Promise<Backend> {
  const nodes = wantedNodes(request);
  if (nodes.length === 0 && !named && process.geteuid?.() !== 0 && !inInputGroup()) {
    return Promise.reject(
      new Error("there is no device yet, and no sign that one could be opened"),
    );
  }
  const denied = nodes.filter((node) => !canRead(node));
  if (denied.length === 0) return Promise.resolve(directBackend(request));
  const others = denied.length > 1 ? ` and ${denied.length - 1} more` : "";
  return Promise.reject(new Error(`no permission to open ${denied[0] ?? ""}${others}`));
}

/** Settles for the nodes that can be opened. It is the last resort, when no console has them all. */
export function openPartlyDirect(request: ConsoleRequest): Backend | undefined {
  const nodes = wantedNodes(request);
  return nodes.length === 0 || nodes.some(canRead) ? directBackend(request) : undefined;
}
