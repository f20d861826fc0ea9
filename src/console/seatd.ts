import { existsSync } from "node:fs";
import {
  codeOf,
  lazy,
  loadAddon,
  messageOf,
  system,
  TsinputError,
  watchReadable,
  type FdWatcher,
} from "../system/index.js";
import { refuseInsideDesktop, type Backend, type BackendContext } from "./backend.js";
import type { DeviceLease, LeaseObserver } from "./console.js";
import { nodeOf } from "./direct.js";
import { Lease } from "./lease.js";
import { activeVt, ownsActiveVt } from "./vt.js";

/** native/seat. Its calls wait for seatd's answer. */
interface NativeSeat {
  readonly name: string;
  readonly fd: number;
  /** Each change since the last call: true for enabled, false for disabled. */
  dispatch(): boolean[];
  openDevice(path: string): { id: number; fd: number };
  closeDevice(id: number): void;
  acknowledgeDisable(): void;
  switchTo(vt: number): void;
  close(): void;
}

const addon = lazy(() => loadAddon("seat") as { Seat: new () => NativeSeat });

interface Opened {
  readonly node: string;
  readonly lease: Lease;
  /** seatd's number for it, while it is open there. */
  id?: number | undefined;
}

/** seatd revokes every fd when it disables the seat, and each must be opened anew afterwards. */
class SeatdBackend implements Backend {
  readonly info: Backend["info"];
  private readonly devices = new Set<Opened>();
  /** A duplicate, since libseat closes its own without warning when it meets an error. */
  private readonly fd: number;
  private readonly watcher: FdWatcher;
  private enabled = false;
  private everEnabled = false;
  private closed = false;

  constructor(
    private readonly seat: NativeSeat,
    private readonly context: BackendContext,
  ) {
    const vt = activeVt();
    this.info = { seat: seat.name, vt, keyboardOff: vt !== null };
    this.fd = system().duplicate(seat.fd);
    this.watcher = watchReadable(this.fd, () => this.dispatch());
    this.dispatch();
  }

  async acquireDevice(major: number, minor: number, observer: LeaseObserver): Promise<DeviceLease> {
    await Promise.resolve();
    const device: Opened = { node: nodeOf(major, minor), lease: new Lease(observer) };
    this.dispatch();
    this.open(device);
    this.devices.add(device);
    return {
      release: () => {
        device.lease.drop();
        if (this.devices.delete(device)) this.closeDevice(device);
      },
    };
  }

  async switchTo(vt: number): Promise<void> {
    await Promise.resolve();
    this.request(() => this.seat.switchTo(vt));
  }

  close(): Promise<void> {
    this.abandon();
    return Promise.resolve();
  }

  abandon(): void {
    if (this.closed) return;
    this.closed = true;
    for (const { lease } of this.devices) lease.drop();
    this.devices.clear();
    this.watcher.close();
    system().close(this.fd);
    this.seat.close();
  }

  private open(device: Opened): void {
    try {
      const opened = this.enabled
        ? this.request(() => this.seat.openDevice(device.node))
        : undefined;
      device.id = opened?.id;
      if (opened) device.lease.activate(opened.fd);
      else device.lease.suspend();
    } catch (error) {
      // The seat has been disabled since we last heard.
      if (codeOf(error) !== "EPERM") throw error;
      device.lease.suspend();
    }
  }

  private closeDevice(device: Opened): void {
    const { id } = device;
    device.id = undefined;
    try {
      if (id !== undefined) this.request(() => this.seat.closeDevice(id));
    } catch (error) {
      this.context.log.debug(`Closing ${device.node}: ${messageOf(error)}`);
    }
  }

  /** While it waits for an answer libseat also reads notices, which then no fd announces. */
  private request<T>(call: () => T): T {
    queueMicrotask(() => this.dispatch());
    return call();
  }

  private dispatch(): void {
    if (this.closed) return;
    try {
      for (const enabled of this.seat.dispatch()) this[enabled ? "onEnable" : "onDisable"]();
    } catch (cause) {
      for (const { lease } of [...this.devices]) lease.remove();
      this.abandon();
      const message = `The connection to seatd was lost (${messageOf(cause)}).`;
      this.context.observer.failed(new TsinputError("CONSOLE_UNAVAILABLE", message, { cause }));
    }
  }

  private onEnable(): void {
    this.enabled = true;
    if (this.everEnabled) this.context.observer.switchedBack();
    this.everEnabled = true;
    for (const device of [...this.devices]) {
      try {
        if (!device.lease.ended) this.open(device);
      } catch (error) {
        this.context.log.info(`${device.node} did not come back: ${messageOf(error)}`);
        this.devices.delete(device);
        device.lease.remove();
      }
    }
  }

  private onDisable(): void {
    this.enabled = false;
    for (const device of [...this.devices]) {
      device.lease.suspend();
      this.closeDevice(device);
    }
    this.context.observer.switchedAway();
    this.request(() => this.seat.acknowledgeDisable());
  }
}

function connect(named: boolean): NativeSeat {
  const socket = process.env.SEATD_SOCK ?? "/run/seatd.sock";
  if (!existsSync(socket)) throw new Error("seatd is not running");
  // seatd takes whichever VT is active, which from ssh or a terminal window is someone else's.
  if (!named && !ownsActiveVt()) throw new Error("this terminal is not the active VT");
  try {
    return new (addon().Seat)();
  } catch (cause) {
    const problems: Record<string, string> = {
      EACCES: `no permission to open ${socket}`,
      ECONNREFUSED: "seatd is not running",
      EPIPE: "seatd turned us away, as it does when another program has the seat",
    };
    throw new Error(problems[codeOf(cause) ?? ""] ?? messageOf(cause), { cause });
  }
}

export async function openSeatd(context: BackendContext): Promise<Backend> {
  await Promise.resolve();
  refuseInsideDesktop(context);
  const seat = connect(context.named);
  const { seat: wanted = seat.name } = context.request;
  if (wanted === seat.name) return new SeatdBackend(seat, context);
  seat.close();
  throw new Error(`seatd serves ${seat.name}, not ${wanted}`);
}
