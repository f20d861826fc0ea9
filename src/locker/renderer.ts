// Has pictures drawn by a child process (draw/main.ts). The locker must keep reading its Wayland
// socket whatever cairo, fontconfig or an image decoder does: sway disconnects a client that stalls.
import { spawn, type ChildProcess } from "node:child_process";
import { fileURLToPath } from "node:url";
import { messageOf, system, watchReadable } from "../system/index.js";
import type { Area, Job, Reply } from "./draw/job.js";
import type { Pixels } from "./session-lock.js";

/** This path is right from the sources and from the bundles, which lie equally deep. */
const SCRIPT = fileURLToPath(new URL("../../dist/cli/lock-renderer.cjs", import.meta.url));
const DEADLINE_SECONDS = 60;
const MAX_REPLY_BYTES = 16 * 1024;

/** Pixels, and their place on the lock surface. */
export type Picture = Pixels & Area;

/** Runs one job at a time. The process starts with the first job, and again after it has ended. */
export class Renderer {
  private running: { readonly child: ChildProcess; close(): void } | undefined;
  private settle: ((reply: Reply, fd?: number) => void) | undefined;

  /** The caller owns the picture's fd. Rejects with a phrase that says why there is no picture. */
  render(job: Job): Promise<Picture> {
    return new Promise((resolve, reject) => {
      const { child } = (this.running ??= this.start());
      const deadline = setTimeout(
        () => this.stop(`it is not drawn after ${DEADLINE_SECONDS} seconds`),
        1000 * DEADLINE_SECONDS,
      );
      this.settle = (reply, fd) => {
        this.settle = undefined;
        clearTimeout(deadline);
        if ("error" in reply) reject(new Error(reply.error));
        else if (fd === undefined) reject(new Error("the locker has no fd to spare"));
        else resolve({ ...reply, scale: job.extent.scale, fd });
      };
      // A send fails only if the process has ended, which its own events report.
      if (child.connected) child.send(job, () => undefined);
    });
  }

  /** Ends the process, which frees its memory, and fails the job in progress. */
  stop(reason = "the renderer was stopped"): void {
    this.running?.close();
    this.running = undefined;
    this.settle?.({ error: reason });
  }

  private start(): Renderer["running"] & object {
    const [ours, theirs] = system().socketPair();
    let child: ChildProcess;
    try {
      child = spawn(process.execPath, [SCRIPT], {
        // NODE_OPTIONS could open a debugger.
        env: { ...process.env, NODE_OPTIONS: undefined },
        stdio: ["ignore", "ignore", "inherit", theirs, "ipc"],
        serialization: "advanced",
      });
    } catch (error) {
      system().close(ours);
      throw error;
    } finally {
      system().close(theirs);
    }
    const fail = (reason: string): void => {
      if (this.running?.child === child) this.stop(reason);
    };
    child.on("error", (error) => fail(messageOf(error)));
    child.on("exit", (status, signal) => fail(`the renderer has ended with ${signal ?? status}`));
    const bytes = Buffer.alloc(MAX_REPLY_BYTES);
    const watcher = watchReadable(ours, () => {
      try {
        const received = system().receive(ours, bytes);
        if (received?.length === 0) watcher.watch(false, false);
        else if (received) {
          const reply = JSON.parse(bytes.toString("utf8", 0, received.length)) as Reply;
          this.settle?.(reply, received.fds[0]);
        }
      } catch (error) {
        fail(messageOf(error));
      }
    });
    return {
      child,
      close() {
        watcher.close();
        system().close(ours);
        if (child.pid !== undefined) child.kill("SIGKILL");
        // A process that is stuck on a dead filesystem outlives the signal.
        child.unref();
        child.channel?.unref();
      },
    };
  }
}
