import { spawn } from "node:child_process";
import { codeOf, messageOf, type Logger } from "../system/index.js";

/** Starts a program with no shell, in a session of its own so that it outlives us and our terminal. */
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
