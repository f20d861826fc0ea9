// The entry point of the `tsinput` command. It turns errors into messages and exit statuses.
import { CommanderError } from "commander";
import {
  codeOf,
  isError,
  lazy,
  messageOf,
  printableLines,
  refuseDebuggerSignal,
} from "../system/index.js";
import { createProgram } from "./program.js";

const USAGE_ERROR = 2;

/** A log line that cannot be written must not end a run. Node makes the stream on first use. */
function ignoreStderrErrors(): void {
  const original = Object.getOwnPropertyDescriptor(process, "stderr") ?? {};
  const guarded = lazy(() => {
    Object.defineProperty(process, "stderr", original);
    return process.stderr.on("error", () => undefined);
  });
  if (original.get) Object.defineProperty(process, "stderr", { get: guarded });
  else guarded();
}

function report(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : USAGE_ERROR;
    return;
  }
  // An error without a code is a bug in tsinput, so its stack is printed for the bug report.
  const text = codeOf(error) === undefined && isError(error) ? error.stack : messageOf(error);
  process.stderr.write(`tsinput: ${printableLines(text ?? "")}\n`);
  process.exitCode = codeOf(error) === "INVALID_ARGUMENT" ? USAGE_ERROR : 1;
}

refuseDebuggerSignal({ onMainThread: true });
ignoreStderrErrors();
createProgram(process.argv[2]).parseAsync().catch(report);
