import { lazy, loadAddon } from "../system/index.js";

/** A message's arguments as they cross to the addon. An object is its handle, or 0. */
export type WireValues = unknown[];

interface WireMessage {
  readonly name: string;
  readonly signature: string;
  /** An interface's index for each argument that has one. */
  readonly types: readonly (number | null)[];
}

/** None of these may throw. */
export interface ServerCallbacks {
  connected(client: number, pid: number, uid: number, gid: number): void;
  /** libwayland frees its objects after this, without a call for each. */
  disconnected(client: number): void;
  /** A new object comes as its id on the wire. */
  requested(client: number, object: number, opcode: number, values: WireValues): void;
  /** A client has sent wl_display.sync. `finishSync` must follow, once its earlier requests are handled. */
  syncRequested(client: number, id: number): void;
  bound(client: number, global: number, version: number, id: number): void;
  isVisible(client: number, global: number): boolean;
}

/** `flush`, `disconnect` and `close` free clients, so they must not be called from a callback. */
export interface NativeServer {
  readonly fd: number;
  listen(name?: string): string;
  /** Takes the fd, unless it throws. */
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
  /** An `id` of 0 is for an object that the server makes. */
  createResource(
    handle: number,
    client: number,
    type: number,
    version: number,
    id: number,
  ): boolean;
  destroyResource(handle: number): void;
  resourceId(handle: number): number;
  /** False if the client has stopped reading. */
  post(handle: number, opcode: number, values: WireValues): boolean;
  finishSync(client: number, id: number): void;
  postError(client: number, handle: number, code: number, message: string): void;
  close(): void;
}

/** `close` must not be called from the callback. */
export interface NativeConnection {
  /** Throws ENOBUFS if the server has stopped reading. */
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
    received: (object: number, opcode: number, values: WireValues) => void,
  ) => NativeConnection;
}

export const waylandAddon: () => WaylandAddon = lazy(() => loadAddon("wayland") as WaylandAddon);
