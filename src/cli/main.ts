// The entry point of the `tsinput` command. It turns errors into messages and exit statuses.
import { CommanderError } from "commander";
import {
  codeOf,
  isError,
  messageOf,
  printableLines,
  refuseDebuggerSignal,
} from "../system/index.js";
import { createProgram } from "./program.js";

const USAGE_ERROR = 2;

refuseDebuggerSignal();
// A log line that cannot be written must not end a run.
process.stderr.on("error", () => undefined);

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

createProgram().parseAsync().catch(report);
