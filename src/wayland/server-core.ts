// The inside of WaylandServer: it dispatches libwayland on Node's loop, calls the handlers of the
// generated classes, and flushes their events.
import { types } from "node:util";
import { messageOf, watchReadable, type FdWatcher, type Logger } from "../system/index.js";
import { waylandAddon, type NativeServer, type ServerCallbacks, type WireValues } from "./addon.js";
import type { Client } from "./client.js";
import {
  callHandler,
  LINK,
  ProtocolError,
  ServerObject,
  type Link,
  type ObjectType,
  type ServerLink,
} from "./objects.js";
import { RequestScheduler } from "./request-scheduler.js";
import {
  argumentsOf,
  indexOf,
  type Argument,
  type InterfaceSpec,
  type MessageSpec,
} from "./spec.js";
import {
  argumentError,
  closeReceived,
  EXPECTED,
  fitText,
  inOwnRealm,
  ReceivedFd,
  toWire,
} from "./values.js";

const MAX_OBJECTS = 50_000;
/** Past this many objects of all clients together, the client with the most is disconnected. */
const MAX_SHARED_OBJECTS = 200_000;
/** A queued request that carries an fd counts as this many, which bounds the fds that a client can pin. */
const FD_WEIGHT = 50;
/** Events for a congested client are collected for this long, so that they go in fewer packets. */
const HOLD_BACK_MS = 10;
const DisplayError = { INVALID_OBJECT: 0, NO_MEMORY: 2, IMPLEMENTATION: 3 };

/** The class of a generated server object, such as `WlOutput`, which `addGlobal` takes. */
export type ServerType<T = ServerObject> = ObjectType<T, ServerLink>;

interface CoreHost extends Pick<ServerCallbacks, "bound" | "isVisible"> {
  readonly log: Logger;
  readonly onError: (error: unknown) => void;
  isSpawned(pid: number): boolean;
  connected(client: ConnectedClient): void;
}

class ConnectedClient implements Client {
  /** This is false from the moment that the server decides to disconnect it. */
  alive = true;
  readonly objects = new Map<number, ServerObject>();
  readonly listeners = new Set<() => void>();

  constructor(
    private readonly core: ServerCore,
    readonly handle: number,
    readonly pid: number,
    readonly uid: number,
    readonly gid: number,
    readonly spawned: boolean,
  ) {}

  get congested(): boolean {
    return this.alive && this.core.native.isCongested(this.handle);
  }

  onDisconnect(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  disconnect(reason?: string): void {
    this.core.end(
      this,
      reason === undefined
        ? undefined
        : { handle: 0, code: DisplayError.NO_MEMORY, message: reason },
    );
  }
}

function clientOf(link: Link): ConnectedClient {
  const { client } = link as ServerLink;
  if (client instanceof ConnectedClient) return client;
  throw new TypeError("This object was not made by a server.");
}

/**
 * Keeps the clients and their objects, and passes requests and events between libwayland and
 * JavaScript.
 */
export class ServerCore {
  readonly native: NativeServer;
  readonly clients = new Map<number, ConnectedClient>();
  closed = false;
  private objectCount = 0;
  private readonly watcher: FdWatcher;
  private readonly scheduler = new RequestScheduler((work) => this.runTurn(work));
  private readonly toDisconnect: ConnectedClient[] = [];
  private lastHandle = 0;
  /** This is above zero while libwayland is on the stack, when no client may be freed. */
  private depth = 0;
  private flushScheduled = false;
  private freed = false;
  private holdBack: NodeJS.Timeout | undefined;

  constructor(private readonly host: CoreHost) {
    const callbacks: ServerCallbacks = {
      connected: (handle, pid, uid, gid) => {
        const client = new ConnectedClient(this, handle, pid, uid, gid, host.isSpawned(pid));
        this.clients.set(handle, client);
        this.guarded(client, () => host.connected(client));
      },
      disconnected: (handle) => this.onDisconnected(handle),
      requested: (client, handle, opcode, ...values) =>
        this.onRequest(client, handle, opcode, values),
      syncRequested: (handle, id) => {
        const client = this.clients.get(handle);
        const finish = (): void => this.native.finishSync(handle, id);
        // An answer that came later than the globals would let a client's binds overtake it. Clients
        // such as wev add their listeners only after it, and would lose the first events.
        if (client && this.scheduler.hasQueued(client)) this.inOrder(client, finish);
        else if (client?.alive === true) this.guarded(client, finish);
      },
      bound: (...fields) => host.bound(...fields),
      isVisible: (...fields) => host.isVisible(...fields),
    };
    this.native = new (waylandAddon().Server)(callbacks, MAX_OBJECTS);
    const dispatch = (): void => this.native.dispatch();
    this.watcher = watchReadable(this.native.fd, () => this.runTurn(dispatch));
  }

