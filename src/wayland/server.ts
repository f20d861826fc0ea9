/// <reference types="node" preserve="true" />
import type { ChildProcess } from "node:child_process";
import { chmodSync } from "node:fs";
import {
  codeOf,
  createLogger,
  fileProblem,
  hideFields,
  isError,
  logError,
  socketPath,
  system,
  TsinputError,
  type Logger,
} from "../system/index.js";
import type { Client } from "./client.js";
import { Extensions, type Extension } from "./extensions.js";
import { Globals, type Display, type GlobalOptions } from "./globals.js";
import { ServerCore, type ServerType } from "./server-core.js";
import { Spawner, type ClientSpawnOptions } from "./spawner.js";

const MAX_CLIENTS = 256;

/**
 * Chooses whom to disconnect when there is one client too many. It is the emptiest connection of
 * the process that has the most, so that a program which leaks them cannot keep a locker out.
 */
function chooseExcess<C extends Client & { objects: { size: number } }>(
  clients: readonly C[],
  newcomer: C,
): C {
  const connections = new Map<number, number>();
  for (const { pid } of clients) connections.set(pid, (connections.get(pid) ?? 0) + 1);
  const weightOf = ({ pid, spawned }: C): number =>
    (connections.get(pid) ?? 0) - (spawned ? 0.5 : 0);
  const most = Math.max(...clients.map(weightOf));
  if (weightOf(newcomer) === most) return newcomer;
  return clients
    .filter((it) => weightOf(it) === most)
    .reduce((a, b) => (b.objects.size <= a.objects.size ? b : a));
}

/** The options of a {@link WaylandServer}. */
export interface ServerOptions {
  /** Decides whether a client may see and bind an extension. By default every client may. */
  readonly filter?: (client: Client, extension: string) => boolean;
  /**
   * Decides whether a client may connect at all. By default only those of this process's user may.
   */
  readonly accept?: (client: Client) => boolean;
  /** Called for each client that has been accepted. */
  readonly onClient?: (client: Client) => void;
  /**
   * Receives whatever a handler throws, except a {@link ProtocolError}. By default the error is
   * logged.
   */
  readonly onError?: (error: unknown) => void;
  /** Receives the server's log messages. The default writes to standard error. */
  readonly logger?: Logger;
}

/**
 * A Wayland server that runs on Node's event loop. It keeps the process alive until it is closed.
 *
 * @example
 * ```ts
 * const server = new WaylandServer();
 * server.addGlobal(WlOutput, { version: 2, bind: (output) => output.sendDone() });
 * console.log(server.listen());
 * server.close();
 * ```
 */
export class WaylandServer implements Display {
  private readonly serverCore: ServerCore;
  private readonly globalRegistry: Globals;
  private readonly extensionRegistry: Extensions;
  private readonly spawner = new Spawner();
  private socketName: string | undefined;

  /** Creates a server with no socket. Call `listen` or `createClientFd` to let clients in. */
  constructor(options: ServerOptions = {}) {
    const { logger: log = createLogger(), accept = ({ uid }) => uid === process.geteuid?.() } =
      options;
    const core: ServerCore = new ServerCore({
      log,
      onError: options.onError ?? ((error) => logError(log, isError(error) ? error.stack : error)),
      isSpawned: (pid) => this.spawner.isSpawned(pid),
      connected(client) {
        if (!accept(client)) {
          log.warn(`The client with pid ${client.pid} and uid ${client.uid} is refused.`);
          client.disconnect("this user may not connect");
          return;
        }
        const clients = [...core.clients.values()].filter(({ alive }) => alive);
        if (clients.length > MAX_CLIENTS)
          chooseExcess(clients, client).disconnect(`there are ${MAX_CLIENTS} clients already`);
        if (client.alive) options.onClient?.(client);
      },
      bound: (...fields) => this.globalRegistry.bind(...fields),
      isVisible: (...fields) => this.globalRegistry.isVisible(...fields),
    });
    this.serverCore = core;
    this.globalRegistry = new Globals(core, options.filter);
    this.extensionRegistry = new Extensions(core, this.globalRegistry);
    hideFields(this);
  }

