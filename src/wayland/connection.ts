import {
  codeOf,
  fileProblem,
  hideFields,
  socketPath,
  system,
  TsinputError,
} from "../system/index.js";
import { ConnectionCore, type ClientType } from "./connection-core.js";
import type { WlRegistry } from "./protocols/wayland.client.js";

/** The options of `connect`. */
export interface ConnectOptions {
  /**
   * A socket's path, or its name in XDG_RUNTIME_DIR. By default WAYLAND_SOCKET or WAYLAND_DISPLAY
   * decides.
   */
  readonly socket?: string;
  /** A connected socket to use instead. The connection takes ownership of it. */
  readonly fd?: number;
  /**
   * Receives what an event handler throws. By default such an error ends the connection, and
   * `closed` rejects with it.
   */
  readonly onError?: (error: unknown) => void;
}

/** A global, as `wl_registry.global` announces it. */
export interface GlobalInfo {
  /** The server's numeric name for the global. */
  readonly name: number;
  /** The name of the global's interface, such as "wl_seat". */
  readonly interface: string;
  /** The highest version of the interface that the global offers. */
  readonly version: number;
}

type GlobalObserver = (global: GlobalInfo) => (() => void) | undefined;

function openSocket({ socket, fd }: ConnectOptions): number {
  if (fd !== undefined) return fd;
  const { WAYLAND_SOCKET: inherited, WAYLAND_DISPLAY: named } = process.env;
  if (socket === undefined && inherited && system().isOpen(Number(inherited))) {
    delete process.env.WAYLAND_SOCKET;
    // The duplicate has close-on-exec set, which the inherited fd lacks.
    const own = system().duplicate(Number(inherited));
    system().close(Number(inherited));
    return own;
  }
  const path = socketPath(socket ?? (named || "wayland-0"));
  try {
    return system().connect(path);
  } catch (cause) {
    const problem = codeOf(cause) === "ECONNREFUSED" ? "nothing listens there" : fileProblem(cause);
    const hint = socket === undefined && !named ? " WAYLAND_DISPLAY is not set." : "";
    throw new TsinputError("SOCKET_UNAVAILABLE", `Cannot connect to ${path}: ${problem}.${hint}`, {
      cause,
    });
  }
}

/** A connection to a Wayland server. It keeps the process alive until it is closed. */
export class Connection {
  /**
   * Resolves after `close`. Rejects with PROTOCOL_ERROR or DISCONNECTED if the server ends the
   * connection.
   */
  readonly closed: Promise<void>;
  private readonly connectionCore: ConnectionCore;
  private readonly registry: WlRegistry;
  private readonly announcedGlobals = new Map<
    number,
    { info: GlobalInfo; onRemoval: Map<GlobalObserver, () => void> }
  >();
  private readonly observers = new Set<GlobalObserver>();
  private readonly endListeners = new Set<(error: Error) => void>();
  private endReason: Error | undefined;

  constructor(options: ConnectOptions) {
    let settle: (failure?: Error) => void;
    this.closed = new Promise(
      (resolve, reject) => (settle = (failure) => (failure ? reject(failure) : resolve())),
    );
    // A program may learn of the end from `roundtrip` instead.
    this.closed.catch(() => undefined);
    const { onError = (error) => this.connectionCore.end(error as Error) } = options;
    this.connectionCore = new ConnectionCore(openSocket(options), onError, (failure) => {
      this.endReason = failure ?? new TsinputError("CLOSED", "The connection is closed.");
      for (const listener of this.endListeners) listener(this.endReason);
      settle(failure);
    });
    this.registry = this.connectionCore.display.getRegistry().listen({
      global: (name, interfaceName, version) => {
        this.announcedGlobals.set(name, {
          info: { name, interface: interfaceName, version },
          onRemoval: new Map(),
        });
        for (const observer of [...this.observers]) this.notify(observer, name);
      },
      globalRemove: (name) => {
        const gone = this.announcedGlobals.get(name);
        this.announcedGlobals.delete(name);
        for (const onRemoval of gone?.onRemoval.values() ?? []) onRemoval();
      },
    });
    hideFields(this, "closed");
  }

  /** Whether the connection is open. It turns false once either side has ended it. */
  get alive(): boolean {
    return !this.connectionCore.ended;
  }

