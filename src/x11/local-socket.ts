// The stream to an X server on this computer. Node's own sockets cannot pass the fds of MIT-SHM.
import { closeSync } from "node:fs";
import { Duplex } from "node:stream";
import { codeOf, system, watchReadable, type FdWatcher } from "../system/index.js";

const READ_BYTES = 64 * 1024;
/** These reads take more than a socket can hold. */
const READS_PER_TURN = 64;

/** Connects to a display's socket file, or else to its abstract socket, and returns the fd. */
export function connectLocally(displayNumber: string): number {
  const path = `/tmp/.X11-unix/X${displayNumber}`;
  try {
    return system().connect(path);
  } catch (cause) {
    try {
      return system().connect(`\0${path}`);
    } catch {
      throw new Error(`nothing listens on ${path}`, { cause });
    }
  }
}

export class LocalSocket extends Duplex {
  /** The `x11` package calls `sendFds` only on a stream that has this. */
  readonly _fdCapable = true;
  private readonly watcher: FdWatcher;
  private readonly received = Buffer.alloc(READ_BYTES);
  /** The fds that go with each queued request. */
  private readonly attached = new Map<Uint8Array, readonly number[]>();
  private writing: { bytes: Uint8Array; done: (error?: Error) => void } | undefined;

  /** Takes over a connected, non-blocking socket. */
  constructor(private readonly fd: number) {
    super();
    this.watcher = watchReadable(fd, () => this.transfer());
    this.once("end", () => this.destroy());
  }

  /** Sends a request in its turn, with fds of `node:fs` that are then closed. */
  sendFds(request: Buffer, fds: readonly number[]): void {
    this.attached.set(request, fds);
    if (this.destroyed) this.closeAttached(request);
    else this.write(request);
  }

  override _read(): void {
    // The package takes whatever arrives, so `transfer` never has to wait for it.
  }

  override _write(bytes: Buffer, _: string, done: (error?: Error) => void): void {
    this.writing = { bytes, done };
    this.flush();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.watcher.close();
    system().close(this.fd);
    for (const request of this.attached.keys()) this.closeAttached(request);
    done(error);
  }

  private transfer(): void {
    if (this.writing) this.flush();
    // libuv calls back only once for a socket that has failed, so that call must read to the end.
    for (let reads = 0; reads < READS_PER_TURN && !this.destroyed; reads++) {
      const length = this.receive();
      if (length === undefined) return;
      if (length === 0) return this.endReading();
      this.push(Buffer.from(this.received.subarray(0, length)));
    }
  }

  /** The stream closes only once the package has taken all that the server has sent. */
  private endReading(): void {
    this.watcher.watch(false, false);
    this.push(null);
  }

  /** Returns undefined if there is nothing to read, and zero if the server has gone. */
  private receive(): number | undefined {
    try {
      const result = system().receive(this.fd, this.received);
      for (const fd of result?.fds ?? []) system().close(fd);
      return result?.length;
    } catch {
      return 0;
    }
  }

  private flush(): void {
    const { writing } = this;
    if (!writing) return;
    const { bytes, done } = writing;
    let sent: number;
    try {
      sent = system().send(this.fd, bytes, this.attached.get(bytes) ?? []);
    } catch (error) {
      // What the server said before it hung up, such as why it refuses us, is still to be read.
      if (codeOf(error) !== "EPIPE") return void this.destroy();
      sent = bytes.length;
    }
    const isDone = sent === bytes.length;
    if (sent > 0) this.closeAttached(bytes);
    if (isDone) this.writing = undefined;
    else if (sent > 0) this.writing = { bytes: bytes.subarray(sent), done };
    this.watcher.watch(true, !isDone);
    if (isDone) done();
  }

  private closeAttached(request: Uint8Array): void {
    for (const fd of this.attached.get(request) ?? []) closeSync(fd);
    this.attached.delete(request);
  }
}
