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
  private readonly unsent: { bytes: Buffer; fds: readonly number[] }[] = [];
  private fd: number | undefined;
  private readonly watcher: FdWatcher;

  constructor(
    private readonly onData: () => void,
    private readonly onError: (error: unknown) => void,
  ) {
    this.fd = system().connect(systemBusPath());
    this.watcher = watchReadable(this.fd, () => this.transfer());
  }

  /** The fds must stay open until they have been sent. */
  write(bytes: Buffer, fds: readonly number[] = []): void {
    this.unsent.push({ bytes, fds });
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

  private flush(fd: number): void {
    for (let next = this.unsent[0]; next; next = this.unsent[0]) {
      const sent = system().send(fd, next.bytes, next.fds);
      if (sent === 0) return;
      if (sent === next.bytes.length) this.unsent.shift();
      else this.unsent[0] = { bytes: next.bytes.subarray(sent), fds: [] };
    }
  }

  private transfer(): void {
    if (this.fd === undefined) return;
    try {
      this.flush(this.fd);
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