  /**
   * Whether the server is far behind in reading. Wait for a `roundtrip` before sending much more.
   */
  get congested(): boolean {
    return this.connectionCore.congested;
  }

  /** The globals that the server currently offers. */
  get globals(): readonly GlobalInfo[] {
    return [...this.announcedGlobals.values()].map(({ info }) => info);
  }

  /** Returns the highest version of an interface that the server offers, or 0 if it offers none. */
  versionOf(type: ClientType<unknown> | string): number {
    return this.newestGlobal(typeof type === "string" ? type : type.spec.name)?.version ?? 0;
  }

  /**
   * Binds a global at the highest version that both sides know, up to `version`. The caller owns
   * the object.
   *
   * @throws UNSUPPORTED if the server does not offer the interface at version `minimum` or above.
   */
  bind<T>(type: ClientType<T>, { version = type.spec.version, minimum = 1 } = {}): T {
    const { name } = type.spec;
    const global = this.newestGlobal(name);
    if (global && global.version >= minimum) return this.bindGlobal(global, type, version);
    const offer = global
      ? `offers ${name} only at version ${global.version}, and ${minimum} is needed`
      : `does not offer ${name}`;
    throw new TsinputError("UNSUPPORTED", `The Wayland server ${offer}.`);
  }

  /**
   * Binds every global of a type, both now and when more are announced. `onBound` may return a
   * function to call when that global is removed. Returns a function that stops binding.
   */
  bindEach<T>(
    type: ClientType<T>,
    onBound: (object: T) => unknown,
    { version = type.spec.version } = {},
  ): () => void {
    const observer: GlobalObserver = (global) => {
      const result =
        global.interface === type.spec.name && onBound(this.bindGlobal(global, type, version));
      return typeof result === "function" ? (result as () => void) : undefined;
    };
    this.observers.add(observer);
    for (const name of [...this.announcedGlobals.keys()]) this.notify(observer, name);
    return () => {
      this.observers.delete(observer);
      for (const { onRemoval } of this.announcedGlobals.values()) onRemoval.delete(observer);
    };
  }

  /**
   * Resolves when the server has handled every request so far, and the resulting events have been
   * dispatched. Rejects if the connection ends first.
   */
  roundtrip(): Promise<void> {
    return new Promise((resolve, reject) => {
      const removeListener = this.onEnd(reject);
      const done = (): void => {
        removeListener();
        resolve();
      };
      this.connectionCore.display.sync().listen({ done });
    });
  }

  /**
   * Calls `listener` synchronously when the connection ends, or at once if it already has. Returns
   * a function that removes the listener.
   */
  onEnd(listener: (reason: Error) => void): () => void {
    if (this.endReason) listener(this.endReason);
    else this.endListeners.add(listener);
    return () => void this.endListeners.delete(listener);
  }

  /** Sends the buffered requests now, rather than in the next microtask. */
  flush(): void {
    this.connectionCore.flush();
  }

  /** Flushes and disconnects. Every object of the connection becomes inert. */
  close(): void {
    this.connectionCore.end();
  }

  private newestGlobal(name: string): GlobalInfo | undefined {
    return this.globals
      .filter((it) => it.interface === name)
      .sort((a, b) => b.version - a.version)[0];
  }

  private bindGlobal<T>(global: GlobalInfo, type: ClientType<T>, version: number): T {
    return this.registry.bind(
      global.name,
      type,
      Math.min(version, global.version, type.spec.version),
    );
  }

  private notify(observer: GlobalObserver, name: number): void {
    const global = this.announcedGlobals.get(name);
    const onRemoval = global && observer(global.info);
    if (onRemoval) global.onRemoval.set(observer, onRemoval);
  }
}

/**
 * Connects to a Wayland server, and resolves once its globals are known. The caller must `close`
 * the connection.
 *
 * @throws SOCKET_UNAVAILABLE if nothing listens on the socket, and DISCONNECTED if the server hangs
 * up.
 * @example
 * ```ts
 * const connection = await connect();
 * connection.bind(WlSeat).listen({ name: (name) => console.log(name) });
 * await connection.roundtrip();
 * connection.close();
 * ```
 */
export async function connect(options: ConnectOptions = {}): Promise<Connection> {
  const connection = new Connection(options);
  await connection.roundtrip();
  return connection;
}
