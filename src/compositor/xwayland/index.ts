// Runs X11 applications on a rootless Xwayland, which starts when the first of them connects.
// docs/xwayland.md describes the parts of this folder.
import {
  emergencyCleanup,
  system,
  watchReadable,
  type FdWatcher,
  type Logger,
} from "../../system/index.js";
import type { Client } from "../../wayland/index.js";
import { PRIVILEGED_EXTENSIONS } from "../clients/access.js";
import type { X11Display } from "../compositor.js";
import type { Core, XwaylandHooks } from "../frontend/core.js";
import type { Point } from "../util/geometry.js";
import { createAuthority, type Authority } from "./authority.js";
import { reserveDisplay, type ReservedDisplay } from "./display.js";
import { rootOrigin } from "./limits.js";
import { XwaylandServer } from "./server.js";
import { XWAYLAND_SHELL, xwaylandShell } from "./shell-protocol.js";

/** Starts are at least this far apart, so that a server which keeps failing costs little. */
const START_INTERVAL_MS = 1000;
/** This bounds the work of refusing connections that keep coming. */
const MAX_REFUSALS = 4096;

export class Xwayland implements XwaylandHooks {
  readonly address: X11Display;
  private readonly display: ReservedDisplay;
  private readonly authority: Authority;
  private readonly forgetCleanup: () => void;
  /** A client keeps Xwayland's rights, and no more, even after its process has ended. */
  private readonly clients = new WeakSet<Client>();
  private server: XwaylandServer | undefined;
  private watchers: FdWatcher[] = [];
  private pause: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(
    private readonly core: Core,
    private readonly log: Logger,
  ) {
    this.display = reserveDisplay();
    try {
      this.authority = createAuthority(this.display.number);
    } catch (error) {
      this.display.release();
      throw error;
    }
    this.address = { display: `:${this.display.number}`, authority: this.authority.file };
    this.forgetCleanup = emergencyCleanup.add(() => this.release());
    core.server.addExtension(
      xwaylandShell((serial, surface) => this.server?.surfaces.addSurface(serial, surface)),
    );
    this.awaitConnection();
  }

  get rootOrigin(): Point {
    return rootOrigin(this.core.scene);
  }

  owns(client: Client): boolean {
    if (client.pid === this.server?.pid) this.clients.add(client);
    return this.clients.has(client);
  }

  forbids(client: Client, extension: string): boolean {
    return this.owns(client)
      ? PRIVILEGED_EXTENSIONS.includes(extension)
      : extension === XWAYLAND_SHELL;
  }

  ping(onAnswer: () => void): void {
    if (this.server) this.server.ping(onAnswer);
    else onAnswer();
  }

  async close(): Promise<void> {
    this.forgetCleanup();
    this.release();
    await this.server?.ended;
  }

  private release(): void {
    this.isClosed = true;
    clearTimeout(this.pause);
    this.stopWatching();
    this.server?.stop();
    this.display.release();
    this.authority.remove();
  }

  /** The connection is left waiting, for Xwayland to accept. */
  private awaitConnection(): void {
    this.watchers = this.display.fds.map((fd) =>
      watchReadable(fd, () => this.core.guard(() => this.start())),
    );
  }

  private stopWatching(): void {
    for (const watcher of this.watchers.splice(0)) watcher.close();
  }

  private start(): void {
    this.stopWatching();
    const { core, log, authority, display } = this;
    const nextStart = performance.now() + START_INTERVAL_MS;
    const server = (this.server = new XwaylandServer({ core, log, authority, display }));
    void server.ended.then(() => {
      this.server = undefined;
      if (this.isClosed) return;
      if (!server.wasReady) this.refuseWaiting();
      const delay = Math.max(0, nextStart - performance.now());
      this.pause = setTimeout(() => core.guard(() => this.awaitConnection()), delay);
    });
  }

  /** The clients would otherwise wait for ever, and cause one failing start after another. */
  private refuseWaiting(): void {
    for (const fd of this.display.fds)
      for (let count = 0; count < MAX_REFUSALS && system().refuse(fd);) count++;
  }
}
