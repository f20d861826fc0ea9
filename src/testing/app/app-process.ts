// A launched application's process: its output, its end, and ending all that it has started.
import type { ChildProcess } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { codeOf, fileProblem, monotonicNow, printableLines } from "../../system/index.js";

const MAX_OUTPUT_LENGTH = 1024 * 1024;
const QUOTED_LENGTH = 4000;
/** The processes get this many milliseconds after SIGTERM, and again after SIGKILL. */
const GRACE_MS = 2000;
const POLL_MS = 20;

function readProcessFile(pid: string, name: string): string {
  try {
    return readFileSync(`/proc/${pid}/${name}`, "latin1");
  } catch {
    return "";
  }
}

export class AppProcess {
  output = "";
  /** The command's exit status or signal, or undefined while it runs. */
  status: number | string | undefined;
  private startProblem: string | undefined;
  private hasEnded = false;

  /** `child` leads its own session. Its descendants are in that, or have `marker` in their environment. */
  constructor(
    readonly name: string,
    private readonly child: ChildProcess,
    private readonly marker: string,
  ) {
    for (const stream of [child.stdout, child.stderr]) {
      stream?.setEncoding("utf8").on("data", (text: string) => {
        this.output = (this.output + text).slice(-MAX_OUTPUT_LENGTH);
      });
    }
    child.on("error", (error) => {
      this.startProblem =
        codeOf(error) === "ENOENT" ? "there is no such program or directory" : fileProblem(error);
      this.status = 127;
    });
    child.once("exit", (code, signal) => {
      // The last of its output may still be in the pipes, which a descendant can keep open.
      const finish = (): void => void (this.status ??= code ?? signal ?? 1);
      child.once("close", finish);
      void setTimeout(200, undefined, { ref: false }).then(finish);
    });
  }

  get pid(): number {
    return this.child.pid ?? 0;
  }

  /** A command that succeeds may be a launcher, so the application lasts while its descendants do. */
  get ended(): boolean {
    if (this.status === undefined) return false;
    return (this.hasEnded ||= this.status !== 0 || this.members().length === 0);
  }

  /** Says how it ended, as in "foot ended with status 1". */
  get ending(): string {
    const { name, status, startProblem } = this;
    if (startProblem !== undefined) return `${name} cannot be started: ${startProblem}`;
    return `${name} ended with ${typeof status === "number" ? `status ${status}` : (status ?? "")}`;
  }

  /** Returns the end of its output, to follow an error's sentence. */
  quoteOutput(): string {
    if (this.startProblem !== undefined) return "";
    const text = printableLines(this.output.slice(-QUOTED_LENGTH).trimEnd());
    return text === "" ? " It printed nothing." : ` It printed:\n${text}`;
  }

  signal(name: NodeJS.Signals): void {
    for (const pid of this.members()) {
      try {
        process.kill(pid, name);
      } catch {
        // It has ended meanwhile.
      }
    }
  }

  async stop(): Promise<void> {
    this.signal("SIGTERM");
    const since = monotonicNow();
    const elapsed = (): number => (monotonicNow() - since) / 1000;
    while (this.members().length > 0 && elapsed() < 2 * GRACE_MS) {
      if (elapsed() > GRACE_MS) this.signal("SIGKILL");
      await setTimeout(POLL_MS);
    }
    this.child.stdout?.destroy();
    this.child.stderr?.destroy();
  }

  /** Returns the ids of its processes that are alive. */
  private members(): number[] {
    const isMember = (pid: string): boolean => {
      // The name in brackets may itself contain brackets and spaces.
      const [state, , , session] = readProcessFile(pid, "stat").replace(/.*\) /s, "").split(" ");
      if (state === "Z" || session === undefined) return false;
      const inSession = Number(session) === this.child.pid;
      return inSession || readProcessFile(pid, "environ").split("\0").includes(this.marker);
    };
    return readdirSync("/proc")
      .filter((name) => /^\d+$/.test(name) && isMember(name))
      .map(Number);
  }
}
