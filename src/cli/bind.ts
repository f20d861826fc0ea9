// `tsinput bind`: runs the commands of the configuration's bindings, and follows logind's lock.
import type { SessionState } from "../console/index.js";
import type { SeatEvent } from "../events/index.js";
import { openInput } from "../platform/index.js";
import { createSeat, type Seat, type SeatLock } from "../seat/index.js";
import { defaultConfigFile, type Logger } from "../system/index.js";
import { runCommand } from "../tools/index.js";
import { parseOptions } from "./arguments.js";
import { followSession, type LockFlags } from "./session.js";
import {
  loggerFor,
  platformFor,
  withConsole,
  type PlatformFlags,
  type SourceFlags,
} from "./source.js";

export interface BindFlags extends SourceFlags, PlatformFlags, LockFlags {
  readonly config?: string;
}

function warnIfNothingToRun({ config }: Seat, file: string, log: Logger): void {
  if (!config.binding?.some(({ run }) => run)) log.warn(`${file} has no binding with a "run".`);
}

export async function bind(flags: BindFlags): Promise<void> {
  const log = loggerFor(flags);
  const configFile = flags.config ?? defaultConfigFile();
  const stop = new AbortController();
  let active = true;
  let lock: SeatLock | undefined;
  const onBinding = ({ on, run }: SeatEvent<"binding">): void => {
    // Input on another VT belongs to another session, so even a `while-locked` binding ignores it.
    if (!run || !active) return;
    log.info(`${on}: running ${run[0] ?? ""}.`);
    runCommand(run, log);
  };
  const onReload = (): void => warnIfNothingToRun(seat, configFile, log);
  const seat = createSeat({ configFile, onBinding, onReload, leds: false, logger: log });
  onReload();

  const onSession = (state: SessionState): void => {
    active = state.active;
    const shouldLock = state.locked || !active;
    if (shouldLock === seat.locked) return;
    if (shouldLock) lock = seat.lock();
    else lock?.unlock();
    log.info(shouldLock ? "The session is locked or away." : "The session is back.");
  };
  const unfollow = await followSession(
    flags,
    "bindings would run while the screen is locked",
    stop,
    onSession,
  );
  try {
    await withConsole(flags, log, async (console) => {
      const options = { seat: flags.udev, device: flags.device, ...parseOptions(flags.option) };
      const { signal } = stop;
      const input = await openInput({
        platform: platformFor(flags),
        options,
        console,
        sink: seat,
        logger: log,
        signal,
      });
      log.info(`Reading ${input.devices.length} devices.`);
      await input.closed;
    });
    stop.signal.throwIfAborted();
  } finally {
    unfollow();
    seat.close();
  }
}
