// Implements TakeDevice, ReleaseDevice, PauseDevice and ResumeDevice of org.freedesktop.login1.Session.
import { setImmediate as nextTurn } from "node:timers/promises";
import { messageOf, system, type Logger } from "../../system/index.js";
import type { DeviceLease, LeaseObserver } from "../console.js";
import { busErrorName, type BusObject, type BusClient } from "../dbus/bus-client.js";
import { Lease } from "../lease.js";

interface SessionDevice {
  readonly major: number;
  readonly minor: number;
  readonly lease: Lease;
}

const INPUT_MAJOR = 13;
const keyOf = (major: number, minor: number): string => `${major}:${minor}`;

/** Tracks the devices taken from one session. Each follows its own signals, whatever `Active` says. */
export class SessionDevices {
  private readonly taken = new Map<string, SessionDevice>();
  /** This holds the latest TakeDevice call for each device number, until it settles. */
  private readonly pendingTakes = new Map<string, Promise<unknown>>();
  /** These are being taken again after a restart of logind, so its signals are not about them. */
  private readonly retaking = new Set<SessionDevice>();
  /** Settles when the running logind has us as its controller. Each restart replaces it. */
  private control = Promise.resolve();
  private ended = false;

  constructor(
    private readonly bus: BusClient,
    private readonly session: BusObject,
    private readonly log: Logger,
    private readonly onControlLost: (error: unknown) => void,
  ) {}

  async acquire(major: number, minor: number, observer: LeaseObserver): Promise<DeviceLease> {
    const device = { major, minor, lease: new Lease(observer) };
    await this.enqueue(device, () => this.takeDevice(device));
    return {
      release: () => {
        if (device.lease.ended) return;
        device.lease.drop();
        if (this.taken.get(keyOf(major, minor)) !== device) return;
        this.taken.delete(keyOf(major, minor));
        this.send("ReleaseDevice", major, minor);
      },
    };
  }

  onPause(major: number, minor: number, kind: string): void {
    const lease = this.taken.get(keyOf(major, minor))?.lease;
    if (kind === "gone") {
      this.taken.delete(keyOf(major, minor));
      lease?.remove();
      // logind also sends "gone" when it replaces the controller. This call about no device
      // distinguishes the two, since it then fails with NotInControl.
      if (lease) this.send("PauseDeviceComplete", 0, 0);
      return;
    }
    lease?.suspend();
    if (kind === "pause") this.send("PauseDeviceComplete", major, minor);
  }

  onResume(major: number, minor: number, borrowedFd: number): void {
    this.taken.get(keyOf(major, minor))?.lease.activate(system().duplicate(borrowedFd));
  }

  /**
   * A logind that stops revokes every fd without a signal, which would leave keys held. One that has
   * crashed revokes nothing on a VT switch. A graphics card is kept, so that it hides the terminal.
   */
  suspendInput(): void {
    for (const { major, lease } of [...this.taken.values()])
      if (major === INPUT_MAJOR) lease.suspend();
  }

  /**
   * A logind that has restarted may list a device as ours yet have lost its fd. It would then not
   * revoke ours on a VT switch, and we would read another session's keys. So all are taken anew,
   * after `retakeControl`, which makes logind forget them and never rejects.
   */
  retakeAll(retakeControl: () => Promise<void>): void {
    const all = [...this.taken.values()];
    this.taken.clear();
    for (const device of all) this.retaking.add(device);
    for (const { lease } of all) lease.suspend();
    this.control = retakeControl();
    for (const device of all) {
      this.enqueue(device, () => this.takeDevice(device))
        .catch((error: unknown) => {
          if (device.lease.ended) return;
          this.log.warn(
            `Device ${keyOf(device.major, device.minor)} was lost: ${messageOf(error)}`,
          );
          device.lease.remove();
        })
        .finally(() => this.retaking.delete(device));
    }
  }

  endAll(how: "remove" | "drop"): void {
    this.ended = true;
    const all = [...this.taken.values(), ...this.retaking];
    this.taken.clear();
    for (const { lease } of all) lease[how]();
  }

  /** After a quick replug, the owner of the earlier lease must first get to release it. */
  private async enqueue({ major, minor }: SessionDevice, work: () => Promise<void>): Promise<void> {
    const key = keyOf(major, minor);
    const turn =
      this.pendingTakes
        .get(key)
        ?.then(() => nextTurn())
        .then(work) ?? work();
    const settled = turn.catch(() => undefined);
    this.pendingTakes.set(key, settled);
    try {
      await turn;
    } finally {
      if (this.pendingTakes.get(key) === settled) this.pendingTakes.delete(key);
    }
  }

  private async takeDevice(device: SessionDevice): Promise<void> {
    const { major, minor, lease } = device;
    const { control } = this;
    await control;
    if (device.lease.ended) return;
    if (control !== this.control) return this.takeDevice(device);
    let fd: number, inactive: boolean;
    try {
      [fd, inactive] = await this.bus.call<[number, boolean]>(
        this.session,
        "TakeDevice",
        "uu",
        major,
        minor,
      );
    } catch (error) {
      if (control !== this.control) return this.takeDevice(device);
      if (this.bus.owner !== "" || this.ended) throw error;
      // logind is down, so the device waits with the others for `retakeAll`.
      if (!lease.ended) this.taken.set(keyOf(major, minor), device);
      lease.suspend();
      return;
    }
    if (control !== this.control) {
      // logind has restarted meanwhile, and retaking control has undone this call.
      system().close(fd);
      return this.takeDevice(device);
    }
    // It is listed only now: a signal ahead of this reply, such as the "gone" that echoes a release of
    // ours, is about an earlier lease of the same number.
    if (lease.ended) this.send("ReleaseDevice", major, minor);
    else this.taken.set(keyOf(major, minor), device);
    if (inactive) {
      system().close(fd);
      lease.suspend();
    } else {
      lease.activate(fd);
    }
  }

  /** Calls a method without waiting. It fails harmlessly when the device has just been unplugged. */
  private send(member: string, major: number, minor: number): void {
    this.bus.call(this.session, member, "uu", major, minor).catch((error: unknown) => {
      if (member !== "ReleaseDevice" && busErrorName(error).endsWith(".NotInControl"))
        this.onControlLost(error);
      this.log.debug(`${member} ${keyOf(major, minor)}: ${messageOf(error)}`);
    });
  }
}
