// What monitor and replay share: open an input, and print its events until something ends it.
import type { Device } from "../devices/index.js";
import {
  createFormatter,
  type DeviceInfo,
  type FormatName,
  type InputEvent,
} from "../events/index.js";
import { openInput, type Input, type OpenOptions } from "../platform/index.js";
import { createLogger, type Logger } from "../system/index.js";
import { FlagSettings } from "./flag-settings.js";
import { LineOutput, stdoutHasColor } from "./output.js";
import type { SettingFlags } from "./setting-flags.js";

export interface OutputFlags {
  readonly format: FormatName;
  readonly showKeycodes?: boolean;
  readonly compressMotionEvents?: boolean;
  readonly quiet?: boolean;
  readonly verbose?: boolean;
}

export interface PrintJob {
  readonly open: OpenOptions;
  readonly flags: OutputFlags;
  readonly settings: SettingFlags;
  readonly log: Logger;
  /** Devices outside this are read, but not shown or changed. */
  readonly shows?: (device: DeviceInfo) => boolean;
  /** The keyboards are the only way out, so they must stay on and be read whatever happens. */
  readonly guardsKeyboards?: boolean;
  readonly onEvent?: (event: InputEvent) => void;
  readonly onOpen?: (input: Input) => void;
}

/** How much unread output is tolerated when input cannot wait for its reader. */
const MAX_UNREAD_BYTES = 16 * 1024 * 1024;
const MOTION = /motion|update|axis|scroll|frame/;

export const loggerFor = ({ verbose }: { verbose?: boolean }): Logger =>
  createLogger(verbose === true ? "debug" : undefined);

/** Says whether an event only continues a run of motion that has already had its line. */
function motionRuns(): (event: InputEvent) => boolean {
  const shown = new Set<string>();
  return (event) => {
    const stops =
      event.type === "scroll" && (event.vertical?.stop === true || event.horizontal?.stop === true);
    if (!MOTION.test(event.type) || stops) {
      shown.clear();
      return false;
    }
    const run = `${event.device} ${event.type}`;
    return shown.has(run) || !shown.add(run);
  };
}

export async function printEvents({
  open,
  flags,
  log,
  shows,
  guardsKeyboards = false,
  ...job
}: PrintJob): Promise<void> {
  let input: Input | undefined;
  let failure: Error | undefined;
  const stop = new AbortController();
  const fail = (error?: unknown): void => {
    failure ??= error as Error | undefined;
    stop.abort();
  };
  const output = new LineOutput({
    onClosed: fail,
    onBackPressure(full) {
      if (!guardsKeyboards) input?.[full ? "pause" : "resume"]();
      else if (process.stdout.writableLength > MAX_UNREAD_BYTES) {
        log.error("Nothing is reading the output.");
        process.exit(1);
      }
    },
  });
  const format = createFormatter(flags.format, {
    showKeycodes: flags.showKeycodes,
    color: stdoutHasColor(),
  });
  const continuesRun = flags.compressMotionEvents === true ? motionRuns() : undefined;
  const settings = new FlagSettings(job.settings, log);
  const hidden = new Set<number>();
  const muted = new Set<number>();

  const deviceAdded = (device: Device): void => {
    if (shows?.(device.info) === false) {
      hidden.add(device.info.id);
      return;
    }
    const wanted = settings.wantedFor(device.info);
    if (
      guardsKeyboards &&
      wanted.sendEvents === "disabled" &&
      device.info.capabilities.includes("keyboard")
    ) {
      delete wanted.sendEvents;
      muted.add(device.info.id);
    }
    settings.apply(device, wanted);
  };
  const onEvent = (event: InputEvent): void => {
    job.onEvent?.(event);
    // What closing releases was not done by anyone at the devices.
    if (flags.quiet === true || stop.signal.aborted || input?.closing === true) return;
    if (hidden.has(event.device) || (muted.has(event.device) && !("info" in event))) return;
    if (continuesRun?.(event) !== true) output.write(format(event));
  };

  try {
    const options = { ...job.settings.platformOptions, ...open.options };
    input = await openInput({
      ...open,
      options,
      onEvent,
      observer: { deviceAdded },
      onError: fail,
      logger: log,
      signal: stop.signal,
    });
    settings.reportUnused();
    job.onOpen?.(input);
    await input.closed;
  } catch (error) {
    if (!stop.signal.aborted) throw error;
  } finally {
    await input?.close();
  }
  if (failure) throw failure;
}
