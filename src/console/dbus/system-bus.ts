import type { Message, MessageBus } from "dbus-next";
import { messageOf, requirePackage } from "../../system/index.js";
import { BusConnection, BusMessage, MessageType } from "./connection.js";

const Bus = requirePackage("dbus-next/lib/bus") as new (connection: BusConnection) => MessageBus;

/** The default of every D-Bus library. */
const CALL_TIMEOUT_MS = 25_000;

export interface BusObject {
  readonly destination: string;
  readonly path: string;
  readonly interface: string;
}

export const BUS_DAEMON: BusObject = {
  destination: "org.freedesktop.DBus",
  path: "/org/freedesktop/DBus",
  interface: "org.freedesktop.DBus",
};

/** The name of a D-Bus error, such as "System.Error.EBUSY". */
export function busErrorName(error: unknown): string {
  return error instanceof Error && "type" in error ? String(error.type) : "";
}

/** Calls that always settle, and signals in their true order among the replies. */
export class SystemBus {
  onSignal: (signal: Message) => void = () => undefined;
  onLost: (error: Error) => void = () => undefined;
  private readonly connection = new BusConnection();
  private readonly bus = new Bus(this.connection);
  private readonly pending = new Set<(error: Error) => void>();
  private closedBy: Error | undefined;

  constructor() {
    this.bus.on("error", (cause) => {
      if (this.closedBy) return;
      const error = new Error(messageOf(cause), { cause });
      this.close(error);
      this.onLost(error);
    });
    this.connection.on("message", (message: Message) => {
      if (message.type === MessageType.SIGNAL) this.onSignal(message);
    });
  }

  async call<Reply extends unknown[] = []>(
    object: BusObject,
    member: string,
    signature = "",
    ...body: unknown[]
  ): Promise<Reply> {
    if (this.closedBy) throw this.closedBy;
    let abort: (error: Error) => void = () => undefined;
    const aborted = new Promise<never>((_, reject) => (abort = reject));
    const timer = setTimeout(() => abort(new Error(`${member} got no answer`)), CALL_TIMEOUT_MS);
    this.pending.add(abort);
    try {
      const message = new BusMessage({ ...object, member, signature, body });
      const reply = await Promise.race([this.bus.call(message), aborted]);
      return reply?.body as Reply;
    } finally {
      clearTimeout(timer);
      this.pending.delete(abort);
    }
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

  close(reason = new Error("the connection to the system bus is closed")): void {
    this.closedBy ??= reason;
    this.connection.close();
    for (const abort of this.pending) abort(reason);
  }
}
