// `tsinput forward`: sends live or recorded input to a running compositor.
import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { MASKED_CODE, type Capability } from "../events/index.js";
import { openInput, type Input, type OpenOptions } from "../platform/index.js";
import type { Seat } from "../seat/index.js";
import { createForwarder } from "../service/index.js";
import { TsinputError, type Logger } from "../system/index.js";
import { connect, type Connection } from "../wayland/index.js";
import { parseOptions } from "./arguments.js";
import { FlagSettings } from "./flag-settings.js";
import { followSession, untilSignal, type LockFlags } from "./session.js";
import type { SettingFlags } from "./setting-flags.js";
import { loggerFor, withConsole, type PlatformFlags, type SourceFlags } from "./source.js";

export interface ForwardFlags extends SourceFlags, PlatformFlags, LockFlags {
  readonly display?: string;
  readonly config?: string;
  readonly speed?: number;
  readonly delay?: number;
}

/**
 * The kinds of live device that are grabbed. Others are left to the compositor, since their events
 * cannot be forwarded.
 */
const FORWARDED: readonly Capability[] = ["alphanumeric", "pointer"];
/**
 * Gives applications time to create a `wl_keyboard`, which they do only once the seat announces a
 * keyboard.
 */
const DEFAULT_DELAY_SECONDS = 0.25;

interface ForwardContext {
  readonly connection: Connection;
  readonly seat: Seat;
  readonly settings: FlagSettings;
  readonly log: Logger;
}

/** Forwards one input to the compositor, until it ends or its `signal` aborts. */
async function forwardInput(
  { connection, seat, settings, log }: ForwardContext,
  open: OpenOptions,
  grabs: boolean,
): Promise<void> {
  const skipped = new Set<number>();
  let input: Input | undefined;
  let waiting = false;
  let warnedOfMask = false;
  const sink: OpenOptions["sink"] = {
    attachInput: (opened) => seat.attachInput((input = opened)),
    keyboardState: (...state) => seat.keyboardState?.(...state),
    handleEvent(event) {
      if (
        event.type === "device-added" &&
        grabs &&
        !FORWARDED.some((it) => event.info.capabilities.includes(it))
      ) {
        log.info(`${event.info.name} is left to the compositor.`);
        skipped.add(event.device);
      }
      if (event.type === "key" && event.code === MASKED_CODE && !warnedOfMask) {
        warnedOfMask = true;
        log.warn("The service masks keys, so they are not forwarded. Start it with --allow keys.");
      }
      if (!skipped.has(event.device)) seat.handleEvent(event);
      if (waiting || !connection.congested) return;
      waiting = true;
      input?.pause();
      const resume = (): void => {
        waiting = false;
        input?.resume();
      };
      connection.roundtrip().then(resume, resume);
    },
  };
  const observer: OpenOptions["observer"] = {
    deviceAdded: (device) => settings.apply(device, settings.wantedFor(device.info)),
  };
  try {
    const { closed } = await openInput({ ...open, sink, observer, logger: log });
    settings.reportUnused();
    log.info("Forwarding.");
    await closed;
  } catch (error) {
    if (!open.signal?.aborted) throw error;
  }
}

/**
 * Forwards the live devices. They are closed while the session is locked or on another VT, so that
 * what is typed there is not passed on.
 */
async function forwardLive(
  context: ForwardContext,
  flags: ForwardFlags,
  options: OpenOptions["options"],
  stop: AbortController,
): Promise<void> {
  const { platform = "evdev" } = flags;
  const grabs = platform === "evdev";
  const evdevOptions = grabs
    ? { seat: flags.udev, device: flags.device, grab: true, "grab-only": FORWARDED }
    : {};
  const changes = new EventTarget();
  let activePeriod = new AbortController();
  const risk = "the devices would stay grabbed on the lock screen and on other VTs";
  const unfollow = await followSession(
    { ignoreLock: flags.ignoreLock ?? !grabs },
    risk,
    stop,
    ({ locked, active }) => {
      if (locked || !active) activePeriod.abort();
      else if (activePeriod.signal.aborted) {
        activePeriod = new AbortController();
        changes.dispatchEvent(new Event("back"));
      }
    },
  );
  try {
    for (;;) {
      if (activePeriod.signal.aborted) await once(changes, "back", { signal: stop.signal });
      const signal = AbortSignal.any([activePeriod.signal, stop.signal]);
      await withConsole(flags, context.log, (console) =>
        forwardInput(
          context,
          { platform, options: { ...evdevOptions, ...options }, console, signal },
          grabs,
        ),
      );
      if (!signal.aborted || stop.signal.aborted) return;
      context.log.info("The session is locked or away, so the devices are let go.");
    }
  } finally {
    unfollow();
  }
}

export async function forward(
  recording: string | undefined,
  flags: ForwardFlags,
  settingFlags: SettingFlags,
): Promise<void> {
  const log = loggerFor(flags);
  const { speed = 1, delay = DEFAULT_DELAY_SECONDS } = flags;
  if (!(delay >= 0 && delay <= 3600))
    throw new TsinputError("INVALID_ARGUMENT", "--delay must be from 0 to 3600 seconds.");
  const options = { ...settingFlags.platformOptions, ...parseOptions(flags.option) };
  await untilSignal(async (stop) => {
    const connection = await connect({ socket: flags.display });
    connection.closed.catch((error: unknown) => stop.abort(error));
    let seat: Seat | undefined;
    try {
      seat = createForwarder(connection, { configFile: flags.config ?? true, logger: log });
      await connection.roundtrip();
      const context = { connection, seat, settings: new FlagSettings(settingFlags, log), log };
      if (recording === undefined) await forwardLive(context, flags, options, stop);
      else {
        await setTimeout(1000 * delay, undefined, { signal: stop.signal });
        await forwardInput(
          context,
          { recording, options: { speed, ...options }, signal: stop.signal },
          false,
        );
      }
    } finally {
      seat?.close();
      // The compositor must handle the releases before closing the connection destroys the virtual
      // devices.
      await connection.roundtrip().finally(() => connection.close());
    }
  });
}
