// What monitor and replay share: open an input, and show its events until something ends it.
import type { Device } from "../devices/index.js";
import type {
  AnyEvent,
  DeviceInfo,
  DeviceSettings,
  InputEvent,
  InputReport,
} from "../events/index.js";
import { openInput, type Input, type OpenOptions } from "../platform/index.js";
import type { Logger } from "../system/index.js";
import type { Presenter } from "../tools/index.js";
import { EventLines, type LineFlags } from "./event-lines.js";
import { createEventPath, type ConfigFlags } from "./event-path.js";
import { FlagSettings } from "./flag-settings.js";
import { stdoutHasColor } from "./output.js";
import type { SettingFlags } from "./setting-flags.js";

export interface OutputFlags extends LineFlags, Omit<ConfigFlags, "format"> {
  readonly quiet?: boolean;
  readonly verbose?: boolean;
  readonly view?: boolean;
}

interface ShowJob {
  readonly open: OpenOptions;
  readonly flags: OutputFlags;
  readonly settings: SettingFlags;
  readonly log: Logger;
  /** Beside the lines or the view. */
  readonly presenters?: readonly Presenter[];
  /** The result must be the same on every machine. */
  readonly isolated?: boolean;
  /** Devices outside this are read, but not shown or changed. */
  readonly shows?: (device: DeviceInfo) => boolean;
  /** The keyboards are the only way out, so they must stay on and be read whatever happens. */
  readonly guardsKeyboards?: boolean;
  /** Sees the events of hidden devices too. */
  readonly onEvent?: (event: InputEvent) => void;
  readonly onOpen?: (input: Input) => void;
}

/** How much unread output is tolerated when input cannot wait for its reader. */
const MAX_UNREAD_BYTES = 16 * 1024 * 1024;

function reportFor(presenters: readonly Presenter[]): InputReport | undefined {
  if (!presenters.some((presenter) => "kernelEvent" in presenter)) return undefined;
  return {
    kernelEvent(...event) {
      for (const presenter of presenters) presenter.kernelEvent?.(...event);
    },
  };
}

export async function showInput({
  open,
  flags,
  shows,
  guardsKeyboards = false,
  ...job
}: ShowJob): Promise<void> {
  let input: Input | undefined;
  let failure: Error | undefined;
  const stop = new AbortController();
  const fail = (error?: unknown): void => {
    failure ??= error as Error | undefined;
    stop.abort();
  };
  const onBackPressure = (full: boolean): void => {
    if (!guardsKeyboards) input?.[full ? "pause" : "resume"]();
    else if (process.stdout.writableLength > MAX_UNREAD_BYTES) {
      log.error("Nothing is reading the output.");
      process.exit(1);
    }
  };

  const look = { showKeycodes: flags.showKeycodes === true, color: stdoutHasColor() };
  const view =
    flags.view === true ? new (await import("../tools/index.js")).TerminalView(look) : undefined;
  const lines =
    view || flags.quiet === true
      ? undefined
      : new EventLines(flags, { onClosed: fail, onBackPressure });
  const presenters: Presenter[] = [view, lines, ...(job.presenters ?? [])].filter(
    (it) => it !== undefined,
  );
  const log = view?.capture(job.log) ?? job.log;
  const settings = new FlagSettings(job.settings, log);
  const hidden = new Set<number>();
  const muted = new Set<number>();

  /** The flags win over the configuration. */
  const wantedFor = (info: DeviceInfo, configured: DeviceSettings = {}): DeviceSettings => {
    if (shows?.(info) === false) return {};
    const wanted = { ...configured, ...settings.wantedFor(info) };
    const mutes =
      guardsKeyboards && wanted.sendEvents === "disabled" && info.capabilities.includes("keyboard");
    muted[mutes ? "add" : "delete"](info.id);
    return mutes ? { ...wanted, sendEvents: undefined } : wanted;
  };
  const deviceAdded = (device: Device): void => {
    if (shows?.(device.info) === false) hidden.add(device.info.id);
    else settings.apply(device, wantedFor(device.info));
  };
  const eventsLost = ({ info }: Device): void =>
    log.warn(`${info.name}: the kernel dropped events that were not read in time.`);
  const motionMerged = ({ info }: Device): void =>
    log.warn(`${info.name}: the output is behind, so motion is merged.`);
  const lockChanged = (locked: boolean): void =>
    log.warn(locked ? "The session is locked, so no input is shown." : "The session is unlocked.");
  const show = (event: AnyEvent): void => {
    // What closing releases was not done by anyone at the devices.
    if (stop.signal.aborted || input?.closing === true) return;
    for (const presenter of presenters) presenter.handleEvent(event);
  };

  const isShown = (device: number): boolean => !hidden.has(device) && !muted.has(device);
  const { isolated = false } = job;
  const path = await createEventPath({
    flags,
    isolated,
    log,
    show,
    settings: wantedFor,
    onError: fail,
  });
  const sink: OpenOptions["sink"] = {
    attachInput: path.attachInput?.bind(path),
    keyboardState: path.keyboardState?.bind(path),
    keyState: path.keyState && ((id, codes) => isShown(id) && path.keyState?.(id, codes)),
    handleEvent(event) {
      job.onEvent?.(event);
      if ("info" in event ? !hidden.has(event.device) : isShown(event.device))
        path.handleEvent(event);
    },
  };

  try {
    input = await openInput({
      ...open,
      options: { ...job.settings.platformOptions, ...open.options },
      sink,
      report: reportFor(presenters),
      observer: { deviceAdded, eventsLost, motionMerged, lockChanged },
      onError: fail,
      logger: log,
      signal: stop.signal,
    });
    settings.reportUnused();
    job.onOpen?.(input);
    view?.open();
    await input.closed;
  } catch (error) {
    if (!stop.signal.aborted) throw error;
  } finally {
    await input?.close();
    path.close?.();
    view?.close();
  }
  if (failure) throw failure;
}
