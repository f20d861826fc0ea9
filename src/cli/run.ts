// `tsinput run`: plays a recording to another program's own libinput, and ends as that program does.
import { existsSync, readdirSync } from "node:fs";
import { constants } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import {
  loadPlayback,
  startProgram,
  wlrootsDefaults,
  type ExitStatus,
  type Feed,
} from "../platform/run/index.js";
import { createLogger, lazy, logError, mayAccess } from "../system/index.js";
import { recordingOptions, type RecordingFlags } from "./source.js";

export interface RunFlags extends RecordingFlags {
  readonly replay: string;
  readonly delay?: number;
  readonly stopAfter?: number;
  readonly children?: boolean;
}

const FORWARDED_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2"] as const;
/** Any other signal would be ignored by Node, or make it dump its own core over the program's. */
const RAISED_SIGNALS: readonly string[] = ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"];
/** There is a warning if the program does not read the devices after this many milliseconds. */
const SILENCE_TIMEOUT = 10_000;

/** Returns the wlroots back end that would show the compositor, as wlroots itself would choose it. */
function displayBackend(): string {
  if (process.env.WAYLAND_DISPLAY) return "wayland";
  if (process.env.DISPLAY) return "x11";
  const nodes = existsSync("/dev/dri") ? readdirSync("/dev/dri") : [];
  const hasCard = nodes.some((it) => it.startsWith("card") && mayAccess(`/dev/dri/${it}`, "R_OK"));
  return hasCard ? "drm" : "headless";
}

function endAs({ status, signal }: ExitStatus): void {
  process.exitCode = signal === null ? (status ?? 1) : 128 + constants.signals[signal];
  if (signal !== null && RAISED_SIGNALS.includes(signal)) process.kill(process.pid, signal);
}

export async function run([command = "", ...args]: string[], flags: RunFlags): Promise<void> {
  const log = createLogger();
  const playback = await loadPlayback({ ...recordingOptions(flags), recording: flags.replay }, log);
  const seen = { feed: false, start: false, stop: false, signal: false };
  const pause = (seconds: number): Promise<void> =>
    sleep(1000 * seconds, undefined, { ref: false });

  async function playTo(feed: Feed): Promise<void> {
    seen.feed = true;
    await feed.started;
    seen.start = true;
    await pause(flags.delay ?? 0);
    await feed.play(playback.steps());
    // A process that has gone, such as a wrapper's probe, has not had the whole recording.
    if (flags.stopAfter === undefined || feed.closed) return;
    await pause(flags.stopAfter);
    seen.stop = true;
    await (await starting).stop();
  }

  const starting = startProgram({
    ...{ command, args, log },
    env: { ...wlrootsDefaults(displayBackend()), ...process.env },
    stdio: "inherit",
    children: flags.children === true,
    computer: playback.computer,
    devices: () => playback.devices,
    onFeed: (feed) => void playTo(feed).catch((error: unknown) => logError(log, error)),
  });
  const forward = (signal: NodeJS.Signals): void => {
    seen.signal = true;
    starting.then(({ child }) => child.kill(signal)).catch(() => undefined);
  };
  const warnIfSilent = lazy(() => {
    const advice = " If it leaves that to a process that it starts, give --children.";
    if (!seen.feed)
      log.warn(`${command} has not looked for input devices.${flags.children ? "" : advice}`);
  });
  const warnIfWaiting = (): void => {
    warnIfSilent();
    if (seen.feed && !seen.start) log.warn(`Playback waits until ${command} reads the devices.`);
  };
  for (const signal of FORWARDED_SIGNALS) process.on(signal, forward);
  const silence = setTimeout(warnIfWaiting, SILENCE_TIMEOUT).unref();
  let exit: ExitStatus;
  try {
    exit = await (await starting).exited;
  } finally {
    clearTimeout(silence);
    for (const signal of FORWARDED_SIGNALS) process.off(signal, forward);
  }
  if (exit.status === 0) warnIfSilent();
  const stoppedAsAsked = seen.stop && !seen.signal && /^SIG(INT|TERM)$/.test(exit.signal ?? "");
  if (!stoppedAsAsked) endAs(exit);
}
