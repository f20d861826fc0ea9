// Finds and monitors input devices and DRM cards, through the `udev` addon (native/udev).
import { realpathSync, statSync } from "node:fs";
import { loadAddon } from "./addons.js";
import { codeOf, fileProblem, TsinputError } from "./errors.js";
import { lazy } from "./lazy.js";
import { watchReadable } from "./system-addon.js";

export type UdevProperties = Readonly<Record<string, string>>;

export interface UdevDevice {
  /** The uevent's action, such as "add". It is empty for a device that was merely listed. */
  readonly action: string;
  readonly syspath: string;
  readonly sysname: string;
  /** The device node's path, or an empty string if there is none. */
  readonly node: string;
  readonly major: number;
  readonly minor: number;
  /** Whether udev's rules have run for the device. */
  readonly initialized: boolean;
  readonly properties: UdevProperties;
  /** The properties of the parent `inputN` device. */
  readonly parentProperties: UdevProperties;
}

/** The functions of the `udev` addon. */
interface UdevAddon {
  listDevices(subsystem: string): UdevDevice[];
  deviceByNumber(number: number): UdevDevice | undefined;
  queryHardwareDatabase(key: string): UdevProperties | undefined;
  Monitor: new (subsystem: string) => {
    readonly fd: number;
    receive(): UdevDevice | undefined;
    close(): void;
  };
}

const udev = lazy(() => loadAddon("udev") as UdevAddon);

const isEventDevice = (device: UdevDevice): boolean => /^event\d+$/.test(device.sysname);

/** Returns the kernel's name for a device, from the properties of its parent `inputN` device. */
export const kernelName = (parent: UdevProperties): string =>
  parent.NAME?.replace(/^"|"$/g, "") ?? "";

export const seatOf = (device: UdevDevice): string => device.properties.ID_SEAT ?? "seat0";

/** Lists the `event*` devices of every seat, in the order of their minor numbers. */
export function listEventDevices(): UdevDevice[] {
  return udev()
    .listDevices("input")
    .filter(isEventDevice)
    .sort((a, b) => a.minor - b.minor);
}

/** Returns the event device at a path, a link or an open fd. Throws INVALID_ARGUMENT otherwise. */
export function eventDeviceAt(file: string | number): UdevDevice {
  const name = typeof file === "string" ? file : `fd ${file}`;
  let status;
  try {
    status = statSync(typeof file === "string" ? file : `/proc/self/fd/${file}`);
  } catch (cause) {
    throw new TsinputError("INVALID_ARGUMENT", `${name}: ${fileProblem(cause)}`, { cause });
  }
  const device = status.isCharacterDevice() ? udev().deviceByNumber(status.rdev) : undefined;
  if (device && isEventDevice(device)) return device;
  throw new TsinputError("INVALID_ARGUMENT", `${name} is not an input device (/dev/input/event*)`);
}

/** Returns whether a path, such as a link under /dev/input/by-id, now leads to `node`. */
export function resolvesTo(path: string, node: string): boolean {
  try {
    return realpathSync(path) === node;
  } catch {
    return false;
  }
}

/** Looks a key up in udev's hwdb. Returns undefined if the database is not installed. */
export function queryHardwareDatabase(key: string): UdevProperties | undefined {
  return udev().queryHardwareDatabase(key);
}

/** Monitors hotplug until the returned function is called. `onOverrun` means uevents were lost. */
export function watchEventDevices(
  onUevent: (device: UdevDevice) => void,
  onOverrun: () => void,
): () => void {
  return watch("input", (device) => isEventDevice(device) && onUevent(device), onOverrun);
}

/** Lists the DRM `card*` devices. */
export const listCards = (): UdevDevice[] =>
  udev()
    .listDevices("drm")
    .filter(({ sysname }) => /^card\d+$/.test(sysname));

/** Calls `onChange` when a monitor may have been plugged or unplugged. Returns a stop function. */
export const watchCards = (onChange: () => void): (() => void) => watch("drm", onChange, onChange);

function watch(
  subsystem: string,
  onUevent: (device: UdevDevice) => unknown,
  onOverrun: () => void,
): () => void {
  const monitor = new (udev().Monitor)(subsystem);
  const watcher = watchReadable(monitor.fd, () => {
    // libuv stops watching an fd that has reported an error, as an overrun socket does.
    watcher.watch(true, false);
    let device;
    try {
      device = monitor.receive();
    } catch (error) {
      if (codeOf(error) !== "ENOBUFS") throw error;
      onOverrun();
    }
    if (device) onUevent(device);
  });
  return () => {
    watcher.close();
    monitor.close();
  };
}
