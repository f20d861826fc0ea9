// `tsinput serve`: offers live or recorded input to other programs through `tsinput_v1`.
import { readlinkSync, realpathSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import type { Console } from "../console/index.js";
import { openInput, type Input } from "../platform/index.js";
import { createService, type Access } from "../service/index.js";
import { didYouMean, fileProblem, serviceSocketName } from "../system/index.js";
import { WaylandServer, type Client } from "../wayland/index.js";
import { parseOptions, usageError } from "./arguments.js";
import { FlagSettings } from "./flag-settings.js";
import { followSession, untilSignal, type LockFlags } from "./session.js";
import type { SettingFlags } from "./setting-flags.js";
import { loggerFor, withConsole, type PlatformFlags, type SourceFlags } from "./source.js";

export interface ServeFlags extends SourceFlags, PlatformFlags, LockFlags {
  readonly socket?: string;
  readonly allow?: string[];
  readonly speed?: number;
  readonly clients?: number;
}

const RIGHTS: readonly (keyof Access)[] = ["keys", "settings", "operations"];
/** How long a recording's last events wait for a client that has stopped reading. */
const LAST_EVENTS_MS = 10_000;

function programOf({ pid }: Client): string | undefined {
  try {
    return readlinkSync(`/proc/${pid}/exe`);
  } catch {
    return undefined;
  }
}

/**
 * Parses the --allow flags, each RIGHT[,RIGHT][=PROGRAM], into a function that gives a client's
 * rights.
 */
export function parseAccess(grants: readonly string[] = []): (client: Client) => Access {
  const rules = grants.map((grant) => {
    const [, names = "", program] = /^([^=]*)(?:=(.*))?$/s.exec(grant) ?? [];
    const rights = names.split(",") as (keyof Access)[];
    const unknown = rights.find((it) => !RIGHTS.includes(it));
    if (unknown !== undefined)
      throw usageError(
        `--allow takes ${RIGHTS.join(", ")}, not "${unknown as string}".${didYouMean(unknown, RIGHTS)}`,
      );
    try {
      return {
        rights,
        program: program === undefined ? undefined : realpathSync(program || "/nonexistent"),
      };
    } catch (error) {
      throw usageError(`--allow ${grant}: ${fileProblem(error)}.`);
    }
  });
  return (client) => {
    const granted = rules.filter(
      ({ program }) => program === undefined || program === programOf(client),
    );
    return Object.fromEntries(granted.flatMap(({ rights }) => rights.map((it) => [it, true])));
  };
}

export async function serve(
  recording: string | undefined,
  flags: ServeFlags,
  settingFlags: SettingFlags,
): Promise<void> {
  const log = loggerFor(flags);
  const isLive = recording === undefined;
  if (isLive && (flags.speed ?? flags.clients) !== undefined)
    throw usageError("--speed and --clients are for a recording.");
  let missingClients = isLive ? 0 : (flags.clients ?? 1);
  let input: Input | undefined;
  const onClient = ({ pid }: Client): void => {
    log.info(`The client with pid ${pid} is listening.`);
    if (--missingClients === 0) input?.resume();
  };
  const service = createService({
    access: parseAccess(flags.allow),
    onClient,
    waitForClients: !isLive,
    logger: log,
  });
  const settings = new FlagSettings(settingFlags, log);
  const source = isLive
    ? { platform: flags.platform ?? "evdev", options: { seat: flags.udev, device: flags.device } }
    : { recording, options: { speed: flags.speed ?? 1 } };

  async function run(
    console: Console,
    { signal }: AbortController,
    server: WaylandServer,
  ): Promise<void> {
    input = await openInput({
      ...source,
      options: {
        ...source.options,
        ...settingFlags.platformOptions,
        ...parseOptions(flags.option),
      },
      observer: {
        deviceAdded: (device) => settings.apply(device, settings.wantedFor(device.info)),
      },
      sink: service,
      console,
      logger: log,
      signal,
    });
    try {
      settings.reportUnused();
      if (missingClients > 0) input.pause();
      // The socket is created only now, so that a client never finds a service without its devices.
      log.info(`Listening on ${server.listen(flags.socket ?? serviceSocketName())}.`);
      await input.closed;
    } finally {
      await input.close();
    }
    if (!signal.aborted)
      await Promise.race([service.end(), setTimeout(LAST_EVENTS_MS, undefined, { ref: false })]);
  }

  await untilSignal(async (stop) => {
    const risk = "clients would get what is typed at the lock screen";
    const unfollow = await followSession(
      { ignoreLock: flags.ignoreLock ?? !isLive },
      risk,
      stop,
      ({ locked, active }) => {
        service.setLocked(locked || !active);
        log.info(locked || !active ? "The session is locked or away." : "The session is unlocked.");
      },
    );
    const server = new WaylandServer({ logger: log });
    try {
      server.addExtension(service);
      await withConsole(flags, log, (console) => run(console, stop, server));
    } finally {
      unfollow();
      server.close();
    }
  });
}
