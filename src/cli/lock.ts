// `tsinput lock`: readiness, --daemonize and the exit status. The locker itself is in src/locker/.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, writeSync } from "node:fs";
import type { Readable } from "node:stream";
import { loadLocker, readSettings, type GivenFlag } from "../locker/index.js";
import { createLogger, messageOf, system, TsinputError, type Logger } from "../system/index.js";

export interface LockCommandFlags {
  readonly pamService?: string;
  readonly secondPamService?: string;
  readonly unlockOnSigusr1?: boolean;
}

/** These exit statuses are swaylock's. */
const STATUS = { unlocked: 0, failed: 1, refused: 2 };
/** This environment variable is set for the process that --daemonize starts. */
const DAEMON = "TSINPUT_LOCK_DAEMON";
const DAEMON_READY_FD = 3;

function reportReady(fd: number | undefined, log: Logger): void {
  if (fd === undefined) return;
  try {
    writeSync(fd, "\n");
    if (fd > 2) closeSync(fd);
  } catch (error) {
    log.warn(`The ready fd cannot be written to: ${messageOf(error)}`);
  }
}

/** Starts this command again with the same environment, since Node cannot fork. Returns the exit status. */
async function daemonize(onLocked: () => void): Promise<number> {
  const inherited = process.env.WAYLAND_SOCKET ? [Number(process.env.WAYLAND_SOCKET)] : [];
  const env = {
    ...process.env,
    [DAEMON]: "1",
    WAYLAND_SOCKET: inherited.length > 0 ? String(DAEMON_READY_FD + 1) : undefined,
  };
  const child = spawn(process.execPath, process.argv.slice(1), {
    env,
    detached: true,
    stdio: ["ignore", "ignore", "inherit", "pipe", ...inherited],
  });
  const ready = child.stdio[DAEMON_READY_FD] as Readable;
  const failed = once(child, "close").then(
    ([status]) => (status as number | null) || STATUS.failed,
  );
  const status = await Promise.race([once(ready, "data").then(() => 0), failed]);
  if (status === 0) onLocked();
  ready.destroy();
  child.unref();
  return status;
}

export async function lock(given: readonly GivenFlag[], flags: LockCommandFlags): Promise<void> {
  // Whatever else ends the process, it must not look like an unlock.
  process.exitCode = STATUS.failed;
  const isDaemon = process.env[DAEMON] !== undefined;
  Reflect.deleteProperty(process.env, DAEMON);
  const warnings: string[] = [];
  const settings = readSettings(given, (message) => warnings.push(message));
  const log = createLogger(settings.switches.has("debug") ? "debug" : undefined);
  const named = settings.readyFd;
  if (
    !isDaemon &&
    named !== undefined &&
    !(/^\d{1,9}$/.test(named) && system().isOpen(Number(named)))
  )
    throw new TsinputError("INVALID_ARGUMENT", `--ready-fd ${named} is not an open fd.`);
  const onLocked = (): void =>
    reportReady(isDaemon ? DAEMON_READY_FD : named === undefined ? undefined : Number(named), log);
  if (settings.switches.has("daemonize") && !isDaemon)
    return void (process.exitCode = await daemonize(onLocked));

  for (const message of warnings) log.warn(message);
  const { pamService, secondPamService, unlockOnSigusr1: unlockOnSignal = false } = flags;
  const unlocked = await (
    await loadLocker()
  ).runLocker({ settings, pamService, secondPamService, unlockOnSignal, log, onLocked });
  process.exitCode = unlocked ? STATUS.unlocked : STATUS.refused;
}
