// dbus-next's own transport silently drops fds, so it gets this one. That relies on its internal
// modules, which is why package.json pins its version.
import { EventEmitter } from "node:events";
import type * as DbusNext from "dbus-next";
import type { Message } from "dbus-next";
import { requirePackage, system } from "../../system/index.js";
import { BusSocket } from "./socket.js";

interface RawMessage {
  unixFd?: number;
}

const { unmarshalMessages } = requirePackage("dbus-next/lib/message") as {
  unmarshalMessages: (stream: EventEmitter, onMessage: (raw: RawMessage) => void) => void;
};
const { messageToJsFmt, marshallMessage } = requirePackage("dbus-next/lib/marshall-compat") as {
  messageToJsFmt: (raw: RawMessage) => object;
  marshallMessage: (message: Message) => [Buffer, number[]];
};
export const { Message: BusMessage } = requirePackage("dbus-next/lib/message-type") as {
  Message: new (fields: object) => Message;
};

export const { MessageType } = requirePackage("dbus-next/lib/constants") as typeof DbusNext;

/**
 * What dbus-next's MessageBus takes as its connection. The fds in a reply belong to the caller.
 * Those in any other message are closed once it has been handled.
 */
export class BusConnection extends EventEmitter {
  private readonly socket: BusSocket;
  private readonly parser = new EventEmitter();
  private readonly inbox: { message: Message; fds: number[] }[] = [];
  /** What the bus has yet to answer before messages may flow. */
  private readonly expectedLines = ["OK", "AGREE_UNIX_FD"];
  private readonly held: Message[] = [];
  private delivery: NodeJS.Immediate | undefined;

  constructor() {
    super();
    this.socket = new BusSocket(
      () => this.parse(),
      (error) => this.emit("error", error),
    );
    const read = (length: number, body?: null): unknown => {
      const data = this.socket.take(length);
      return data && body === null ? { data, fds: this.socket.fds } : data;
    };
    unmarshalMessages(Object.assign(this.parser, { read }), (raw) => {
      const fds = this.socket.fds.splice(0, raw.unixFd ?? 0);
      this.inbox.push({ message: new BusMessage(messageToJsFmt(raw)), fds });
    });
    const uid = Buffer.from(String(process.geteuid?.())).toString("hex");
    this.socket.write(Buffer.from(`\0AUTH EXTERNAL ${uid}\r\nNEGOTIATE_UNIX_FD\r\n`));
  }

  message(message: Message): void {
    if (this.expectedLines.length > 0) this.held.push(message);
    else this.socket.write(...marshallMessage(message));
  }

  close(): void {
    clearImmediate(this.delivery);
    this.socket.close();
    for (const fd of this.inbox.splice(0).flatMap(({ fds }) => fds)) system().close(fd);
  }

  private parse(): void {
    while (this.expectedLines.length > 0) {
      const end = this.socket.unread.indexOf("\r\n");
      if (end < 0) return;
      const line = String(this.socket.take(end + 2)).trim();
      const expected = this.expectedLines.shift() ?? "";
      if (!line.startsWith(expected)) {
        throw new Error(
          `the system bus ${expected === "OK" ? "refused us" : "cannot pass fds"}: ${line}`,
        );
      }
      if (this.expectedLines.length === 0) {
        this.socket.write(Buffer.from("BEGIN\r\n"));
        for (const message of this.held.splice(0)) this.message(message);
      }
    }
    this.parser.emit("readable");
    this.scheduleDelivery();
  }

  /** One message for each turn of the loop, so that code awaiting a reply runs before the next. */
  private scheduleDelivery(): void {
    if (this.delivery || this.inbox.length === 0) return;
    this.delivery = setImmediate(() => {
      this.delivery = undefined;
      const next = this.inbox.shift();
      if (!next) return;
      this.scheduleDelivery();
      this.emit("message", next.message);
      if (next.message.type !== MessageType.METHOD_RETURN)
        for (const fd of next.fds) system().close(fd);
    });
  }
}