  /** The path of the first socket that the server listens on, or undefined before `listen`. */
  get socket(): string | undefined {
    return this.socketName;
  }

  /** The clients that are connected now, in a new array each time. */
  get clients(): readonly Client[] {
    return [...this.serverCore.clients.values()].filter(({ alive }) => alive);
  }

  /** Maps each extension's name to whether it is on. */
  get extensions(): ReadonlyMap<string, boolean> {
    return this.extensionRegistry.states();
  }

  /**
   * Listens on a path, a name in XDG_RUNTIME_DIR, or by default the first free `wayland-N`. Only
   * this user can open the socket. Returns its path. Throws SOCKET_UNAVAILABLE if it cannot be
   * created.
   */
  listen(name?: string): string {
    const wanted = socketPath(name ?? "wayland-N");
    try {
      const path = socketPath(
        this.serverCore.native.listen(name === undefined ? undefined : wanted),
      );
      chmodSync(path, 0o600);
      this.socketName ??= path;
      return path;
    } catch (cause) {
      const problem = codeOf(cause) === "EAGAIN" ? "another server has it" : fileProblem(cause);
      throw new TsinputError("SOCKET_UNAVAILABLE", `Cannot listen on ${wanted}: ${problem}.`, {
        cause,
      });
    }
  }

  /**
   * Creates a client without a socket in the file system. Returns the fd of the client's end, which
   * the caller must close.
   */
  createClientFd(): number {
    const [ours, theirs] = system().socketPair();
    system().disown(theirs);
    this.adoptClient(ours);
    return theirs;
  }

  /** Creates a client on a connected socket, such as an inherited one. The server closes `fd`. */
  adoptClient(fd: number): void {
    system().disown(fd);
    this.serverCore.insideLibwayland(() => this.serverCore.native.adopt(fd));
  }

  /**
   * Starts a program, with no shell, on the first socket. When it connects, its client is
   * `spawned`. Throws INVALID_ARGUMENT before `listen`.
   */
  spawn(
    program: string,
    args: readonly string[] = [],
    options: ClientSpawnOptions = {},
  ): ChildProcess {
    if (this.socketName === undefined)
      throw new TsinputError("INVALID_ARGUMENT", "The server must listen before it can spawn.");
    const env = {
      ...(options.env ?? process.env),
      WAYLAND_DISPLAY: this.socketName,
      WAYLAND_SOCKET: undefined,
    };
    return this.spawner.spawn(program, args, {
      stdio: ["ignore", "inherit", "inherit"],
      ...options,
      env,
    });
  }

  /**
   * Offers a global to every client, and returns a function that withdraws it. A global that must
   * be filtered belongs in an extension.
   */
  addGlobal<T>(type: ServerType<T>, options: GlobalOptions<T>): () => void {
    return this.globalRegistry.add(type, options, undefined);
  }

  nextSerial(): number {
    return this.serverCore.native.nextSerial();
  }

  /**
   * Adds an extension, and by default turns it on. Throws INVALID_ARGUMENT if its name is in use.
   */
  addExtension(extension: Extension, { enabled = true } = {}): void {
    this.extensionRegistry.add(extension);
    this.setExtension(extension.name, enabled);
  }

  /**
   * Turns an extension on or off. Turning it off withdraws its globals and calls what its builder
   * returned. Throws INVALID_ARGUMENT for an unknown name.
   */
  setExtension(name: string, enabled: boolean): void {
    this.extensionRegistry.set(name, enabled);
  }

  /**
   * Sends the events that would otherwise go at the end of this turn of the loop. In a handler it
   * does nothing.
   */
  flush(): void {
    this.serverCore.flush(true);
  }

  /** Disconnects every client, and removes the sockets. */
  close(): void {
    if (this.serverCore.closed) return;
    this.globalRegistry.close();
    for (const name of this.extensions.keys()) this.setExtension(name, false);
    this.serverCore.close();
  }
}
