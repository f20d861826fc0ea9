// A client of one service on a bus. It accepts replies and signals from that service and
// from the bus itself, in their true order, and discards every other message.
import { isError, messageOf } from "../../system/index.js";
import { BusConnection, type BusType } from "./connection.js";
import { MessageType, type Header, type Message } from "./message.js";

/** This is the default timeout of libdbus and sd-bus. */
const CALL_TIMEOUT_MS = 25_000;

export interface BusObject {
  readonly destination: string;
  readonly path: string;
  readonly interface: string;
}

const BUS_DAEMON: BusObject = {
  destination: "org.freedesktop.DBus",
  path: "/org/freedesktop/DBus",
  interface: "org.freedesktop.DBus",
};

/** Returns the name of a D-Bus error, such as "System.Error.EBUSY", or "" for any other error. */
export function busErrorName(error: unknown): string {
  return isError(error) && "type" in error ? String(error.type) : "";
}

export class BusClient {
  /** Receives the service's signals. Their fds are closed when it returns. */
  onSignal: (signal: Message) => void = () => undefined;
  /** Is called when the service starts or stops. */
  onOwnerChanged: (running: boolean) => void = () => undefined;
  onLost: (error: Error) => void = () => undefined;
  /** The unique name of the service's connection, or "" while the service is not running. */
  owner = "";
  /** A service may answer a call after it has given up its name. */
  private previousOwner = "";
  private readonly connection: BusConnection;
  private readonly pending = new Map<number | undefined, (outcome: unknown[] | Error) => void>();
  private lastSerial = 0;
  private closedBy: Error | undefined;

  /** `signatures` lists the signals that are accepted, by member, each with its signature. */
  constructor(
    private readonly service: string,
    private readonly signatures: Readonly<Record<string, string>>,
    private readonly bus: BusType = "system",
  ) {
    this.connection = new BusConnection(
      {
        accepts: (header) => this.accepts(header),
        received: (message, fds) => this.dispatch(message, fds),
        failed: (cause) => {
          const error = new Error(messageOf(cause), { cause });
          this.close(error);
          this.onLost(error);
        },
      },
      bus,
    );
    // The bus answers these in order, so the owner is known before any message from it arrives.
    void Promise.allSettled([
      this.call(BUS_DAEMON, "Hello"),
      this.addMatch(`member='NameOwnerChanged',arg0='${service}'`, BUS_DAEMON.destination),
      this.call<[string]>(BUS_DAEMON, "GetNameOwner", "s", service).then(
        ([owner]) => (this.owner = owner),
      ),
    ]);
  }

  /** The connection's socket. The bus counts us as connected while any duplicate of it is open. */
  get fd(): number {
    return this.connection.fd;
  }

  /** Calls a method, and always settles. The fds in the reply belong to the caller. */
  call<Reply extends unknown[] = []>(
    object: BusObject,
    member: string,
    signature = "",
    ...body: unknown[]
  ): Promise<Reply> {
    return new Promise((resolve, reject) => {
      if (this.closedBy) throw this.closedBy;
      const [type, serial] = [MessageType.methodCall, ++this.lastSerial];
      this.connection.send({ ...object, type, serial, member, signature, body });
      const settle = (outcome: unknown[] | Error): void => {
        clearTimeout(timer);
        this.pending.delete(serial);
        if (isError(outcome)) reject(outcome);
        else resolve(outcome as Reply);
      };
      const timer = setTimeout(() => settle(new Error(`${member} got no answer`)), CALL_TIMEOUT_MS);
      this.pending.set(serial, settle);
    });
  }

  /** Subscribes to the signals that a match rule selects. */
  async addMatch(rule: string, sender = this.service): Promise<void> {
    await this.call(BUS_DAEMON, "AddMatch", "s", `type='signal',sender='${sender}',${rule}`);
  }

  async properties<Values>(object: BusObject): Promise<Values> {
    const target = { ...object, interface: "org.freedesktop.DBus.Properties" };
    const [variants] = await this.call<[Record<string, { value: unknown }>]>(
      target,
      "GetAll",
      "s",
      object.interface,
    );
    return Object.fromEntries(
      Object.entries(variants).map(([name, { value }]) => [name, value]),
    ) as Values;
  }

  close(reason = new Error(`the connection to the ${this.bus} bus is closed`)): void {
    this.closedBy ??= reason;
    this.connection.close();
    for (const settle of this.pending.values()) settle(reason);
  }

  private accepts({ type, sender, replySerial, member = "", signature = "" }: Header): boolean {
    const fromBus = sender === BUS_DAEMON.destination;
    if (type === MessageType.signal)
      return fromBus
        ? member === "NameOwnerChanged"
        : sender === this.owner && this.signatures[member] === signature;
    const isReply = type === MessageType.methodReturn || type === MessageType.error;
    const trusted = fromBus || sender === this.owner || sender === this.previousOwner;
    return isReply && trusted && this.pending.has(replySerial);
  }

  private dispatch(message: Message, fds: number[]): void {
    const { type, sender, replySerial, errorName, signature, body } = message;
    const settle = this.pending.get(replySerial);
    if (type === MessageType.error) {
      const text = typeof body[0] === "string" ? body[0] : errorName;
      settle?.(Object.assign(new Error(text), { type: errorName }));
    } else if (type === MessageType.methodReturn) {
      if (settle && signature?.includes("h")) fds.length = 0;
      settle?.(body);
    } else if (sender !== BUS_DAEMON.destination) {
      this.onSignal(message);
    } else if (body[0] === this.service) {
      this.previousOwner = this.owner || this.previousOwner;
      this.owner = body[2] as string;
      this.onOwnerChanged(this.owner !== "");
    }
  }
}
