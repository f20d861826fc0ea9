// One run of the Xwayland process, with the window manager and the selections that belong to it.
import { spawn, type ChildProcess } from "node:child_process";
import { codeOf, messageOf, printable, system, type Logger } from "../../system/index.js";
import { connectX11, type X11Connection } from "../../x11/index.js";
import type { Core } from "../frontend/core.js";
import type { Authority } from "./authority.js";
import { WmConnection } from "./connection.js";
import type { ReservedDisplay } from "./display.js";
import type { WmClient } from "./protocol.js";
import { becomeWindowManager } from "./root.js";
import { bridgeSelections } from "./selection.js";
import { SurfacePairing } from "./surface-pairing.js";
import { WindowManager } from "./window-manager.js";

const START_TIMEOUT_MS = 30_000;
/** This much of Xwayland's last output is quoted when it fails. */
const QUOTED_LENGTH = 400;
/** The child has these descriptors. The display's sockets come last. */
const ChildFd = { wm: 3, authority: 4, firstSocket: 5 } as const;

interface Options {
  readonly core: Core;
  readonly log: Logger;
  readonly display: ReservedDisplay;
  readonly authority: Authority;
}

export class XwaylandServer {
  readonly surfaces = new SurfacePairing();
  /** This resolves when the process has ended and its windows are gone. It never rejects. */
  readonly ended: Promise<void>;
  /** It got as far as accepting clients. */
  wasReady = false;
  private child: ChildProcess | undefined;
  private manager: WindowManager | undefined;
  private output = "";
  private isStopped = false;

  constructor(private readonly options: Options) {
    this.ended = this.run().then(
      (ending) => this.report(`has ended with ${ending}`),
      (error: unknown) => this.report(`cannot be started: ${messageOf(error)}`),
    );
  }

  get pid(): number | undefined {
    const { child } = this;
    return child?.exitCode === null && child.signalCode === null ? child.pid : undefined;
  }

  ping(onAnswer: () => void): void {
    if (this.manager) void this.manager.ping().then(onAnswer, onAnswer);
    else onAnswer();
  }

  stop(): void {
    this.isStopped = true;
    this.kill();
  }

  /** Xwayland has nothing to save, and the display's files are ours to remove. */
  private kill(): void {
    if (this.pid !== undefined) this.child?.kill("SIGKILL");
  }

  /** Resolves with the way in which the process has ended. */
  private async run(): Promise<string> {
    const { core, log, authority } = this.options;
    const [ours, theirs] = system().socketPair();
    let exit: Promise<string>;
    let cookie: number | undefined;
    try {
      // Xwayland gets a copy, since it would ask for no cookie if the file had been removed.
      cookie = system().createMemoryFile("tsinput-xauthority");
      system().write(cookie, authority.contents);
      exit = this.spawn(theirs, cookie);
    } catch (error) {
      system().close(ours);
      throw error;
    } finally {
      system().close(theirs);
      if (cookie !== undefined) system().close(cookie);
    }
    const stopWatching = core.scene.damaged.on((surface) => {
      if (surface.client.pid === this.pid) this.surfaces.noteCommit(surface);
    });
    const deadline = setTimeout(() => {
      log.error(`Xwayland is not ready after ${START_TIMEOUT_MS / 1000} s.`);
      this.kill();
    }, START_TIMEOUT_MS);
    let x11: X11Connection<WmClient> | undefined;
    try {
      system().disown(ours);
      x11 = await connectX11<WmClient>({ fd: ours });
      await this.manage(x11);
      clearTimeout(deadline);
      await x11.closed;
    } catch (error) {
      // These two codes mean that Xwayland has ended, which is reported with its status.
      const hasEnded = ["DISCONNECTED", "SOCKET_UNAVAILABLE"].includes(codeOf(error) ?? "");
      log[hasEnded ? "debug" : "error"](`The X window manager has stopped: ${messageOf(error)}`);
    }
    // Without its window manager, Xwayland is of no use.
    this.kill();
    clearTimeout(deadline);
    stopWatching();
    x11?.close();
    return exit;
  }

  /**
   * Xwayland connects like any other program, and not through `WaylandServer.spawn`, so that no
   * filter takes it for one that the compositor vouches for.
   */
  private spawn(wmFd: number, authorityFd: number): Promise<string> {
    const { core, log, display } = this.options;
    const args = [
      ...[`:${display.number}`, "-rootless", "-shm", "-wm", String(ChildFd.wm)],
      ...["-auth", `/proc/self/fd/${ChildFd.authority}`],
      ...display.fds.flatMap((_, index) => ["-listenfd", String(ChildFd.firstSocket + index)]),
    ];
    const env = {
      ...process.env,
      WAYLAND_DISPLAY: core.server.socket,
      WAYLAND_SOCKET: undefined,
      // With this, XTEST's input would leave the X server through libei.
      LIBEI_SOCKET: undefined,
    };
    const child = spawn("Xwayland", args, {
      env,
      stdio: ["ignore", "ignore", "pipe", wmFd, authorityFd, ...display.fds],
    });
    this.child = child;
    child.stderr?.setEncoding("utf8").on("data", (text: string) => {
      this.output = (this.output + text).slice(-QUOTED_LENGTH);
      log.debug(`Xwayland: ${printable(text.trimEnd())}`);
    });
    const exit = new Promise<string>((resolve, reject) =>
      child
        .on("error", reject)
        .on("close", (status, signal) => resolve(signal ?? `status ${String(status)}`)),
    );
    exit.catch(() => undefined);
    return exit;
  }

  private async manage(x11: X11Connection<WmClient>): Promise<void> {
    const { core, log } = this.options;
    const connection = await WmConnection.open(x11, core, log);
    await bridgeSelections(connection, core);
    this.manager = new WindowManager(connection, core, this.surfaces, log);
    await becomeWindowManager(connection);
    this.wasReady = true;
  }

  private report(what: string): void {
    if (this.isStopped) return;
    const output = printable(this.output.trim().replace(/\s+/g, " "));
    this.options.log.error(`Xwayland ${what}.${output && ` It last printed: ${output}`}`);
  }
}