  newHandle(): number {
    return ++this.lastHandle;
  }

  /** Creates a protocol object. An `id` of 0 is for one that an event announces. */
  create<T>(client: ConnectedClient, type: ServerType<T>, version: number, id: number): T {
    const handle = this.newHandle();
    const alive =
      client.alive && this.native.createResource(handle, client.handle, indexOf(type), version, id);
    const object = new type({
      handle,
      version,
      alive,
      handlers: undefined,
      owner: this,
      client,
      destroyListeners: undefined,
      postError: this.postError,
    });
    if (alive) this.register(client, handle, object as ServerObject);
    else
      this.end(client, {
        handle: 0,
        code: DisplayError.INVALID_OBJECT,
        message: `invalid new id ${id}`,
      });
    return object;
  }

  send(link: Link, spec: InterfaceSpec, opcode: number, values: unknown[]): unknown {
    const message = spec.events[opcode];
    if (!message) return undefined;
    const client = clientOf(link);
    const args = argumentsOf(message);
    let madeAt = -1;
    let sends = link.alive && client.alive && link.version >= (message.since ?? 1);
    for (let index = 0; index < args.length; index++) {
      const argument = args[index] as Argument;
      const value = values[index];
      if (argument.kind === "n") madeAt = index;
      else if (argument.kind !== "o") {
        values[index] = toWire(argument, value);
        if (values[index] === undefined)
          throw argumentError(spec, message, index, `must be ${EXPECTED[argument.kind] ?? ""}`);
      } else if (value instanceof ServerObject && value.client === client) {
        values[index] = value.alive ? value[LINK].handle : 0;
        sends &&= value.alive || argument.nullable;
      } else if (value === null && argument.nullable) values[index] = 0;
      else throw argumentError(spec, message, index, "must be an object of the same client");
    }
    const made =
      madeAt < 0
        ? undefined
        : this.announce(client, args[madeAt]?.type as ServerType, link.version, sends);
    if (made) values[madeAt] = made[LINK].handle;
    if (!sends) return made;
    if (!this.native.post(link.handle, opcode, values)) {
      this.host.log.warn(
        `The client with pid ${client.pid} has stopped reading, and is disconnected.`,
      );
      this.end(client);
    }
    if (message.destructor === true) this.destroy(link);
    this.flushSoon();
    return made;
  }

  destroy(link: Link): void {
    if (!link.alive) return;
    this.insideLibwayland(() => {
      this.native.destroyResource(link.handle);
      clientOf(link).objects.delete(link.handle);
      this.onDestroyed(link as ServerLink);
    });
    this.flushSoon();
  }

  idOf(link: Link): number {
    return link.alive ? this.native.resourceId(link.handle) : 0;
  }

  /**
   * Disconnects a client. No more of its requests are handled, and it is freed as soon as that is
   * safe.
   */
  end(client: ConnectedClient, error?: { handle: number; code: number; message: string }): void {
    if (!client.alive) return;
    client.alive = false;
    if (error) {
      this.host.log.info(`The client with pid ${client.pid} is disconnected: ${error.message}`);
      this.native.postError(client.handle, error.handle, error.code, fitText(error.message, 120));
    }
    this.toDisconnect.push(client);
    this.flushSoon();
  }

  /** Runs work for a request after the client's earlier requests, unless the client has gone by then. */
  inOrder(client: ConnectedClient, work: () => unknown): void {
    const handle = (): void => {
      if (client.alive && !this.closed) this.guarded(client, work);
    };
    if (this.scheduler.mustQueue(client)) this.scheduler.enqueue(client, handle);
    else handle();
  }

  /** Runs a handler for a client. If it throws, only that client is disconnected. */
  guarded(client: ConnectedClient, work: () => unknown): void {
    const fail = (error: unknown): void => {
      if (error instanceof ProtocolError) return error.object.postError(error.code, error.message);
      // The error's own text may say more than this client should know.
      this.end(client, {
        handle: 0,
        code: DisplayError.IMPLEMENTATION,
        message: "the server failed to handle a request",
      });
      this.report(error);
    };
    try {
      const result = work();
      if (typeof result === "object" && types.isPromise(result)) result.catch(fail);
    } catch (error) {
      fail(error);
    }
  }

  report(error: unknown): void {
    try {
      this.host.onError(error);
    } catch (failure) {
      this.host.log.error(messageOf(failure));
    }
  }

  /** Schedules a flush, so that all events of one turn of the loop go out together. */
  flushSoon(): void {
    if (this.flushScheduled) return;
    this.flushScheduled = true;
    // Node's queueMicrotask would make an AsyncResource on the way of every key and frame.
    void Promise.resolve().then(() => {
      this.flushScheduled = false;
      this.flush();
    });
  }

