import { system, watchReadable, type FdWatcher } from "../../system/index.js";

const DEFAULT_SYSTEM_BUS = "unix:path=/var/run/dbus/system_bus_socket";

function systemBusPath(): string {
  const address = process.env.DBUS_SYSTEM_BUS_ADDRESS ?? DEFAULT_SYSTEM_BUS;
  const [, kind, path] = /(?:^|;)unix:(?:[^;]*,)?(path|abstract)=([^,;]+)/.exec(address) ?? [];
  if (path === undefined) throw new Error(`the bus address "${address}" is not a Unix socket`);
  return (kind === "abstract" ? "\0" : "") + decodeURIComponent(path);
}

/** The system bus's socket, with the fds that arrive on it. */
export class BusSocket {
  /** In order of arrival. Whoever parses a message takes from the front as many as it declares. */
  readonly fds: number[] = [];
  unread: Buffer = Buffer.alloc(0);
  private unsent: Buffer = Buffer.alloc(0);
  private fd: number | undefined;
  private readonly watcher: FdWatcher;

  constructor(
    private readonly onData: () => void,
    private readonly onError: (error: unknown) => void,
  ) {
    this.fd = system().connect(systemBusPath());
    this.watcher = watchReadable(this.fd, () => this.transfer());
  }

  write(bytes: Buffer): void {
    this.unsent = Buffer.concat([this.unsent, bytes]);
    if (this.fd !== undefined) this.watcher.watch(true, true);
  }

  take(length: number): Buffer | null {
    if (this.unread.length < length) return null;
    const bytes = this.unread.subarray(0, length);
    this.unread = this.unread.subarray(length);
    return bytes;
  }

  close(): void {
    if (this.fd === undefined) return;
    this.watcher.close();
    for (const fd of [this.fd, ...this.fds.splice(0)]) system().close(fd);
    this.fd = undefined;
  }

  private transfer(): void {
    if (this.fd === undefined) return;
    try {
      if (this.unsent.length > 0)
        this.unsent = this.unsent.subarray(system().send(this.fd, this.unsent));
      this.watcher.watch(true, this.unsent.length > 0);
      const chunk = Buffer.allocUnsafe(4000);
      const received = system().receive(this.fd, chunk);
      if (!received) return;
      this.fds.push(...received.fds);
      if (received.length === 0) throw new Error("the system bus closed the connection");
      if (received.fdsLost) throw new Error("this process has too many open files");
      this.unread = Buffer.concat([this.unread, chunk.subarray(0, received.length)]);
      this.onData();
    } catch (error) {
      this.onError(error);
    }
  }
}
