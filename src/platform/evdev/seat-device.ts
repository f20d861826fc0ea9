import type { DeviceLease, LeaseObserver } from "../../console/index.js";
import type { DeviceRefusal } from "../../devices/index.js";
import type { DeviceInfo } from "../../events/index.js";
import { codeOf, kernelName, messageOf, system, type UdevDevice } from "../../system/index.js";
import type { PlatformContext } from "../contract.js";
import type { Attachment, LibinputContext } from "../libinput/context.js";

const EVIOCGVERSION = 0x80044501;
const EVIOCGRAB = 0x40044590;

/**
 * Returns whether an fd is revoked or its device unplugged. The console reports either soon after.
 */
function isGone(fd: number): boolean {
  try {
    system().ioctl(fd, EVIOCGVERSION, new Uint8Array(4));
    return false;
  } catch (error) {
    return codeOf(error) === "ENODEV";
  }
}

export interface SeatDeviceOwner {
  readonly platform: PlatformContext;
  readonly libinput: LibinputContext;
  /** While this is false, a device that has its fd waits for a call to `attach`. */
  readonly attaching: boolean;
  /** Called when a device has closed itself, because it was unplugged or refused. */
  onDeviceClosed(device: SeatDevice, refusal?: DeviceRefusal): void;
}

/**
 * One event node, from its discovery until its removal. libinput's open_restricted needs an fd at
 * once, but a console provides fds asynchronously, so libinput has the node only while we hold one.
 */
export class SeatDevice implements LeaseObserver {
  private lease: DeviceLease | undefined;
  private fd: number | undefined;
  private attachment: Attachment | undefined;
  private closed = false;
  private grabbed = false;

  constructor(
    readonly udev: UdevDevice,
    private readonly owner: SeatDeviceOwner,
  ) {}

  get id(): number | undefined {
    return this.attachment?.device?.id;
  }

  duplicateFd(): number | undefined {
    return this.fd === undefined ? undefined : system().duplicate(this.fd);
  }

  /** Requests the node's fd from the console, which then calls `activated` or `suspended`. */
  async acquire(): Promise<void> {
    try {
      this.lease = await this.owner.platform.console.acquireDevice(
        this.udev.major,
        this.udev.minor,
        this,
      );
      if (this.closed) this.lease.release();
    } catch (error) {
      this.refuse("NO_ACCESS", messageOf(error).replace(`${this.udev.node}: `, ""));
    }
  }

  /** Uses a duplicate of `fd` in place of one from the console. */
  adopt(fd: number): void {
    const own = system().duplicate(fd);
    this.lease = { release: () => system().close(own) };
    this.activated(own);
  }

  activated(fd: number): void {
    this.suspended();
    this.fd = fd;
    if (this.owner.attaching) this.attach();
  }

  suspended(): void {
    const { attachment } = this;
    if (this.grabbed) this.setGrab(false);
    this.fd = this.attachment = undefined;
    if (attachment) this.owner.libinput.remove(attachment);
  }

  removed(): void {
    this.close();
    this.owner.onDeviceClosed(this);
  }

  /** Adds the node to libinput, if its fd is here. */
  attach(): void {
    const { fd, udev } = this;
    if (fd === undefined || this.closed) return;
    try {
      // The grab waits until no key is down, or other readers would never see the release.
      const only = this.owner.platform.options["grab-only"] as string[] | undefined;
      const onIdle = ({ capabilities }: DeviceInfo): void => {
        if (!only || capabilities.some((it) => only.includes(it))) this.setGrab(true);
      };
      const result = this.owner.libinput.add({
        node: udev.node,
        parentProperties: udev.parentProperties,
        fd,
        onIdle,
      });
      if (!("refusal" in result)) this.attachment = result;
      else if (!isGone(fd)) this.refuse("DEVICE_REFUSED", result.refusal);
    } catch (error) {
      this.refuse("DEVICE_REFUSED", messageOf(error));
    }
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.suspended();
    this.lease?.release();
  }

  /** Sets or clears EVIOCGRAB. A grab belongs to the open file, which an adopted fd shares. */
  private setGrab(on: boolean): void {
    const { options, log } = this.owner.platform;
    if (options.grab !== true || this.fd === undefined) return;
    try {
      system().ioctl(this.fd, EVIOCGRAB, Number(on));
      this.grabbed = on;
    } catch (error) {
      this.grabbed = false;
      if (!isGone(this.fd)) log.warn(`${this.udev.node} cannot be grabbed: ${messageOf(error)}`);
    }
  }

  private refuse(code: DeviceRefusal["code"], reason: string): void {
    if (this.closed) return;
    this.close();
    this.owner.onDeviceClosed(this, {
      node: this.udev.node,
      name: kernelName(this.udev.parentProperties),
      code,
      reason,
    });
  }
}
