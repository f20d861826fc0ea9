// A bus's socket: authentication, and messages with their fds, which dbus-next's own
// transport drops. Any user can send us a message, so a body is kept only if its header is accepted.
import { runtimeFolder, system, watchReadable, type FdWatcher } from "../../system/index.js";
import {
  marshallMessage,
  parseBody,
  parseHeader,
  partSizes,
  PREFIX_BYTES,
  type Header,
  type Message,
} from "./message.js";

export type BusType = "system" | "session";

const DEFAULT_SYSTEM_BUS = "unix:path=/var/run/dbus/system_bus_socket";
/** A peer can send a path of many megabytes. The headers of logind are under 300 bytes. */
const MAX_FIELDS_BYTES = 4096;
/** After this many reads the event loop gets a turn, so that a flood cannot hold up input. */
const READS_PER_TURN = 64;
const discarded = Buffer.allocUnsafeSlow(65_536);

interface ConnectionHandler {
  /** Decides from the header alone whether the body is parsed. Other messages are discarded. */
  accepts(header: Header): boolean;
  /** The fds are closed afterwards, except those that the handler removes from the array. */
  received(message: Message, fds: number[]): void;
  /** The connection is unusable, and must be closed. */
  failed(error: unknown): void;
}

/** Yields each buffer to read into, or undefined for a pause, and is resumed with the bytes read. */
type Reader<Result> = Generator<Buffer | undefined, Result, number>;

function busAddress(bus: BusType): string {
  const { DBUS_SYSTEM_BUS_ADDRESS, DBUS_SESSION_BUS_ADDRESS } = process.env;
  if (bus === "system") return DBUS_SYSTEM_BUS_ADDRESS ?? DEFAULT_SYSTEM_BUS;
  if (DBUS_SESSION_BUS_ADDRESS) return DBUS_SESSION_BUS_ADDRESS;
  const folder = runtimeFolder();
  if (folder !== undefined) return `unix:path=${encodeURIComponent(folder)}/bus`;
  throw new Error("neither DBUS_SESSION_BUS_ADDRESS nor XDG_RUNTIME_DIR is set");
}

function busPath(bus: BusType): string {
  const address = busAddress(bus);
  const [, kind, path] = /(?:^|;)unix:(?:[^;]*,)?(path|abstract)=([^,;]+)/.exec(address) ?? [];
  if (path === undefined) throw new Error(`the bus address "${address}" is not a Unix socket`);
  return (kind === "abstract" ? "\0" : "") + decodeURIComponent(path);
}

function* readBytes(size: number): Reader<Buffer> {
  const bytes = Buffer.allocUnsafe(size);
  for (let offset = 0; offset < size;) offset += yield bytes.subarray(offset);
  return bytes;
}

function* skipBytes(size: number): Reader<undefined> {
  for (let left = size; left > 0;) left -= yield discarded.subarray(0, left);
}

function* expectLine(start: string, problem: string): Reader<void> {
  let line = "";
  while (!line.endsWith("\r\n")) line += String(yield* readBytes(1));
  if (!line.startsWith(start)) throw new Error(`${problem}: ${line.trim()}`);
}

/** No read goes past the end of a message, so the fds that arrive meanwhile belong to that message. */
export class BusConnection {
  readonly fd: number;
  private readonly watcher: FdWatcher;
  private readonly unsent: [bytes: Buffer, fds: readonly number[]][] = [];
  private readonly reader = this.readMessages();
  private target: Buffer | undefined;
  private readonly fds: number[] = [];
  private fdsLost = false;
  private complete: Message | undefined;
  private state: "authenticating" | "open" | "closed" = "authenticating";

  constructor(
    private readonly handler: ConnectionHandler,
    private readonly bus: BusType = "system",
  ) {
    this.fd = system().connect(busPath(bus));
    this.watcher = watchReadable(this.fd, () => this.transfer());
    const uid = Buffer.from(String(process.geteuid?.())).toString("hex");
    try {
      system().send(this.fd, Buffer.from(`\0AUTH EXTERNAL ${uid}\r\nNEGOTIATE_UNIX_FD\r\n`), []);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** Writes at once if the socket has room. Any fds must stay open until they have been sent. */
  send(message: Message): void {
    this.unsent.push(marshallMessage(message));
    try {
      this.flush();
    } catch {
      // The socket has hung up, so `transfer` is about to report it.
    }
  }

  close(): void {
    if (this.state === "closed") return;
    this.state = "closed";
    this.watcher.close();
    system().close(this.fd);
    this.closeFds();
  }

  private closeFds(): void {
    for (const fd of this.fds.splice(0)) system().close(fd);
    this.fdsLost = false;
  }

  private flush(): void {
    if (this.state !== "open") return;
    for (let next = this.unsent[0]; next; next = this.unsent[0]) {
      const [bytes, fds] = next;
      const sent = system().send(this.fd, bytes, fds);
      if (sent === 0) break;
      if (sent === bytes.length) this.unsent.shift();
      else this.unsent[0] = [bytes.subarray(sent), []];
    }
    this.watcher.watch(true, this.unsent.length > 0);
  }

  /** Delivers at most one message, so that code awaiting a reply runs before the next message. */
  private transfer(): void {
    try {
      this.flush();
      this.target ??= this.reader.next().value;
      for (let reads = 0; this.target && reads < READS_PER_TURN; reads++) {
        const received = system().receive(this.fd, this.target);
        if (!received) break;
        this.fds.push(...received.fds);
        this.fdsLost ||= received.fdsLost;
        if (received.length === 0) throw new Error(`the ${this.bus} bus closed the connection`);
        this.target = this.reader.next(received.length).value;
      }
    } catch (error) {
      this.handler.failed(error);
      return;
    }
    const message = this.complete;
    if (!message) return;
    this.complete = undefined;
    try {
      this.handler.received(message, this.fds);
    } finally {
      this.closeFds();
    }
  }

  private *readMessages(): Reader<never> {
    yield* expectLine("OK", `the ${this.bus} bus refused us`);
    yield* expectLine("AGREE_UNIX_FD", `the ${this.bus} bus cannot pass fds`);
    this.state = "open";
    this.unsent.unshift([Buffer.from("BEGIN\r\n"), []]);
    this.flush();
    for (;;) {
      this.complete = yield* this.readMessage();
      if (this.complete) yield;
      else this.closeFds();
    }
  }

  private *readMessage(): Reader<Message | undefined> {
    const prefix = yield* readBytes(PREFIX_BYTES);
    const sizes = partSizes(prefix);
    if (sizes.fields > MAX_FIELDS_BYTES) return yield* skipBytes(sizes.fields + sizes.body);
    const header = parseHeader(prefix, yield* readBytes(sizes.fields));
    if (!header || !this.handler.accepts(header)) return yield* skipBytes(sizes.body);
    const body = yield* readBytes(sizes.body);
    if (this.fdsLost) throw new Error("this process has too many open files");
    try {
      return parseBody(prefix, header, body, this.fds);
    } catch {
      return undefined;
    }
  }
}
