import { realpathSync, statSync } from "node:fs";
import { loadAddon } from "./addons.js";
import { codeOf, fileProblem, TsinputError } from "./errors.js";
import { lazy } from "./lazy.js";
import { watchReadable } from "./system-addon.js";

export type UdevProperties = Readonly<Record<string, string>>;

export interface UdevDevice {
  /** Empty unless the device comes from a hotplug notice. */
  readonly action: string;
  readonly syspath: string;
  readonly sysname: string;
  /** Empty for a device that has no node. */
  readonly node: string;
  readonly major: number;
  readonly minor: number;
  /** Whether udev's rules have run for it. */
  readonly initialized: boolean;
  readonly properties: UdevProperties;
  /** Those of the `inputN` device above it. */
  readonly parentProperties: UdevProperties;
}

/** native/udev. */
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

/** From the properties of an `inputN` device. */
export const kernelName = (kernel: UdevProperties): string =>
  kernel.NAME?.replace(/^"|"$/g, "") ?? "";

export const seatOf = (device: UdevDevice): string => device.properties.ID_SEAT ?? "seat0";

/** The `event*` devices of every seat, in the order of their numbers. */
export function listEventDevices(): UdevDevice[] {
  return udev()
    .listDevices("input")
    .filter(isEventDevice)
    .sort((a, b) => a.minor - b.minor);
}

/** The event device behind a path, which may be a link, or behind an open fd. */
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

/** Whether a path, which may be a link under /dev/input/by-id, leads to this node now. */
export function resolvesTo(path: string, node: string): boolean {
  try {
    return realpathSync(path) === node;
  } catch {
    return false;
  }
}

/** Undefined on a machine without the database. */
export function queryHardwareDatabase(key: string): UdevProperties | undefined {
  return udev().queryHardwareDatabase(key);
}

/** Follows hotplug until the returned function is called. `onOverrun` means notices were lost. */
export function watchEventDevices(
  onNotice: (device: UdevDevice) => void,
  onOverrun: () => void,
): () => void {
  return watch("input", (device) => isEventDevice(device) && onNotice(device), onOverrun);
}

export const listCards = (): UdevDevice[] =>
  udev()
    .listDevices("drm")
    .filter(({ sysname }) => /^card\d+$/.test(sysname));

/** A monitor may have been plugged in or out. */
export const watchCards = (onChange: () => void): (() => void) => watch("drm", onChange, onChange);

function watch(
  subsystem: string,
  onNotice: (device: UdevDevice) => unknown,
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
    if (device) onNotice(device);
  });
  return () => {
    watcher.close();
    monitor.close();
  };
}
