// The types of native/wayland, which binds libwayland-server and libwayland-client.
import { lazy, loadAddon } from "../system/index.js";

/**
 * These are a message's arguments as the addon passes them. An object is its handle, or 0 for null.
 */
export type WireValues = unknown[];

interface WireMessage {
  readonly name: string;
  readonly signature: string;
  /** Each argument that is an object of a known interface has that interface's index here. */
  readonly types: readonly (number | null)[];
}

/** The addon makes these calls from inside libwayland, so none of them may throw. */
export interface ServerCallbacks {
  connected(client: number, pid: number, uid: number, gid: number): void;
  /** Reports a client's end. libwayland frees its objects after this, without a call for each. */
  disconnected(client: number): void;
  /** Reports a request. A new object is passed as its protocol id. */
  requested(client: number, object: number, opcode: number, ...values: WireValues): void;
  /** A client has sent wl_display.sync. `finishSync` must follow, once its earlier requests are handled. */
  syncRequested(client: number, id: number): void;
  bound(client: number, global: number, version: number, id: number): void;
  isVisible(client: number, global: number): boolean;
}

/** `flush`, `disconnect` and `close` free clients, so they must not be called from a callback. */
export interface NativeServer {
  readonly fd: number;
  listen(name?: string): string;
  /** Makes a client of a connected socket. It takes ownership of the fd, unless it throws. */
  adopt(fd: number): void;
  dispatch(): void;
  /** Returns whether a congested client was passed over. */
  flush(force: boolean): boolean;
  isCongested(client: number): boolean;
  disconnect(client: number): void;
  nextSerial(): number;
  createGlobal(handle: number, type: number, version: number): void;
  withdrawGlobal(handle: number): void;
  destroyGlobal(handle: number): void;
  /**
   * Creates a wl_resource. An `id` of 0 lets libwayland choose one, for an object that an event
   * announces.
   */
  createResource(
    handle: number,
    client: number,
    type: number,
    version: number,
    id: number,
  ): boolean;
  destroyResource(handle: number): void;
  resourceId(handle: number): number;
  /** Sends an event. Returns false if the client has stopped reading. */
  post(handle: number, opcode: number, values: WireValues): boolean;
  finishSync(client: number, id: number): void;
  postError(client: number, handle: number, code: number, message: string): void;
  close(): void;
}

/** `close` must not be called from the callback. */
export interface NativeConnection {
  /** Sends a request. Throws ENOBUFS if the server has stopped reading. */
  send(
    handle: number,
    opcode: number,
    values: WireValues,
    type?: number,
    version?: number,
  ): number | undefined;
  destroyProxy(handle: number): void;
  proxyId(handle: number): number;
  dispatch(): boolean;
  flush(): void;
  isCongested(): boolean;
  failure(): { code: number; interfaceName: string; log: string };
  close(): void;
}

interface WaylandAddon {
  declareInterface(name: string, version: number): number;
  defineInterface(index: number, requests: WireMessage[], events: WireMessage[]): void;
  Server: new (callbacks: ServerCallbacks, maxObjects: number) => NativeServer;
  Connection: new (
    fd: number,
    displayType: number,
    received: (object: number, opcode: number, ...values: WireValues) => void,
  ) => NativeConnection;
}

export const waylandAddon: () => WaylandAddon = lazy(() => loadAddon("wayland") as WaylandAddon);
