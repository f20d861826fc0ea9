import { spawn } from "node:child_process";
import { codeOf, emergencyCleanup, messageOf, TsinputError } from "../../system/index.js";

export interface TrialOptions {
  /** The program and its arguments. `{}` stands for the file, which otherwise comes last. */
  readonly command: readonly string[];
  readonly timeoutSeconds: number;
  readonly showOutput: boolean;
  readonly signal: AbortSignal;
}

/** How a run ended: with an exit status, by a signal, or not in time. */
export type Outcome = number | NodeJS.Signals | "timeout";

const STDERR = 2;

/** Runs the command on a file without a shell, and then ends whatever it left running. */
export function runTrial(file: string, options: TrialOptions): Promise<Outcome> {
  const { command, timeoutSeconds, showOutput, signal } = options;
  const [program = "", ...args] = command.some((word) => word.includes("{}"))
    ? command.map((word) => word.split("{}").join(file))
    : [...command, file];
  const output = showOutput ? STDERR : "ignore";
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, {
      stdio: ["ignore", output, output],
      env: { ...process.env, TSINPUT_RECORDING: file },
      detached: true,
    });
    const killGroup = (): void => {
      try {
        if (child.pid !== undefined) process.kill(-child.pid, "SIGKILL");
      } catch {
        // Every process of the group has ended already.
      }
    };
    let late = false;
    const timer = setTimeout(() => {
      late = true;
      killGroup();
    }, 1000 * timeoutSeconds);
    const removeCleanup = emergencyCleanup.add(killGroup);
    signal.addEventListener("abort", killGroup);
    child.on("error", (cause) => {
      const problem = codeOf(cause) === "ENOENT" ? "there is no such program" : messageOf(cause);
      reject(
        new TsinputError("INVALID_ARGUMENT", `${program} cannot be started: ${problem}.`, {
          cause,
        }),
      );
    });
    child.on("close", (status, name) => {
      clearTimeout(timer);
      killGroup();
      removeCleanup();
      signal.removeEventListener("abort", killGroup);
      resolve(late ? "timeout" : (name ?? status ?? 0));
    });
  });
}
