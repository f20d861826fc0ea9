// The console of a seatd seat, through libseat.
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
import { ownJob, programOnVt } from "./job.js";
import { Lease } from "./lease.js";
import { mustShareVt } from "./ownership.js";
import { activeVt, ownsActiveVt } from "./vt.js";

/** This is the class of native/seat/addon.cc. Its calls block until seatd answers. */
interface NativeSeat {
  readonly name: string;
  readonly fd: number;
  /** Returns each change since the last call: true for enabled, false for disabled. */
  dispatch(): boolean[];
  openDevice(path: string): { id: number; fd: number };
  closeDevice(id: number): void;
  acknowledgeDisable(): void;
  switchTo(vt: number): void;
  close(): void;
  /** Closes the socket without closing the seat, which lasts while a duplicate is open. */
  disconnect(): void;
}

const addon = lazy(() => loadAddon("seat") as { Seat: new () => NativeSeat });

interface SeatdDevice {
  readonly node: string;
  readonly lease: Lease;
  /** This is seatd's id for the device while it is open there. */
  id?: number | undefined;
}

/** seatd revokes every fd when it disables the seat, and each must be opened anew afterwards. */
class SeatdBackend implements Backend {
  readonly info: Backend["info"];
  readonly vtControl: Backend["vtControl"];
  private readonly devices = new Set<SeatdDevice>();
  /** This is a duplicate, since libseat closes its own without warning when it meets an error. */
  private readonly fd: number;
  private readonly watcher: FdWatcher;
  private enabled = false;
  private everEnabled = false;
  private closed = false;

  constructor(
    private readonly seat: NativeSeat,
    private readonly context: BackendContext,
    shared: boolean,
  ) {
    const vt = activeVt();
    this.info = { seat: seat.name, vt, keyboardOff: vt !== null && !shared };
    this.fd = system().duplicate(seat.fd);
    this.watcher = watchReadable(this.fd, () => this.dispatch());
    const { XDG_VTNR, XDG_SESSION_ID } = process.env;
    const sessionId = Number(XDG_VTNR) === vt ? XDG_SESSION_ID : undefined;
    if (vt !== null)
      this.vtControl = { vt, fd: this.fd, sessionId, disconnect: () => this.end("disconnect") };
    this.dispatch();
  }

  async acquireDevice(major: number, minor: number, observer: LeaseObserver): Promise<DeviceLease> {
    await Promise.resolve();
    const device: SeatdDevice = { node: nodeOf(major, minor), lease: new Lease(observer) };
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
    for (const { lease } of this.devices) lease.drop();
    this.devices.clear();
    this.end("close");
  }

  fail(cause: unknown): void {
    if (this.closed) return;
    for (const { lease } of [...this.devices]) lease.remove();
    this.end("disconnect");
    const message = `The connection to seatd was lost (${messageOf(cause)}).`;
    this.context.observer.failed(new TsinputError("CONSOLE_UNAVAILABLE", message, { cause }));
  }

  private end(how: "close" | "disconnect"): void {
    if (this.closed) return;
    this.closed = true;
    this.watcher.close();
    system().close(this.fd);
    this.seat[how]();
  }

  private open(device: SeatdDevice): void {
    try {
      const opened = this.enabled
        ? this.request(() => this.seat.openDevice(device.node))
        : undefined;
      device.id = opened?.id;
      if (opened) device.lease.activate(opened.fd);
      else device.lease.suspend();
    } catch (error) {
      // The seat has been disabled since the last dispatch.
      if (codeOf(error) !== "EPERM") throw error;
      device.lease.suspend();
    }
  }

  private closeDevice(device: SeatdDevice): void {
    const { id } = device;
    device.id = undefined;
    try {
      if (id !== undefined) this.request(() => this.seat.closeDevice(id));
    } catch (error) {
      this.context.log.debug(`Closing ${device.node}: ${messageOf(error)}`);
    }
  }

  /** While libseat waits for a reply it also queues events, for which the fd is then not readable. */
  private request<T>(call: () => T): T {
    queueMicrotask(() => this.dispatch());
    return call();
  }

  private dispatch(): void {
    if (this.closed) return;
    try {
      for (const enabled of this.seat.dispatch()) this[enabled ? "onEnable" : "onDisable"]();
    } catch (cause) {
      this.fail(cause);
    }
  }

  private onEnable(): void {
    this.enabled = true;
    this.context.onVtRetaken();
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

function connect(context: BackendContext): { seat: NativeSeat; shared: boolean } {
  const socket = process.env.SEATD_SOCK ?? "/run/seatd.sock";
  if (!existsSync(socket)) throw new Error("seatd is not running");
  // seatd takes whichever VT is active, which from ssh or a terminal window is someone else's.
  if (!context.named && !ownsActiveVt()) throw new Error("this terminal is not the active VT");
  const vt = activeVt();
  const shared = vt !== null && mustShareVt(vt, ownJob(), context, programOnVt);
  try {
    return { seat: new (addon().Seat)(), shared };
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
  const { seat, shared } = connect(context);
  const { seat: wanted = seat.name } = context.request;
  if (wanted === seat.name) return new SeatdBackend(seat, context, shared);
  seat.close();
  throw new Error(`seatd serves ${seat.name}, not ${wanted}`);
}
