// Has titles drawn by a child process (title-drawing.ts). A client chooses the text, and loading
// fonts for it can take seconds or crash, which must cost neither a frame nor the lock.
import { spawn, type ChildProcess } from "node:child_process";
import { installedFile } from "../../system/index.js";

const DEADLINE_SECONDS = 30;

/** Its lengths are in pixels. */
export interface TitleJob {
  readonly text: string;
  readonly fontSize: number;
  readonly maxWidth: number;
  readonly height: number;
}

/** The pixels are white text in premultiplied ARGB, as high as the job asked. */
export type TitleReply =
  { readonly width: number; readonly base64: string } | { readonly error: string };

/** Runs one job at a time. The process starts with the first job, and again after it has ended. */
export class TitleProcess {
  private child: ChildProcess | undefined;
  private settle: ((reply: TitleReply) => void) | undefined;

  draw(job: TitleJob): Promise<TitleReply> {
    return new Promise((resolve) => {
      const child = (this.child ??= this.start());
      const deadline = setTimeout(
        () => this.stop(`It took more than ${DEADLINE_SECONDS} seconds.`),
        1000 * DEADLINE_SECONDS,
      );
      this.settle = (reply) => {
        this.settle = undefined;
        clearTimeout(deadline);
        resolve(reply);
      };
      // A send fails only if the process has ended, which its own events report.
      if (child.connected) child.send(job, () => undefined);
    });
  }

  /** Ends the process, and fails the job in progress. */
  stop(error = "It was stopped."): void {
    if (this.child?.pid !== undefined) this.child.kill("SIGKILL");
    this.child = undefined;
    this.settle?.({ error });
  }

  private start(): ChildProcess {
    const script = installedFile("dist/compositor/render/title-drawing.js");
    const child = spawn(process.execPath, [script], {
      // NODE_OPTIONS could open a debugger.
      env: { ...process.env, NODE_OPTIONS: undefined, ELECTRON_RUN_AS_NODE: "1" },
      stdio: ["ignore", "ignore", "ignore", "ipc"],
    });
    const fail = (error: string): void => {
      if (this.child === child) this.stop(error);
    };
    child.on("error", ({ message }) => fail(message));
    child.on("exit", (status, signal) => fail(`Its process ended with ${signal ?? status}.`));
    child.on("message", (reply: TitleReply) => this.child === child && this.settle?.(reply));
    return child;
  }
}
