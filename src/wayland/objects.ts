// The base classes of generated code.
/* eslint-disable @typescript-eslint/no-unnecessary-type-parameters -- Each generated class fixes its own. */
import type { Client } from "./client.js";
import type { InterfaceSpec } from "./spec.js";

export type { InterfaceSpec, UnknownValue } from "./spec.js";
/** Generated code imports this type from here. @public */
export type { ReceivedFd } from "./values.js";

/** The state that ties a protocol object to its connection. Only tsinput creates or uses one. */
export interface Link {
  /** The number by which the addon knows the object. It is not the protocol id. */
  readonly handle: number;
  /** The version of the interface that the object was bound or created with. */
  readonly version: number;
  /** Whether the object still exists. It turns false when the object is destroyed. */
  alive: boolean;
  /** The handlers that `listen` or `handle` last set, or undefined if there are none. */
  handlers: object | undefined;
  /** The connection or server that the object belongs to. */
  readonly owner: {
    /** Sends a message on the object, and returns any object that the message creates. */
    send(link: Link, spec: InterfaceSpec, opcode: number, values: unknown[]): unknown;
    /** Frees the object without sending a message. */
    destroy(link: Link): void;
    /** Returns the object's protocol id, or zero once it has been destroyed. */
    idOf(link: Link): number;
  };
}

/** The {@link Link} of an object on the server's side. */
export interface ServerLink extends Link {
  /** The client that the object belongs to. */
  readonly client: Client;
  /** The listeners that `onDestroy` has added, or undefined before the first. */
  destroyListeners: Set<() => void> | undefined;
  /** Sends a protocol error for the object, and disconnects its client. */
  readonly postError: (link: ServerLink, code: number, message: string) => void;
}

export const LINK = Symbol("link");

/** A class that the protocol compiler has generated, such as `WlSurface`. */
export interface ObjectType<T, L = never> {
  /** The description of the class's interface. */
  readonly spec: InterfaceSpec;
  /** Wraps the link of a new object. Only tsinput calls this. */
  new (link: L): T;
}

/** The base class of every protocol object, on a client or a server. */
export abstract class WaylandObject<L extends Link> {
  /** Ties the object to its connection. Only tsinput has this symbol. */
  readonly [LINK]: L;

  /** Wraps a link. Programs get objects from `bind` and from messages, and never construct one. */
  constructor(link: L) {
    this[LINK] = link;
  }

  /** The version of the interface that the object was bound or created with. */
  get version(): number {
    return this[LINK].version;
  }

  /** Whether the object still exists. Messages that are sent on a destroyed object are dropped. */
  get alive(): boolean {
    return this[LINK].alive;
  }

  /**
   * The object's protocol id, as WAYLAND_DEBUG shows it. It is zero once the object has been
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
 * The base class of a client's objects. A subclass has a method for each request, which throws
 * UNSUPPORTED if the request is newer than the object's version.
 */
export abstract class ClientObject<Events extends object = object> extends WaylandObject<Link> {
  /** Sets the handlers for the object's events, replacing any earlier ones. */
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
 * The base class of a server's objects. A subclass has a `send…` method for each event, which does
 * nothing if the event is newer than the object's version.
 */
export abstract class ServerObject<
  Requests extends object = object,
> extends WaylandObject<ServerLink> {
  /** The client that the object belongs to. */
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
  /** The class's name, as a stack trace shows it. */
  override readonly name = "ProtocolError";

  /** Creates the error. The client is sent the `message`, so it must hold no secret. */
  constructor(
    /** The object on which the client made its mistake. */
    readonly object: ServerObject,
    /** A value of the `error` enum of that object's interface. */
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
