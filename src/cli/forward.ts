// `tsinput forward`: sends live or recorded input to a running desktop.
import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { MASKED_CODE, type Capability, type DeviceInfo } from "../events/index.js";
import {
  createSeatFor,
  openTarget,
  openUinputSeatTarget,
  OUTPUT_NAMES,
  playRecording,
  UinputTarget,
  untilAborted,
  type SeatTarget,
  type TargetOptions,
} from "../forward/index.js";
import { openInput, type Input, type OpenOptions, type Options } from "../platform/index.js";
import { readRecording } from "../recording/index.js";
import type { Seat } from "../seat/index.js";
import { matchesPattern, TsinputError, type Logger } from "../system/index.js";
import { parseOptions, usageError } from "./arguments.js";
import { FlagSettings } from "./flag-settings.js";
import { followSession, untilSignal, type LockFlags } from "./session.js";
import type { SettingFlags } from "./setting-flags.js";
import { loggerFor, withConsole, type PlatformFlags, type SourceFlags } from "./source.js";

export interface ForwardFlags extends SourceFlags, PlatformFlags, LockFlags, TargetOptions {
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

/** The parsed command line. */
interface Invocation {
  readonly flags: ForwardFlags;
  readonly settingFlags: SettingFlags;
  readonly options: Options;
  /** The delay is in milliseconds. */
  readonly delay: number;
  readonly log: Logger;
  readonly stop: AbortController;
}

interface ForwardContext {
  readonly target: SeatTarget;
  readonly seat: Seat;
  readonly settings: FlagSettings;
  readonly log: Logger;
}

/** Forwards one input to the target, until it ends or its `signal` aborts. */
async function forwardInput(
  { target, seat, settings, log }: ForwardContext,
  open: OpenOptions,
  grabs: boolean,
): Promise<void> {
  const skipped = new Set<number>();
  // A service passes on every device that it reads, our own output included.
  const isSkipped = ({ name, capabilities }: DeviceInfo): boolean =>
    (open.recording === undefined && matchesPattern(OUTPUT_NAMES, name)) ||
    (grabs && !FORWARDED.some((it) => capabilities.includes(it)));
  let input: Input | undefined;
  let waiting = false;
  let warnedOfMask = false;
  const sink: OpenOptions["sink"] = {
    attachInput: (opened) => seat.attachInput((input = opened)),
    keyboardState: (...state) => seat.keyboardState?.(...state),
    handleEvent(event) {
      if (event.type === "device-added" && isSkipped(event.info)) {
        log.info(`${event.info.name} is left to the compositor.`);
        skipped.add(event.device);
      }
      if (event.type === "key" && event.code === MASKED_CODE && !warnedOfMask) {
        warnedOfMask = true;
        log.warn("The service masks keys, so they are not forwarded. Start it with --allow keys.");
      }
      if (!skipped.has(event.device)) seat.handleEvent(event);
      if (waiting || !target.congested) return;
      waiting = true;
      input?.pause();
      const resume = (): void => {
        waiting = false;
        input?.resume();
      };
      target.drain().then(resume, resume);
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
  const ignore = [OUTPUT_NAMES, ...[options?.ignore ?? []].flat().map(String)];
  const allOptions = grabs
    ? {
        seat: flags.udev,
        device: flags.device,
        grab: true,
        "grab-only": FORWARDED,
        ...options,
        ignore,
      }
    : options;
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
        forwardInput(context, { platform, options: allOptions, console, signal }, grabs),
      );
      if (!signal.aborted || stop.signal.aborted) return;
      context.log.info("The session is locked or away, so the devices are let go.");
    }
  } finally {
    unfollow();
  }
}

/** Writes a recording's raw frames to uinput. They pass neither our libinput nor a seat. */
async function forwardFrames(
  target: UinputTarget,
  file: string,
  { flags, settingFlags, options, delay, log, stop }: Invocation,
): Promise<void> {
  const { settings, disablePattern } = settingFlags;
  if ((flags.config ?? disablePattern ?? Object.keys(settings)[0]) !== undefined)
    log.warn("uinput gets a recording's raw frames, so --config and the settings have no effect.");
  const { description, speed = flags.speed ?? 1, ...others } = options;
  const [unknown] = Object.keys(others);
  if (unknown !== undefined) throw usageError(`The option "${unknown}" does not apply to uinput.`);
  const recording = await readRecording(file, description?.toString());
  for (const warning of recording.warnings) log.warn(warning);
  await playRecording(target, recording, { speed: Number(speed), delay, log, signal: stop.signal });
}

/** Forwards a recording or the live devices through a seat. */
async function forwardEvents(
  target: SeatTarget,
  recording: string | undefined,
  { flags, settingFlags, options, delay, log, stop }: Invocation,
): Promise<void> {
  const { signal } = stop;
  target.closed.catch((error: unknown) => stop.abort(error));
  const seat = createSeatFor(target, { configFile: flags.config ?? true, logger: log });
  try {
    await target.drain();
    const context = { target, seat, settings: new FlagSettings(settingFlags, log), log };
    if (recording === undefined) await forwardLive(context, flags, options, stop);
    else {
      await setTimeout(delay, undefined, { signal });
      const { speed = 1 } = flags;
      await forwardInput(context, { recording, options: { speed, ...options }, signal }, false);
      await untilAborted(target.drain(), signal);
    }
  } finally {
    seat.close();
  }
}

export async function forward(
  recording: string | undefined,
  flags: ForwardFlags,
  settingFlags: SettingFlags,
): Promise<void> {
  const log = loggerFor(flags);
  const { delay = DEFAULT_DELAY_SECONDS } = flags;
  if (!(delay >= 0 && delay <= 3600))
    throw new TsinputError("INVALID_ARGUMENT", "--delay must be from 0 to 3600 seconds.");
  const options = { ...settingFlags.platformOptions, ...parseOptions(flags.option) };
  await untilSignal(async (stop) => {
    const { signal } = stop;
    const invocation = { flags, settingFlags, options, delay: 1000 * delay, log, stop };
    let target = await openTarget({ ...flags, live: recording === undefined, log, signal });
    try {
      if (!(target instanceof UinputTarget)) await forwardEvents(target, recording, invocation);
      else if (recording !== undefined) await forwardFrames(target, recording, invocation);
      else if (flags.platform === "wayland" || flags.platform === "x11")
        throw usageError("A window's input cannot go to uinput, which would send it back there.");
      else {
        target = await openUinputSeatTarget(target, log, signal);
        await forwardEvents(target, recording, invocation);
      }
    } finally {
      await target.close();
    }
  });
}
