/// <reference types="node" preserve="true" />
import type { ChildProcess } from "node:child_process";
import { chmodSync } from "node:fs";
import {
  codeOf,
  createLogger,
  fileProblem,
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

export interface ServerOptions {
  /** Whether a client may see and bind an extension. By default every one may. */
  readonly filter?: (client: Client, extension: string) => boolean;
  /** Whether a client may connect at all. By default only those of this process's user may. */
  readonly accept?: (client: Client) => boolean;
  readonly onClient?: (client: Client) => void;
  /** Gets what a handler throws, besides a ProtocolError. By default it is logged. */
  readonly onError?: (error: unknown) => void;
  readonly logger?: Logger;
}

/** A Wayland display on Node's loop. It keeps the process alive until it is closed. */
export class WaylandServer implements Display {
  readonly #core: ServerCore;
  readonly #globals: Globals;
  readonly #extensions: Extensions;
  readonly #spawner = new Spawner();
  #socket: string | undefined;

  constructor(options: ServerOptions = {}) {
    const { logger: log = createLogger(), accept = ({ uid }) => uid === process.geteuid?.() } =
      options;
    const core: ServerCore = new ServerCore({
      log,
      onError:
        options.onError ?? ((error) => logError(log, error instanceof Error ? error.stack : error)),
      isSpawned: (pid) => this.#spawner.isSpawned(pid),
      connected(client) {
        if (!accept(client)) {
          log.warn(`The client with pid ${client.pid} and uid ${client.uid} is refused.`);
          return client.disconnect("this user may not connect");
        }
        const clients = [...core.clients.values()].filter(({ alive }) => alive);
        if (clients.length > MAX_CLIENTS)
          chooseExcess(clients, client).disconnect(`there are ${MAX_CLIENTS} clients already`);
        if (client.alive) options.onClient?.(client);
      },
      bound: (...fields) => this.#globals.bind(...fields),
      isVisible: (...fields) => this.#globals.isVisible(...fields),
    });
    this.#core = core;
    this.#globals = new Globals(core, options.filter);
    this.#extensions = new Extensions(core, this.#globals);
  }

  /** The path of the first socket that it listens on. */
  get socket(): string | undefined {
    return this.#socket;
  }

  get clients(): readonly Client[] {
    return [...this.#core.clients.values()].filter(({ alive }) => alive);
  }

  /** Each extension's name, and whether it is on. */
  get extensions(): ReadonlyMap<string, boolean> {
    return this.#extensions.states();
  }

  /** On a path, a name in XDG_RUNTIME_DIR, or the first free `wayland-N`. Only this user can open it. Returns its path. */
  listen(name?: string): string {
    const wanted = socketPath(name ?? "wayland-N");
    try {
      const path = socketPath(this.#core.native.listen(name === undefined ? undefined : wanted));
      chmodSync(path, 0o600);
      this.#socket ??= path;
      return path;
    } catch (cause) {
      const problem = codeOf(cause) === "EAGAIN" ? "another server has it" : fileProblem(cause);
      throw new TsinputError("SOCKET_UNAVAILABLE", `Cannot listen on ${wanted}: ${problem}.`, {
        cause,
      });
    }
  }

  /** Makes a client without a socket in the file system. Returns the fd of its end, which is the caller's. */
  createClientFd(): number {
    const [ours, theirs] = system().socketPair();
    system().disown(ours);
    system().disown(theirs);
    this.#core.inside(() => this.#core.native.adopt(ours));
    return theirs;
  }

  /** Starts a program, with no shell, on the first socket. When it connects it is `spawned`. */
  spawn(
    program: string,
    args: readonly string[] = [],
    options: ClientSpawnOptions = {},
  ): ChildProcess {
    if (this.#socket === undefined)
      throw new TsinputError("INVALID_ARGUMENT", "The server must listen before it can spawn.");
    const env = {
      ...(options.env ?? process.env),
      WAYLAND_DISPLAY: this.#socket,
      WAYLAND_SOCKET: undefined,
    };
    return this.#spawner.spawn(program, args, {
      stdio: ["ignore", "inherit", "inherit"],
      ...options,
      env,
    });
  }

  /** Every client sees it. One that must be filtered belongs in an extension. */
  addGlobal<T>(type: ServerType<T>, options: GlobalOptions<T>): () => void {
    return this.#globals.add(type, options, undefined);
  }

  nextSerial(): number {
    return this.#core.native.nextSerial();
  }

  addExtension(extension: Extension, { enabled = true } = {}): void {
    this.#extensions.add(extension);
    this.setExtension(extension.name, enabled);
  }

  /** Turning one off withdraws its globals and calls what its builder returned. */
  setExtension(name: string, enabled: boolean): void {
    this.#extensions.set(name, enabled);
  }

  /** Sends now what would go at the end of this turn of the loop. In a handler it does nothing. */
  flush(): void {
    this.#core.settle(true);
  }

  close(): void {
    if (this.#core.closed) return;
    this.#globals.close();
    for (const name of this.extensions.keys()) this.setExtension(name, false);
    this.#core.close();
  }
}
