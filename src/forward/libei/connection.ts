// A libei sender context: its handshake, its seat, and the devices that the server offers on it.
import {
  libc,
  system,
  TsinputError,
  watchReadable,
  type FdWatcher,
  type Logger,
} from "../../system/index.js";
import { EiDevice } from "./device.js";
import { callForBool, CAPABILITY, EI_EVENT, EI_LOG_PRIORITY_ERROR, libei } from "./library.js";

const SIOCOUTQ = 0x5411n;
const POLLHUP = 0x10;
const POLLRDHUP = 0x2000;
const SHUT_RDWR = 2;
const MSG_PEEK = 2;
/** A server's first message is `ei_handshake.handshake_version`: object 0, 20 bytes, opcode 0. */
const GREETING = Buffer.from(Uint32Array.of(0, 0, 20, 0).buffer);

interface ConnectionListener {
  /** Called after devices have been added, paused, resumed or removed. */
  changed(anyRemoved: boolean): void;
  /** Called once if the server ends the connection, which is then closed. */
  failed(error: Error): void;
}

function hasHungUp(fd: number): boolean {
  const pollfd = Int32Array.of(fd, POLLRDHUP);
  libc.int("poll", pollfd, 1n, 0);
  return (((pollfd[1] ?? 0) >> 16) & (POLLHUP | POLLRDHUP)) !== 0;
}

function greetsAsEis(fd: number): boolean {
  const bytes = Buffer.alloc(GREETING.length, 0xff);
  libc.pointer("recv", fd, bytes, BigInt(bytes.length), MSG_PEEK);
  return bytes.equals(GREETING);
}

/**
 * libei 1.4 and older crash if a context disconnects during its handshake, whichever side ends it.
 * So libei gets the socket only once the server has greeted, is not dispatched after a hang-up in
 * the handshake, and such a context is never freed.
 */
export class EiConnection {
  private state: "greeting" | "handshake" | "connected" | "closed" = "greeting";
  private context = 0n;
  private seat = 0n;
  private readonly byAddress = new Map<bigint, EiDevice>();
  private watcher: FdWatcher;
  private readonly queueSize = new Int32Array(1);

  /** Takes over `fd`, a socket that is connected to an EIS server. */
  constructor(
    private readonly fd: number,
    private readonly listener: ConnectionListener,
    private readonly log: Logger,
  ) {
    this.watcher = watchReadable(fd, () => this.begin());
  }

  get devices(): EiDevice[] {
    return [...this.byAddress.values()];
  }

  /** The memory that the kernel holds for what the server has not read yet, in bytes. */
  get unread(): number {
    if (this.state !== "connected") return 0;
    return libc.int("ioctl", this.fd, SIOCOUTQ, this.queueSize) < 0 ? 0 : (this.queueSize[0] ?? 0);
  }

  /** Whether the server has read everything. libei's own fd is readable if it has more to send. */
  get drained(): boolean {
    if (this.state !== "connected") return true;
    return this.unread === 0 && !system().isReadable(libei.int("ei_get_fd", this.context));
  }

  /** Sends what libei has queued, and handles the server's events. */
  dispatch(): void {
    if (this.state === "greeting" || this.state === "closed") return;
    if (this.state === "handshake" && hasHungUp(this.fd)) return this.fail();
    libei.void("ei_dispatch", this.context);
    const types = new Set<number>();
    for (let event; (event = libei.pointer("ei_get_event", this.context)) !== 0n;) {
      const type = libei.int("ei_event_get_type", event);
      types.add(type);
      this.handle(type, event);
      libei.pointer("ei_event_unref", event);
    }
    if (types.has(EI_EVENT.DISCONNECT)) return this.fail();
    // libei's state is already that after the last event, so a device cannot be started earlier.
    for (const device of this.devices) if (device.state === "resumed") device.startEmulating();
    if (types.size > 0) this.listener.changed(types.has(EI_EVENT.DEVICE_REMOVED));
  }

  close(): void {
    const { state } = this;
    if (state === "closed") return;
    this.state = "closed";
    this.watcher.close();
    for (const device of this.devices) device.dispose();
    this.byAddress.clear();
    if (state === "connected") libei.pointer("ei_unref", this.context);
    else libc.int("shutdown", this.fd, SHUT_RDWR);
    system().close(this.fd);
  }

  private begin(): void {
    if (hasHungUp(this.fd)) return this.fail();
    if (!greetsAsEis(this.fd)) {
      this.close();
      return this.listener.failed(
        new TsinputError("PROTOCOL_ERROR", "The socket's server does not speak the EI protocol."),
      );
    }
    this.watcher.close();
    this.state = "handshake";
    this.context = libei.pointer("ei_new_sender", 0n);
    libei.void("ei_log_set_priority", this.context, EI_LOG_PRIORITY_ERROR);
    libei.void("ei_configure_name", this.context, "tsinput");
    // libei closes its fd when it likes, and ours has to stay valid for `unread`.
    const duplicate = system().duplicate(this.fd);
    system().disown(duplicate);
    libei.int("ei_setup_backend_fd", this.context, duplicate);
    this.watcher = watchReadable(libei.int("ei_get_fd", this.context), () => this.dispatch());
  }

  private fail(): void {
    const verb = this.state === "connected" ? "closed" : "refused";
    this.close();
    this.listener.failed(
      new TsinputError("DISCONNECTED", `The EIS server has ${verb} the connection.`),
    );
  }

  private handle(type: number, event: bigint): void {
    const address = libei.pointer("ei_event_get_device", event);
    const device = this.byAddress.get(address);
    switch (type) {
      case EI_EVENT.CONNECT:
        this.state = "connected";
        break;
      case EI_EVENT.SEAT_ADDED:
        if (this.seat === 0n) this.bind(libei.pointer("ei_event_get_seat", event));
        break;
      case EI_EVENT.SEAT_REMOVED:
        if (this.seat === libei.pointer("ei_event_get_seat", event)) this.seat = 0n;
        break;
      case EI_EVENT.DEVICE_ADDED:
        this.byAddress.set(address, new EiDevice(address));
        break;
      case EI_EVENT.DEVICE_REMOVED:
        this.byAddress.delete(address);
        device?.dispose();
        break;
      case EI_EVENT.DEVICE_PAUSED:
      case EI_EVENT.DEVICE_RESUMED:
        if (!device) break;
        device.state = type === EI_EVENT.DEVICE_PAUSED ? "paused" : "resumed";
        this.log.debug(
          `A device is ${device.state}: ${libei.text("ei_device_get_name", address) ?? ""}`,
        );
    }
  }

  private bind(seat: bigint): void {
    this.seat = seat;
    const offered = Object.values(CAPABILITY).filter((bit) =>
      callForBool("ei_seat_has_capability", seat, bit),
    );
    // The function is variadic, and Linux's ABIs pass such integers like any others.
    libei.void("ei_seat_bind_capabilities", seat, ...offered, 0n);
  }
}
