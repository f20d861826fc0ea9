/// <reference types="node" preserve="true" />
import { spawn, type ChildProcess, type SpawnOptions } from "node:child_process";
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

const MAX_CLIENTS = 256;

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
  readonly #children = new Set<number>();
  #socket: string | undefined;

  constructor(options: ServerOptions = {}) {
    const { logger: log = createLogger(), accept = ({ uid }) => uid === process.geteuid?.() } =
      options;
    const core: ServerCore = new ServerCore({
      log,
      onError:
        options.onError ?? ((error) => logError(log, error instanceof Error ? error.stack : error)),
      isSpawned: (pid) => this.#children.has(pid),
      connected(client) {
        if (core.clients.size > MAX_CLIENTS)
          client.disconnect(`there are ${MAX_CLIENTS} clients already`);
        else if (accept(client)) options.onClient?.(client);
        else {
          log.warn(`The client with pid ${client.pid} and uid ${client.uid} is refused.`);
          client.disconnect("this user may not connect");
        }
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
  spawn(program: string, args: readonly string[] = [], options: SpawnOptions = {}): ChildProcess {
    if (this.#socket === undefined)
      throw new TsinputError("INVALID_ARGUMENT", "The server must listen before it can spawn.");
    const env = {
      ...(options.env ?? process.env),
      WAYLAND_DISPLAY: this.#socket,
      WAYLAND_SOCKET: undefined,
    };
    const child = spawn(program, args, {
      stdio: ["ignore", "inherit", "inherit"],
      ...options,
      env,
    });
    const { pid } = child;
    if (pid !== undefined) {
      this.#children.add(pid);
      child.once("exit", () => this.#children.delete(pid));
    }
    return child;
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
