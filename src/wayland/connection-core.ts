// The client side of the Wayland wire protocol, on libwayland-client: it marshals the generated
// objects' requests, and dispatches their events on Node's event loop.
import { types } from "node:util";
import { codeOf, system, TsinputError, watchReadable, type FdWatcher } from "../system/index.js";
import { waylandAddon, type NativeConnection, type WireValues } from "./addon.js";
import { callHandler, ClientObject, LINK, type Link, type ObjectType } from "./objects.js";
import { WlDisplay } from "./protocols/wayland.client.js";
import { argumentsOf, indexOf, type InterfaceSpec } from "./spec.js";
import {
  argumentError,
  closeReceived,
  EXPECTED,
  inOwnRealm,
  ReceivedFd,
  toWire,
} from "./values.js";

/** The class of a generated client object, such as `WlSeat`. */
export type ClientType<T = ClientObject> = ObjectType<T, Link>;

const DISPLAY_HANDLE = 1;

/**
 * The server has sent `wl_display.error` and ended the connection. Its `code` is PROTOCOL_ERROR.
 */
export class ServerError extends TsinputError {
  /** Creates the error for a `wl_display.error` event. A connection does this itself. */
  constructor(
    /**
     * The interface of the object at fault, or an empty string if the object had been destroyed.
     */
    readonly interfaceName: string,
    /** A value of that interface's `error` enum. */
    readonly errorCode: number,
    message: string,
  ) {
    super("PROTOCOL_ERROR", message);
  }
}

/** Owns a `wl_display` and its proxies. */
export class ConnectionCore {
  readonly display: WlDisplay;
  ended = false;
  private readonly native: NativeConnection;
  private readonly watcher: FdWatcher;
  private readonly objects = new Map<number, ClientObject>();
  private flushing = false;
  private dispatching = false;

  /** Takes ownership of the fd. */
  constructor(
    fd: number,
    private readonly onError: (error: unknown) => void,
    private readonly onEnd: (failure?: Error) => void,
  ) {
    const type = indexOf(WlDisplay);
    system().disown(fd);
    this.native = new (waylandAddon().Connection)(fd, type, (handle, opcode, ...values) =>
      this.onEvent(handle, opcode, values),
    );
    this.display = this.createObject(WlDisplay, DISPLAY_HANDLE, 1);
    this.watcher = watchReadable(fd, () => this.dispatch());
  }

  get congested(): boolean {
    return this.native.isCongested();
  }

  send(link: Link, spec: InterfaceSpec, opcode: number, values: unknown[]): unknown {
    const message = spec.requests[opcode];
    if (!message) return undefined;
    if (link.version < (message.since ?? 1)) {
      const problem = `${spec.name}.${message.name} needs version ${message.since ?? 1}, and this object has ${link.version}.`;
      throw new TsinputError("UNSUPPORTED", problem);
    }
    let created: { type: ClientType; version: number } | undefined;
    for (const [index, argument] of argumentsOf(message).entries()) {
      const value = values[index];
      if (argument.kind === "n") {
        // An untyped new_id, as in `wl_registry.bind`, is passed as a class after the interface's
        // name and version.
        created = argument.type
          ? { type: argument.type as ClientType, version: link.version }
          : { type: value as ClientType, version: values[index - 1] as number };
        values[index] = 0;
      } else if (argument.kind !== "o") {
        values[index] = toWire(argument, value);
        if (values[index] === undefined)
          throw argumentError(spec, message, index, `must be ${EXPECTED[argument.kind] ?? ""}`);
      } else if (value === null && argument.nullable) values[index] = 0;
      else if (
        value instanceof ClientObject &&
        value[LINK].owner === this &&
        (value.alive || this.ended)
      )
        values[index] = value[LINK].handle;
      else
        throw argumentError(spec, message, index, "must be a live object of the same connection");
    }
    const handle = link.alive ? this.marshal(link, opcode, values, created) : 0;
    if (message.destructor === true) this.destroy(link);
    return created && this.createObject(created.type, handle, created.version);
  }

  destroy(link: Link): void {
    if (!link.alive) return;
    link.alive = false;
    link.handlers = undefined;
    this.objects.delete(link.handle);
    this.native.destroyProxy(link.handle);
  }

  idOf(link: Link): number {
    return link.alive ? this.native.proxyId(link.handle) : 0;
  }

  flush(): void {
    this.native.flush();
  }

  end(failure?: Error): void {
    if (this.ended) return;
    this.ended = true;
    this.watcher.close();
    this.flush();
    // The objects stay in the map, so that the fds of events that have already been read are still
    // closed.
    for (const object of this.objects.values())
      Object.assign(object[LINK], { alive: false, handlers: undefined });
    if (!this.dispatching) this.native.close();
    this.onEnd(failure);
  }

  private marshal(
    link: Link,
    opcode: number,
    values: WireValues,
    created?: { type: ClientType; version: number },
  ): number {
    try {
      const handle = this.native.send(
        link.handle,
        opcode,
        values,
        created && indexOf(created.type),
        created?.version,
      );
      if (!this.flushing) {
        this.flushing = true;
        queueMicrotask(() => {
          this.flushing = false;
          this.flush();
        });
      }
      return handle ?? 0;
    } catch (error) {
      if (codeOf(error) !== "ENOBUFS") throw error;
      this.end(new TsinputError("DISCONNECTED", "The Wayland server has stopped reading."));
      return 0;
    }
  }

  private createObject<T>(type: ClientType<T>, handle: number, version: number): T {
    const alive = handle !== 0 && !this.ended;
    const object = new type({ handle, version, alive, handlers: undefined, owner: this });
    if (alive) this.objects.set(handle, object as ClientObject);
    return object;
  }

  private dispatch(): void {
    this.dispatching = true;
    const healthy = this.native.dispatch();
    this.dispatching = false;
    if (this.ended) this.native.close();
    else if (!healthy) this.end(this.failure());
  }

  /** Builds the error for a connection that has failed. */
  private failure(): Error {
    const { code, interfaceName, log } = this.native.failure();
    const [, reason] = /error \d+: (.*)/s.exec(log.trim()) ?? [];
    if (reason === undefined)
      return new TsinputError("DISCONNECTED", "The Wayland server has closed the connection.");
    return new ServerError(
      interfaceName,
      code,
      `The Wayland server ended the connection: ${reason} (${interfaceName || "a destroyed object"}, error ${code}).`,
    );
  }

  private onEvent(handle: number, opcode: number, values: WireValues): void {
    const object = this.objects.get(handle);
    const message = object && (object.constructor as ClientType).spec.events[opcode];
    if (!message) return;
    const link = object[LINK];
    const args = argumentsOf(message);
    for (let index = 0; index < args.length; index++) {
      const { kind, type } = args[index] as (typeof args)[number];
      const value = values[index] as number;
      if (kind === "h") values[index] = new ReceivedFd(value);
      else if (kind === "a") values[index] = inOwnRealm(values[index] as Uint8Array);
      else if (kind === "o") values[index] = this.objects.get(value) ?? null;
      else if (kind === "n")
        values[index] = this.createObject(type as ClientType, value, link.version);
    }
    try {
      const result = callHandler(link, message.method, values);
      if (types.isPromise(result)) result.catch(this.onError);
    } catch (error) {
      this.onError(error);
    }
    closeReceived(values);
    if (message.destructor === true) this.destroy(link);
  }
}
