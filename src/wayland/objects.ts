// The base classes of generated code.
/* eslint-disable @typescript-eslint/no-unnecessary-type-parameters -- Each generated class fixes its own. */
import type { Client } from "./client.js";
import type { InterfaceSpec } from "./spec.js";

export type { InterfaceSpec, UnknownValue } from "./spec.js";
/** Generated code imports this type from here. @public */
export type { ReceivedFd } from "./values.js";

/** A link ties an object to its connection. Only the runtime makes one. */
export interface Link {
  readonly handle: number;
  /** This is the version of the interface that the object was bound or created with. */
  readonly version: number;
  alive: boolean;
  handlers: object | undefined;
  readonly owner: {
    send(link: Link, spec: InterfaceSpec, opcode: number, values: unknown[]): unknown;
    destroy(link: Link): void;
    idOf(link: Link): number;
  };
}

/** This is the link of an object on the server's side. */
export interface ServerLink extends Link {
  /** This is the client that the object belongs to. */
  readonly client: Client;
  destroyListeners: Set<() => void> | undefined;
  readonly postError: (link: ServerLink, code: number, message: string) => void;
}

export const LINK = Symbol("link");

/** This is the type of a class that the protocol compiler has generated, such as `WlSurface`. */
export interface ObjectType<T, L = never> {
  readonly spec: InterfaceSpec;
  new (link: L): T;
}

/** This is what `ServerObject` and `ClientObject` have in common. */
export abstract class WaylandObject<L extends Link> {
  readonly [LINK]: L;

  constructor(link: L) {
    this[LINK] = link;
  }

  get version(): number {
    return this[LINK].version;
  }

  /**
   * This is false once the object has been destroyed. Messages that are sent on it are then
   * dropped.
   */
  get alive(): boolean {
    return this[LINK].alive;
  }

  /**
   * This is its protocol id, as WAYLAND_DEBUG shows it. It is zero once the object has been
   * destroyed.
   */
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

/**
 * This is the base class of a client's objects. Its methods are the requests, and one that is newer
 * than the object's version throws.
 */
export abstract class ClientObject<Events extends object = object> extends WaylandObject<Link> {
  /** Sets the handlers for its events, replacing any earlier ones. */
  listen(handlers: Events): this {
    this[LINK].handlers = handlers;
    return this;
  }

  /** Frees the object without a request. Use it for an interface that has no destructor. */
  forget(): void {
    this[LINK].owner.destroy(this[LINK]);
  }
}

/**
 * This is the base class of a server's objects. Its `send…` methods are the events, and one that is
 * newer than the object's version is dropped.
 */
export abstract class ServerObject<
  Requests extends object = object,
> extends WaylandObject<ServerLink> {
  /** This is the client that the object belongs to. */
  get client(): Client {
    return this[LINK].client;
  }

  /**
   * Sets the handlers for its requests, replacing any earlier ones. A request without a handler is
   * ignored. After a destructor's handler, the object is destroyed.
   */
  handle(handlers: Requests): this {
    this[LINK].handlers = handlers;
    return this;
  }

  /**
   * Adds a listener, which is called once when the object is destroyed for any reason. Returns a
   * function that removes it.
   */
  onDestroy(listener: () => void): () => void {
    const listeners = (this[LINK].destroyListeners ??= new Set());
    listeners.add(listener);
    return () => void listeners.delete(listener);
  }

  /**
   * Sends a protocol error for this object, and disconnects its client. In a handler, throw a
   * ProtocolError instead.
   */
  postError(code: number, message: string): void {
    this[LINK].postError(this[LINK], code, message);
  }

  /** Destroys the object without an event. The client must expect that. */
  destroy(): void {
    this[LINK].owner.destroy(this[LINK]);
  }
}

/**
 * Throw this from a request's handler when the client has broken the protocol. The client is sent
 * the error and is disconnected.
 */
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
