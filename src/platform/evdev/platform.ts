import type { DeviceRefusal } from "../../devices/index.js";
import {
  eventDeviceAt,
  kernelName,
  listEventDevices,
  matchesPattern,
  messageOf,
  monotonicNow,
  resolvesTo,
  seatOf,
  system,
  TsinputError,
  watchEventDevices,
  type UdevDevice,
} from "../../system/index.js";
import type { Dispatchable, Platform, PlatformContext, PlatformMessage } from "../contract.js";
import { LibinputContext } from "../libinput/context.js";
import { runOperation } from "../common/operations.js";
import { describeRefusal, noDevicesError } from "../common/refusals.js";
import { SeatDevice, type SeatDeviceOwner } from "./seat-device.js";

/** Keeps libinput's devices the same as udev's for one seat, or for a list of paths. */
export class EvdevPlatform implements Platform, SeatDeviceOwner {
  readonly libinput: LibinputContext;
  readonly dispatchable: Dispatchable;
  readonly ended: Promise<void>;
  attaching = false;
  /** The devices are kept by syspath, which unlike a node's number is never reused. */
  private readonly devices = new Map<string, SeatDevice>();
  /** The devices whose fds came from the "evdev:add-device" operation. */
  private readonly adopted = new WeakSet<SeatDevice>();
  private readonly paths: readonly string[] | undefined;
  private readonly teardown: (() => void)[] = [];
  private seat = "";
  /** Refusals are collected here, in place of being logged, while a caller may throw them. */
  private refusals: DeviceRefusal[] | undefined;

  constructor(readonly platform: PlatformContext) {
    const delay = Number(platform.options["motion-delay"] ?? 0);
    if (!(delay >= 0 && delay <= 100)) {
      throw new TsinputError(
        "INVALID_ARGUMENT",
        `motion-delay must be from 0 to 100, not ${delay}.`,
      );
    }
    this.paths = platform.options.device as readonly string[] | undefined;
    this.libinput = new LibinputContext(platform, monotonicNow);
    this.dispatchable = this.libinput.dispatchable();
    this.ended = new Promise((_, failed) =>
      this.teardown.push(platform.console.observe({ failed })),
    );
    // The host adds its own handler only after `start`.
    this.ended.catch(() => undefined);
  }

  async start(): Promise<void> {
    const { console, options, log } = this.platform;
    const nodes = this.paths?.map((path) => eventDeviceAt(path).node);
    const seat = options.seat as string | undefined;
    const info = await console.open({ seat, nodes });
    this.seat = seat ?? info.seat;
    try {
      // The monitor starts before the scan, so that no device is missed between the two.
      this.teardown.push(
        watchEventDevices(
          (device) => void this.reconcile(device),
          () => void this.rescan(),
        ),
      );
    } catch (error) {
      log.warn(`Devices that are plugged in later will not be seen: ${messageOf(error)}`);
    }

    const refusals: DeviceRefusal[] = (this.refusals = []);
    await this.rescan();
    // The devices are attached together, so that all are announced before the first event.
    this.attaching = true;
    this.pauseForConfig();
    for (const device of [...this.devices.values()]) device.attach();
    this.continueAfterConfig();
    this.refusals = undefined;

    const denied = refusals.some(({ code }) => code === "NO_ACCESS");
    if (this.devices.size === 0 && refusals.length > 0 && (nodes || denied))
      throw noDevicesError(refusals);
    for (const refusal of refusals) this.logRefusal(refusal);
  }

  stop(): void {
    for (const step of this.teardown.splice(0)) step();
    this.libinput.discardInput();
    for (const device of this.devices.values()) device.close();
    this.devices.clear();
    this.libinput.close();
  }

  pauseForConfig(): void {
    this.libinput.pause();
  }

  continueAfterConfig(): void {
    this.libinput.resume();
  }

