// `tsinput mir`: runs a Mir server with the input platform module in native/mir.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { fstatSync } from "node:fs";
import { constants } from "node:os";
import { fileURLToPath } from "node:url";
import { preparePlatformPath, serveMir, serveRecording } from "../mir/index.js";
import { fileProblem, socketPath } from "../system/index.js";
import { usageError } from "./arguments.js";
import { loggerFor } from "./source.js";

export interface MirFlags {
  readonly replay?: string;
  readonly speed?: number;
  readonly delay?: number;
  readonly socket?: string;
  readonly build?: boolean;
  readonly service?: boolean;
  readonly verbose?: boolean;
}

const SERVICE_FD = 3;
const MAX_DELAY = 3600;
const FORWARDED_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

function checkUsage(command: readonly string[], { replay, speed, delay, build }: MirFlags): void {
  if (build === true && command.length > 0) throw usageError("--build takes no command.");
  if (build !== true && !command[0])
    throw usageError("Name the Mir server to run, as in `tsinput mir -- miral-kiosk`.");
  if (replay === undefined && (speed ?? delay) !== undefined)
    throw usageError("--speed and --delay are for --replay.");
  if (delay !== undefined && !(delay >= 0 && delay <= MAX_DELAY))
    throw usageError(`--delay must be from 0 to ${MAX_DELAY} seconds, not ${delay}.`);
  // Mir prefers its flags to the environment, and would go without the module.
  if (command.some((word) => /^--platform-path(=|$)/.test(word)))
    throw usageError(
      "--platform-path would hide the module. Set MIR_SERVER_PLATFORM_PATH instead.",
    );
  if (command.some((word) => /^--platform-input-lib(=|$)/.test(word)))
    throw usageError("Leave out --platform-input-lib, which `tsinput mir` sets.");
}

function isSocket(fd: number): boolean {
  try {
    return fstatSync(fd).isSocket();
  } catch {
    return false;
  }
}

/** Runs the server to its end and returns its status. A rejection of `input` ends it early. */
async function runServer(
  [program = "", ...args]: readonly string[],
  variables: NodeJS.ProcessEnv,
  input?: Promise<void>,
): Promise<number> {
  const child = spawn(program, args, { stdio: "inherit", env: { ...process.env, ...variables } });
  const forward = (signal: NodeJS.Signals): void => void child.kill(signal);
  for (const signal of FORWARDED_SIGNALS) process.on(signal, forward);
  let failure: Error | undefined;
  input?.catch((error: unknown) => {
    failure = error as Error;
    child.kill();
  });
  try {
    const [code, signal] = (await once(child, "exit").catch((error: unknown) => {
      throw usageError(`${program} cannot be started: ${fileProblem(error)}.`);
    })) as [number | null, NodeJS.Signals];
    if (failure) throw failure;
    return code ?? 128 + constants.signals[signal];
  } finally {
    for (const signal of FORWARDED_SIGNALS) process.off(signal, forward);
  }
}

export async function mir(command: readonly string[], flags: MirFlags): Promise<void> {
  const logger = loggerFor(flags);
  if (flags.service === true) {
    if (!isSocket(SERVICE_FD)) throw usageError("--service is only for the module to run.");
    process.exitCode = (await serveMir(SERVICE_FD, logger)) ? 0 : 1;
    return;
  }
  checkUsage(command, flags);
  const { replay, speed = 1, delay = 2 } = flags;
  const socket = flags.socket === undefined ? undefined : socketPath(flags.socket);
  const recording =
    replay === undefined ? undefined : await serveRecording(replay, { speed, delay, logger });
  try {
    const platformPath = preparePlatformPath((version) =>
      process.stderr.write(`Building the module for Mir ${version}, once.\n`),
    );
    if (flags.build === true) return void process.stdout.write(`${platformPath}\n`);
    const service = [
      ...[process.execPath, fileURLToPath(new URL("main.cjs", import.meta.url))],
      ...["mir", "--service", ...(flags.verbose === true ? ["--verbose"] : [])],
    ];
    const variables = {
      MIR_SERVER_PLATFORM_PATH: platformPath,
      MIR_SERVER_PLATFORM_INPUT_LIB: "tsinput:input",
      TSINPUT_MIR_SOCKET: recording?.socket ?? socket,
      TSINPUT_MIR_SERVICE: service.join("\n"),
    };
    process.exitCode = await runServer(command, variables, recording?.ended);
  } finally {
    await recording?.close();
  }
}
