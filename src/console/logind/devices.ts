import { messageOf, system, type Logger } from "../../system/index.js";
import type { DeviceLease, LeaseObserver } from "../console.js";
import { busErrorName, type BusObject, type SystemBus } from "../dbus/system-bus.js";
import { Lease } from "../lease.js";

interface Taken {
  readonly major: number;
  readonly minor: number;
  readonly lease: Lease;
}

const keyOf = (major: number, minor: number): string => `${major}:${minor}`;

/** The devices taken from one session. Each follows its own signals, whatever `Active` says. */
export class SessionDevices {
  private readonly taken = new Map<string, Taken>();

  constructor(
    private readonly bus: SystemBus,
    private readonly session: BusObject,
    private readonly log: Logger,
  ) {}

  async acquire(major: number, minor: number, observer: LeaseObserver): Promise<DeviceLease> {
    const device = { major, minor, lease: new Lease(observer) };
    await this.take(device);
    return {
      release: () => {
        if (device.lease.ended) return;
        device.lease.drop();
        this.taken.delete(keyOf(major, minor));
        this.tell("ReleaseDevice", major, minor);
      },
    };
  }

  onPause(major: number, minor: number, kind: string): void {
    const lease = this.taken.get(keyOf(major, minor))?.lease;
    if (kind === "gone") {
      this.taken.delete(keyOf(major, minor));
      lease?.remove();
      return;
    }
    lease?.suspend();
    if (kind === "pause") this.tell("PauseDeviceComplete", major, minor);
  }

  onResume(major: number, minor: number, borrowedFd: number): void {
    this.taken.get(keyOf(major, minor))?.lease.activate(system().duplicate(borrowedFd));
  }

  /** A logind that has restarted may or may not remember what it gave us. */
  async retakeAll(): Promise<void> {
    for (const device of [...this.taken.values()]) {
      try {
        if (!device.lease.ended) await this.take(device);
      } catch (error) {
        if (busErrorName(error).endsWith(".DeviceIsTaken")) continue;
        this.log.warn(`Device ${keyOf(device.major, device.minor)} was lost: ${messageOf(error)}`);
        if (!device.lease.ended) this.onPause(device.major, device.minor, "gone");
      }
    }
  }

  endAll(how: "remove" | "drop"): void {
    const all = [...this.taken.values()];
    this.taken.clear();
    for (const { lease } of all) lease[how]();
  }

  private async take(device: Taken): Promise<void> {
    const { major, minor, lease } = device;
    const [fd, inactive] = await this.bus.call<[number, boolean]>(
      this.session,
      "TakeDevice",
      "uu",
      major,
      minor,
    );
    // Listed only now: a signal ahead of this reply, such as the "gone" that echoes a release of
    // ours, is about an earlier taking of the same number.
    if (!lease.ended) this.taken.set(keyOf(major, minor), device);
    if (inactive) {
      system().close(fd);
      lease.suspend();
    } else {
      lease.activate(fd);
    }
  }

  /** These fail harmlessly when the device has just been unplugged. */
  private tell(member: string, major: number, minor: number): void {
    this.bus.call(this.session, member, "uu", major, minor).catch((error: unknown) => {
      this.log.debug(`${member} ${keyOf(major, minor)}: ${messageOf(error)}`);
    });
  }
}