  flush(force = false): void {
    if (this.depth > 0 || this.freed) return;
    this.insideLibwayland(() => {
      this.freed = this.closed;
      if (this.closed) return this.native.close();
      for (let client; (client = this.toDisconnect.pop());) this.native.disconnect(client.handle);
      if (!this.native.flush(force)) return;
      this.holdBack ??= setTimeout(() => {
        this.holdBack = undefined;
        this.flush(true);
      }, HOLD_BACK_MS);
    });
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.watcher.close();
    clearTimeout(this.holdBack);
    this.flush();
    this.flushSoon();
  }

  /** Runs `work`, which calls into libwayland. No client is freed meanwhile. */
  insideLibwayland(work: () => void): void {
    this.depth++;
    try {
      work();
    } finally {
      this.depth--;
    }
  }

  private readonly postError = (link: ServerLink, code: number, message: string): void =>
    this.end(clientOf(link), { handle: link.handle, code, message });

  private runTurn(work: () => void): void {
    // It flushes just below, so what the handlers send needs no microtask for that.
    const wasScheduled = this.flushScheduled;
    this.flushScheduled = true;
    this.scheduler.beginSlice();
    this.insideLibwayland(work);
    this.flushScheduled = wasScheduled;
    this.flush();
  }

  private register(client: ConnectedClient, handle: number, object: ServerObject): void {
    client.objects.set(handle, object);
    if (++this.objectCount <= MAX_SHARED_OBJECTS) return;
    const largest = [...this.clients.values()].reduce((a, b) =>
      b.objects.size > a.objects.size ? b : a,
    );
    largest.disconnect(
      `all clients have more than ${MAX_SHARED_OBJECTS} objects, and this one the most`,
    );
  }

  private announce(
    client: ConnectedClient,
    type: ServerType,
    version: number,
    sends: boolean,
  ): ServerObject {
    if (sends) return this.create(client, type, version, 0);
    return new type({
      handle: 0,
      version,
      alive: false,
      handlers: undefined,
      owner: this,
      client,
      destroyListeners: undefined,
      postError: this.postError,
    });
  }

  private onRequest(
    clientHandle: number,
    handle: number,
    opcode: number,
    values: WireValues,
  ): void {
    const client = this.clients.get(clientHandle) as ConnectedClient;
    const object = client.objects.get(handle) as ServerObject;
    const link = object[LINK];
    const message = (object.constructor as ServerType).spec.requests[opcode];
    if (!message) return;
    const args = argumentsOf(message);
    for (let index = 0; index < args.length; index++) {
      const { kind, type } = args[index] as Argument;
      const value = values[index] as number;
      if (kind === "h") values[index] = new ReceivedFd(value);
      else if (kind === "a") values[index] = inOwnRealm(values[index] as Uint8Array);
      else if (kind === "o") values[index] = client.objects.get(value) ?? null;
      else if (kind === "n" && type)
        values[index] = this.create(client, type as ServerType, link.version, value);
      else if (kind === "n") {
        const version = values[index - 1] as number;
        values[index] = <T>(chosen: ServerType<T>): T =>
          this.create(client, chosen, version, value);
      }
    }
    if (!this.scheduler.mustQueue(client)) return this.handleRequest(link, message, values);
    const handleLater = (): void => {
      // libwayland could not know of a destructor that was still in the queue.
      if ([object, ...values].some((it) => it instanceof ServerObject && !it.alive))
        this.end(client, {
          handle: 0,
          code: DisplayError.INVALID_OBJECT,
          message: "invalid object",
        });
      this.handleRequest(link, message, values);
    };
    this.scheduler.enqueue(client, handleLater, message.signature.includes("h") ? FD_WEIGHT : 1);
  }

  private handleRequest(link: Link, message: MessageSpec, values: WireValues): void {
    const client = clientOf(link);
    if (client.alive && !this.closed)
      this.guarded(client, () => callHandler(link, message.method, values));
    if (message.signature.includes("h")) closeReceived(values);
    if (message.destructor === true && client.alive) this.destroy(link);
  }

  private onDisconnected(handle: number): void {
    const client = this.clients.get(handle);
    if (!client) return;
    client.alive = false;
    this.clients.delete(handle);
    this.scheduler.discard(client);
    this.callListeners(client.listeners);
    for (const object of client.objects.values()) this.onDestroyed(object[LINK]);
    client.objects.clear();
  }

  private onDestroyed(link: ServerLink): void {
    this.objectCount--;
    link.alive = false;
    link.handlers = undefined;
    this.callListeners(link.destroyListeners);
  }

  private callListeners(listeners: Set<() => void> | undefined): void {
    if (!listeners) return;
    for (const listener of listeners) {
      try {
        listener();
      } catch (error) {
        this.report(error);
      }
    }
    listeners.clear();
  }
}
