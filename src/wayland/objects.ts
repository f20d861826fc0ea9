// The base classes of generated code.
/* eslint-disable @typescript-eslint/no-unnecessary-type-parameters -- Each generated class fixes its own. */
import type { Client } from "./client.js";
import type { InterfaceSpec } from "./spec.js";

export type { InterfaceSpec, UnknownValue } from "./spec.js";
/** Generated code names it. @public */
export type { ReceivedFd } from "./values.js";

/** An object's place in its connection. Only the runtime makes one. */
export interface Link {
  readonly handle: number;
  readonly version: number;
  alive: boolean;
  handlers: object | undefined;
  readonly owner: {
    send(link: Link, spec: InterfaceSpec, opcode: number, values: unknown[]): unknown;
    destroy(link: Link): void;
    idOf(link: Link): number;
  };
}

export interface ServerLink extends Link {
  readonly client: Client;
  destroyListeners: Set<() => void> | undefined;
  readonly postError: (link: ServerLink, code: number, message: string) => void;
}

export const LINK = Symbol("link");

/** A generated class. */
export interface ObjectType<T, L = never> {
  readonly spec: InterfaceSpec;
  new (link: L): T;
}

abstract class WaylandObject<L extends Link> {
  readonly [LINK]: L;

  constructor(link: L) {
    this[LINK] = link;
  }

  get version(): number {
    return this[LINK].version;
  }

  /** A dead object is inert: what is sent on it is dropped. */
  get alive(): boolean {
    return this[LINK].alive;
  }

  /** Its number on the wire, as WAYLAND_DEBUG shows it. Zero once it is dead. */
  get objectId(): number {
    return this[LINK].owner.idOf(this[LINK]);
  }

  protected $send(opcode: number, values: unknown[]): unknown {
    const link = this[LINK];
    return link.owner.send(
      link,
      (this.constructor as unknown as ObjectType<this>).spec,
      opcode,
      values,
    );
  }
}

/** A client's object. Its methods are the requests, and one that is newer than its version throws. */
export abstract class ClientObject<Events extends object = object> extends WaylandObject<Link> {
  /** Replaces its handlers. */
  listen(handlers: Events): this {
    this[LINK].handlers = handlers;
    return this;
  }

  /** Frees it without telling the server. For an interface that has no destructor. */
  forget(): void {
    this[LINK].owner.destroy(this[LINK]);
  }
}

/** A server's object. Its `send…` methods are the events, and one that is newer than its version is dropped. */
export abstract class ServerObject<
  Requests extends object = object,
> extends WaylandObject<ServerLink> {
  get client(): Client {
    return this[LINK].client;
  }

  /** Replaces its handlers. A request without one is ignored. A destructor destroys it afterwards. */
  handle(handlers: Requests): this {
    this[LINK].handlers = handlers;
    return this;
  }

  /** Called once, however it ends. Returns a function that withdraws the listener. */
  onDestroy(listener: () => void): () => void {
    const listeners = (this[LINK].destroyListeners ??= new Set());
    listeners.add(listener);
    return () => void listeners.delete(listener);
  }

  /** Tells the client of its fault, and disconnects it. In a handler, throw a ProtocolError instead. */
  postError(code: number, message: string): void {
    this[LINK].postError(this[LINK], code, message);
  }

  destroy(): void {
    this[LINK].owner.destroy(this[LINK]);
  }
}

/** A client's fault. Thrown from a handler, it stops the handler and ends that client. */
export class ProtocolError extends Error {
  override readonly name = "ProtocolError";

  constructor(
    readonly object: ServerObject,
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

/** Calls the handler for a message, if there is one. An async one's promise is returned. */
export function callHandler({ handlers }: Link, method: string, values: unknown[]): unknown {
  const handler = (handlers as Partial<Record<string, unknown>> | undefined)?.[method];
  return typeof handler === "function" ? Reflect.apply(handler, handlers, values) : undefined;
}
