import { spawn } from "node:child_process";
import path from "node:path";
import { codeOf, mayAccess, messageOf, TsinputError, type Logger } from "../system/index.js";

/**
 * Starts a program without a shell, in a session of its own so that it outlives this process and
 * its terminal.
 */
export function runCommand([program = "", ...args]: readonly string[], log: Logger): void {
  const onError = (error: unknown): void => {
    const problem = codeOf(error) === "ENOENT" ? "there is no such program" : messageOf(error);
    const hint = /\s/.test(program) ? " Each argument is an item of its own." : "";
    log.error(`${program} cannot be started: ${problem}.${hint}`);
  };
  try {
    spawn(program, args, { stdio: ["ignore", "inherit", "inherit"], detached: true })
      .on("error", onError)
      .on("exit", (status) => status && log.warn(`${program} ended with status ${status}.`))
      .unref();
  } catch (error) {
    onError(error);
  }
}

/**
 * Throws INVALID_ARGUMENT unless a command's program exists. A locker that is found to be missing
 * only when it is needed would lock the user out.
 */
export function checkCommand(role: string, command: readonly string[] | undefined): void {
  if (command === undefined) return;
  const program = (Array.isArray(command) ? command[0] : undefined) as string | undefined;
  if (!program)
    throw new TsinputError(
      "INVALID_ARGUMENT",
      "A command is a list: the program, and then its arguments.",
    );
  const { PATH = "/usr/bin:/bin" } = process.env;
  const folders = program.includes("/") ? [""] : PATH.split(":");
  if (!folders.some((folder) => mayAccess(path.resolve(folder, program), "X_OK")))
    throw new TsinputError(
      "INVALID_ARGUMENT",
      `The ${role} ${program} cannot be started: there is no such program.`,
    );
}
