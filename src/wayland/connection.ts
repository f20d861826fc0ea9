import { fileProblem, codeOf, socketPath, system, TsinputError } from "../system/index.js";
import { ConnectionCore, type ClientType } from "./connection-core.js";
import type { WlRegistry } from "./protocols/wayland.client.js";

export interface ConnectOptions {
  /** A path, or a name in XDG_RUNTIME_DIR. By default WAYLAND_SOCKET or WAYLAND_DISPLAY decides. */
  readonly socket?: string;
  /** A connected socket in place of that. It becomes the connection's. */
  readonly fd?: number;
  /** Gets what a handler throws. By default that ends the connection, and `closed` rejects with it. */
  readonly onError?: (error: unknown) => void;
}

export interface GlobalInfo {
  /** The server's number for it. */
  readonly name: number;
  readonly interface: string;
  readonly version: number;
}

type GlobalObserver = (global: GlobalInfo) => (() => void) | undefined;

function openSocket({ socket, fd }: ConnectOptions): number {
  if (fd !== undefined) return fd;
  const { WAYLAND_SOCKET: inherited, WAYLAND_DISPLAY: named } = process.env;
  if (socket === undefined && inherited && system().isOpen(Number(inherited))) {
    delete process.env.WAYLAND_SOCKET;
    // The duplicate is closed on exec, as the original is not.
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
  /** Resolves after `close`. Rejects if the server ends it, with PROTOCOL_ERROR or DISCONNECTED. */
  readonly closed: Promise<void>;
  readonly #core: ConnectionCore;
  readonly #registry: WlRegistry;
  readonly #globals = new Map<
    number,
    { info: GlobalInfo; onRemoval: Map<GlobalObserver, () => void> }
  >();
  readonly #observers = new Set<GlobalObserver>();
  readonly #waiting = new Set<(error: Error) => void>();
  #ending: Error | undefined;

  constructor(options: ConnectOptions) {
    let settle: (failure?: Error) => void;
    this.closed = new Promise(
      (resolve, reject) => (settle = (failure) => (failure ? reject(failure) : resolve())),
    );
    // A program may learn of the end from `roundtrip` instead.
    this.closed.catch(() => undefined);
    const { onError = (error) => this.#core.end(error as Error) } = options;
    this.#core = new ConnectionCore(openSocket(options), onError, (failure) => {
      this.#ending = failure ?? new TsinputError("CLOSED", "The connection is closed.");
      for (const listener of this.#waiting) listener(this.#ending);
      settle(failure);
    });
    this.#registry = this.#core.display.getRegistry().listen({
      global: (name, interfaceName, version) => {
        this.#globals.set(name, {
          info: { name, interface: interfaceName, version },
          onRemoval: new Map(),
        });
        for (const observer of [...this.#observers]) this.#tell(observer, name);
      },
      globalRemove: (name) => {
        const gone = this.#globals.get(name);
        this.#globals.delete(name);
        for (const onRemoval of gone?.onRemoval.values() ?? []) onRemoval();
      },
    });
  }

  get alive(): boolean {
    return !this.#core.ended;
  }

  /** The server is far behind in reading. Wait for a `roundtrip` before sending much more. */
  get congested(): boolean {
    return this.#core.congested;
  }

  get globals(): readonly GlobalInfo[] {
    return [...this.#globals.values()].map(({ info }) => info);
  }

  /** The highest version that the server offers of an interface, or 0. */
  versionOf(type: ClientType<unknown> | string): number {
    return this.#best(typeof type === "string" ? type : type.spec.name)?.version ?? 0;
  }

  /**
   * At the highest version that both sides know, or that `version` allows. Throws UNSUPPORTED if the
   * server does not offer it at `minimum` or above.
   */
  bind<T>(type: ClientType<T>, { version = type.spec.version, minimum = 1 } = {}): T {
    const { name } = type.spec;
    const global = this.#best(name);
    if (global && global.version >= minimum) return this.#bind(global, type, version);
    const offer = global
      ? `offers ${name} only at version ${global.version}, and ${minimum} is needed`
      : `does not offer ${name}`;
    throw new TsinputError("UNSUPPORTED", `The Wayland server ${offer}.`);
  }

  /**
   * Binds every global of a type, now and as they come. `onBound` may return a function to call when
   * that global goes. Returns a function that stops.
   */
  bindEach<T>(
    type: ClientType<T>,
    onBound: (object: T) => unknown,
    { version = type.spec.version } = {},
  ): () => void {
    const observer: GlobalObserver = (global) => {
      const result =
        global.interface === type.spec.name && onBound(this.#bind(global, type, version));
      return typeof result === "function" ? (result as () => void) : undefined;
    };
    this.#observers.add(observer);
    for (const name of [...this.#globals.keys()]) this.#tell(observer, name);
    return () => {
      this.#observers.delete(observer);
      for (const { onRemoval } of this.#globals.values()) onRemoval.delete(observer);
    };
  }

  /** Resolves when the server has handled all that was sent, and we have handled its answers. */
  roundtrip(): Promise<void> {
    return new Promise((resolve, reject) => {
      const withdraw = this.onEnd(reject);
      const done = (): void => {
        withdraw();
        resolve();
      };
      this.#core.display.sync().listen({ done });
    });
  }

  /** Like `closed`, but at once, before any other handler runs. Returns a function that withdraws it. */
  onEnd(listener: (reason: Error) => void): () => void {
    if (this.#ending) listener(this.#ending);
    else this.#waiting.add(listener);
    return () => void this.#waiting.delete(listener);
  }

  /** Sends now what would go at the end of this turn of the loop. */
  flush(): void {
    this.#core.flush();
  }

  close(): void {
    this.#core.end();
  }

  #best(name: string): GlobalInfo | undefined {
    return this.globals
      .filter((it) => it.interface === name)
      .sort((a, b) => b.version - a.version)[0];
  }

  #bind<T>(global: GlobalInfo, type: ClientType<T>, version: number): T {
    return this.#registry.bind(
      global.name,
      type,
      Math.min(version, global.version, type.spec.version),
    );
  }

  #tell(observer: GlobalObserver, name: number): void {
    const global = this.#globals.get(name);
    const onRemoval = global && observer(global.info);
    if (onRemoval) global.onRemoval.set(observer, onRemoval);
  }
}

/** Resolves once the server's globals are known. */
export async function connect(options: ConnectOptions = {}): Promise<Connection> {
  const connection = new Connection(options);
  await connection.roundtrip();
  return connection;
}
