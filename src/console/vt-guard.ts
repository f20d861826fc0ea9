// Keeps native/seat/vt-guard.cc running and informed of the lock. If this process ends while locked,
// that program ends the login session before the VT shows its shell or sends it a key.
import { spawn, type ChildProcess } from "node:child_process";
import { builtFile, messageOf, system, TsinputError, type Logger } from "../system/index.js";
import type { VtControl } from "./backend.js";
import { blackenFramebuffer } from "./vt.js";

const RETRY_MS = 1000;
const ignoreSignal = (): void => undefined;

/** Does nothing until `start`, which is called only when a console has taken a VT. */
export class VtGuard {
  private locked = false;
  private control: VtControl | undefined;
  private running: { readonly child: ChildProcess; readonly stateFd: number } | undefined;
  private retry: NodeJS.Timeout | undefined;

  constructor(private readonly log: Logger) {}

  /** Resolves when the guard process is ready. */
  async start(control: VtControl): Promise<void> {
    // The backend closes its own fd when it fails, and a new guard process may still need one.
    this.control = { ...control, fd: system().duplicate(control.fd) };
    this.setLocked(this.locked);
    try {
      blackenFramebuffer(control.vt);
    } catch (error) {
      this.log.debug(`The VT's framebuffer keeps its text: ${messageOf(error)}`);
    }
    await this.spawn(this.control).catch((cause: unknown) => {
      this.locked = false;
      const message = `The VT's guard cannot be started, so a lock would not be safe: ${messageOf(cause)}.`;
      throw new TsinputError("CONSOLE_UNAVAILABLE", message, { cause });
    });
  }

  /** By the time this returns, the state is queued for the guard even if this process is killed. */
  setLocked(locked: boolean): void {
    this.locked = locked;
    // A compositor that is suspended hands its terminal to the shell.
    process.off("SIGTSTP", ignoreSignal);
    if (locked && this.control) process.on("SIGTSTP", ignoreSignal);
    if (this.running && !this.sendState(this.running.stateFd)) this.running.child.kill("SIGKILL");
  }

  /** If locked, leaves the VT and its devices to the guard, which ends the login session. */
  endSessionIfLocked(): void {
    if (this.locked) this.close();
  }

  /** Must be called before the backend gives the VT back. */
  close(): void {
    const { control, locked } = this;
    if (!control) return;
    // The guard process may have died a moment ago.
    if (locked && !(this.running && this.sendState(this.running.stateFd))) this.restart();
    if (!locked) this.running?.child.kill("SIGKILL");
    this.dropProcess();
    this.control = undefined;
    clearTimeout(this.retry);
    process.off("SIGTSTP", ignoreSignal);
    system().close(control.fd);
    if (!locked) return;
    control.disconnect();
    this.log.warn(
      `The compositor is ending while locked, so the session on VT ${control.vt} ends.`,
    );
  }

  /** Closes the socket to the guard process, which takes that as the end of the compositor. */
  private dropProcess(): void {
    if (this.running) system().close(this.running.stateFd);
    this.running = undefined;
  }

  private sendState(fd: number): boolean {
    try {
      return system().send(fd, Uint8Array.of(Number(this.locked)), []) === 1;
    } catch {
      return false;
    }
  }

  private spawn(control: VtControl): Promise<void> {
    return new Promise((resolve, reject) => {
      const [stateFd, theirs] = system().socketPair();
      const args = [String(control.vt), ...(control.sessionId ? [control.sessionId] : [])];
      let child: ChildProcess;
      try {
        this.sendState(stateFd);
        child = spawn(builtFile("vt-guard"), args, {
          argv0: "vt-guard",
          stdio: ["ignore", "pipe", "ignore", control.fd, theirs],
        });
      } catch (error) {
        system().close(stateFd);
        throw error;
      } finally {
        system().close(theirs);
      }
      this.dropProcess();
      this.running = { child, stateFd };
      let ready = false;
      child.on("error", reject).on("close", (status, signal) => {
        reject(new Error(`it ended with ${signal ?? String(status)}`));
        if (this.running?.child !== child) return;
        this.dropProcess();
        // A status of zero means that it has ended the session.
        if (ready && status !== 0) this.restart();
      });
      child.stdout?.once("data", () => {
        ready = true;
        child.stdout?.destroy();
        child.unref();
        resolve();
      });
    });
  }

  private restart(): void {
    if (!this.control) return;
    this.spawn(this.control).catch((error: unknown) => {
      if (!this.control) return;
      this.log.error(`The VT's guard cannot be restarted: ${messageOf(error)}.`);
      this.retry = setTimeout(() => this.restart(), RETRY_MS);
    });
  }
}
