import { setImmediate as nextTurn } from "node:timers/promises";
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
  /** The latest taking of each number that is still on its way. */
  private readonly taking = new Map<string, Promise<unknown>>();

  constructor(
    private readonly bus: SystemBus,
    private readonly session: BusObject,
    private readonly log: Logger,
    private readonly onControlLost: (error: unknown) => void,
  ) {}

  async acquire(major: number, minor: number, observer: LeaseObserver): Promise<DeviceLease> {
    const device = { major, minor, lease: new Lease(observer) };
    await this.inTurn(device, () => this.take(device));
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
      // Losing control looks the same. Only then is this call, about no device, refused for that.
      if (lease) this.tell("PauseDeviceComplete", 0, 0);
      return;
    }
    lease?.suspend();
    if (kind === "pause") this.tell("PauseDeviceComplete", major, minor);
  }

  onResume(major: number, minor: number, borrowedFd: number): void {
    this.taken.get(keyOf(major, minor))?.lease.activate(system().duplicate(borrowedFd));
  }

  /**
   * A logind that has restarted may list a device as ours yet have lost its fd. It would then not
   * revoke ours on a VT switch, and we would read another session's keys. So all are taken anew.
   */
  async retakeAll(): Promise<void> {
    const retake = async (device: Taken): Promise<void> => {
      const { major, minor, lease } = device;
      if (lease.ended) return;
      this.taken.delete(keyOf(major, minor));
      lease.suspend();
      this.tell("ReleaseDevice", major, minor);
      await this.take(device).catch((error: unknown) => {
        this.log.warn(`Device ${keyOf(major, minor)} was lost: ${messageOf(error)}`);
        lease.remove();
      });
    };
    await Promise.all(
      [...this.taken.values()].map((device) => this.inTurn(device, () => retake(device))),
    );
  }

  endAll(how: "remove" | "drop"): void {
    const all = [...this.taken.values()];
    this.taken.clear();
    for (const { lease } of all) lease[how]();
  }

  /** After a quick replug, the owner of the earlier taking must first get to release it. */
  private async inTurn({ major, minor }: Taken, work: () => Promise<void>): Promise<void> {
    const key = keyOf(major, minor);
    const turn =
      this.taking
        .get(key)
        ?.then(() => nextTurn())
        .then(work) ?? work();
    const over = turn.catch(() => undefined);
    this.taking.set(key, over);
    try {
      await turn;
    } finally {
      if (this.taking.get(key) === over) this.taking.delete(key);
    }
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
    if (lease.ended) this.tell("ReleaseDevice", major, minor);
    else this.taken.set(keyOf(major, minor), device);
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
      if (member !== "ReleaseDevice" && busErrorName(error).endsWith(".NotInControl"))
        this.onControlLost(error);
      this.log.debug(`${member} ${keyOf(major, minor)}: ${messageOf(error)}`);
    });
  }
}
