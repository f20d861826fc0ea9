// Starts a program with the preloaded library, and gives each of its processes that asks a Feed.
import { spawn, type ChildProcess, type StdioOptions } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import {
  builtFile,
  descendantsOf,
  fileProblem,
  lazy,
  TsinputError,
  type Logger,
} from "../../system/index.js";
import type { PreparedDevice } from "../replay/plug.js";
import { Feed } from "./feed.js";
import type { Computer } from "./protocol.js";
import { serveDevices } from "./server.js";

/** How long a program has to end after each signal of `stop`, in milliseconds. */
const STOP_TIMEOUT = 5000;

interface ProgramOptions {
  readonly command: string;
  readonly args: readonly string[];
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly cwd?: string;
  readonly uid?: number;
  readonly gid?: number;
  readonly stdio: StdioOptions;
  /** Whether the program's children get the library too. */
  readonly children: boolean;
  readonly computer: Computer;
  readonly log: Logger;
  /** Returns the devices that are plugged in now. */
  devices(): readonly PreparedDevice[];
  /** Called whenever a process first looks for input devices. */
  onFeed(feed: Feed): void;
}

export interface ExitStatus {
  readonly status: number | null;
  readonly signal: NodeJS.Signals | null;
}

interface Program {
  readonly child: ChildProcess;
  /** Resolves when the program has ended. Its children then lose their devices. */
  readonly exited: Promise<ExitStatus>;
  /** Sends SIGINT, and SIGTERM and SIGKILL if that is not enough. With `children`, they get them too. */
  stop(): Promise<ExitStatus>;
  /** Removes the socket at once, which unplugs every device. */
  disconnect(): void;
}

function requireBuilt(name: string): string {
  const file = builtFile(name);
  if (existsSync(file)) return file;
  const message = `${file} is missing. \`npm rebuild tsinput\` builds it for this machine.`;
  throw new TsinputError("ADDON_UNAVAILABLE", message);
}

/** Resolves once the launcher runs. It reports a refusal as a shell would, with 126 or 127. */
export async function startProgram(options: ProgramOptions): Promise<Program> {
  const { command, args, env, cwd, uid, gid, stdio, computer, log } = options;
  const [launcher, library] = [
    requireBuilt("tsinput-launcher"),
    requireBuilt("tsinput-preload.so"),
  ];
  const server = await serveDevices((socket) => {
    const feed = new Feed(socket, computer, options.devices(), log);
    options.onFeed(feed);
    return feed;
  });
  let child: ChildProcess;
  try {
    const variables = {
      LD_PRELOAD: [env.LD_PRELOAD, server.expose(library)].filter(Boolean).join(":"),
      TSINPUT_RUN: [options.children ? "a" : "p", server.token, server.socket].join(":"),
    };
    child = spawn(server.expose(launcher), [command, ...args], {
      ...{ cwd, uid, gid, stdio },
      env: { ...env, ...variables },
    });
    await once(child, "spawn");
  } catch (cause) {
    server.close();
    const place = cwd === undefined ? "" : ` in ${cwd}`;
    const message = `${command} cannot be started${place}: ${fileProblem(cause)}.`;
    throw new TsinputError("INVALID_ARGUMENT", message, { cause });
  }
  // A signal cannot be sent to a program that has changed its user.
  child.on("error", (error) => log.warn(`${command}: ${error.message}.`));
  const exited = new Promise<ExitStatus>((resolve) => {
    child.once("exit", (status, signal) => {
      server.close();
      resolve({ status, signal });
    });
  });
  const signalAll = (signal: NodeJS.Signals): void => {
    if (child.exitCode !== null || child.signalCode !== null) return;
    // A wrapper may end without passing the signal on.
    for (const pid of options.children ? descendantsOf(child.pid as number) : []) {
      try {
        process.kill(pid, signal);
      } catch {
        // It has just ended, or belongs to another user.
      }
    }
    child.kill(signal);
  };
  const stop = lazy(async (): Promise<ExitStatus> => {
    // More programs end cleanly on SIGINT: `libinput debug-events` would otherwise lose its output.
    signalAll("SIGINT");
    const timers = (["SIGTERM", "SIGKILL"] as const).map((signal, index) =>
      setTimeout(() => signalAll(signal), (index + 1) * STOP_TIMEOUT),
    );
    return exited.finally(() => timers.forEach(clearTimeout));
  });
  return { child, exited, stop, disconnect: () => server.close() };
}

/**
 * Returns the variables with which a wlroots compositor uses libinput beside its `display` back end.
 * By itself it does so only on a real screen, and it ends if it starts with no device.
 */
export const wlrootsDefaults = (display: string): Record<string, string> => ({
  WLR_BACKENDS: `${display},libinput`,
  WLR_LIBINPUT_NO_DEVICES: "1",
});