  async operation(message: PlatformMessage): Promise<PlatformMessage> {
    // A sink may call this in the middle of a dispatch, when no device can be announced.
    await Promise.resolve();
    return runOperation(
      {
        "evdev:add-device": { bytes: 0, fds: 1, run: (_, [fd = -1]) => ({ data: this.adopt(fd) }) },
        "evdev:device-fd": {
          bytes: 4,
          fds: 0,
          run: (data) => ({ fds: [this.fdOf(data.getUint32(0, true))] }),
        },
      },
      message,
    );
  }

  onDeviceClosed(device: SeatDevice, refusal?: DeviceRefusal): void {
    if (this.devices.get(device.udev.syspath) === device) this.devices.delete(device.udev.syspath);
    if (!refusal) return;
    this.platform.registry.refuseDevice(refusal);
    if (this.refusals) this.refusals.push(refusal);
    else this.logRefusal(refusal);
  }

  /**
   * Most computers have nodes that libinput ignores, such as audio jacks, so those get no warning.
   */
  private logRefusal(refusal: DeviceRefusal): void {
    this.platform.log[this.paths || refusal.code === "NO_ACCESS" ? "warn" : "info"](
      describeRefusal(refusal),
    );
  }

  private async rescan(): Promise<void> {
    const present = listEventDevices();
    for (const [syspath, device] of this.devices) {
      if (!present.some((it) => it.syspath === syspath)) device.removed();
    }
    if (present.length > 0 && !present.some(({ initialized }) => initialized)) {
      this.platform.log.warn(
        "udev has not set up any input device, and libinput needs that. Is udev running?",
      );
    }
    await Promise.all(present.map((device) => this.reconcile(device)));
  }

  /** Adds or removes one device, according to a uevent or a scan. */
  private async reconcile(udev: UdevDevice): Promise<void> {
    const known = this.devices.get(udev.syspath);
    const ours =
      this.paths?.some((path) => resolvesTo(path, udev.node)) ?? seatOf(udev) === this.seat;
    if (known) {
      if (udev.action === "remove" || !(ours || this.adopted.has(known))) known.removed();
    } else if (ours && udev.action !== "remove" && udev.initialized && !this.ignores(udev)) {
      const device = new SeatDevice(udev, this);
      this.devices.set(udev.syspath, device);
      await device.acquire();
    }
  }

  private ignores({ parentProperties }: UdevDevice): boolean {
    const fits = (option: string, text: string): boolean =>
      ((this.platform.options[option] ?? []) as readonly string[]).some((pattern) =>
        matchesPattern(pattern, text),
      );
    const phys = parentProperties.PHYS?.replace(/^"|"$/g, "") ?? "";
    return fits("ignore", kernelName(parentProperties)) || fits("ignore-phys", phys);
  }

  /** Adds a device from the caller's fd, and returns the operation's reply, which is its id. */
  private adopt(fd: number): Uint8Array {
    const udev = eventDeviceAt(fd);
    // Only the caller knows that its fd has been revoked, which it shows by passing a new one.
    const earlier = this.devices.get(udev.syspath);
    if (earlier && this.adopted.has(earlier)) earlier.removed();
    if (this.devices.has(udev.syspath))
      throw new TsinputError("INVALID_ARGUMENT", `${udev.node} is already being read.`);
    const device = new SeatDevice(udev, this);
    this.devices.set(udev.syspath, device);
    this.adopted.add(device);
    const refusals: DeviceRefusal[] = (this.refusals = []);
    try {
      device.adopt(fd);
    } finally {
      this.refusals = undefined;
    }
    if (device.id === undefined) {
      device.removed();
      throw new TsinputError(
        "DEVICE_REFUSED",
        refusals.map(describeRefusal)[0] ?? `The fd of ${udev.node} is revoked.`,
      );
    }
    const reply = Buffer.alloc(4);
    reply.writeUInt32LE(device.id);
    return reply;
  }

  private fdOf(id: number): number {
    const fd = [...this.devices.values()].find((device) => device.id === id)?.duplicateFd();
    if (fd === undefined) throw new TsinputError("DEVICE_REMOVED", `There is no device ${id}.`);
    system().disown(fd);
    return fd;
  }
}
