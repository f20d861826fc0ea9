// What monitor and replay share: opening an input, and showing its events until it ends.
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
import { createEventPipeline, type ConfigFlags } from "./event-pipeline.js";
import { FlagSettings } from "./flag-settings.js";
import { LineOutput, stdoutHasColor } from "./output.js";
import type { SettingFlags } from "./setting-flags.js";

export interface OutputFlags extends LineFlags, Omit<ConfigFlags, "format"> {
  readonly quiet?: boolean;
  readonly verbose?: boolean;
  readonly view?: boolean;
}

interface ShowOptions {
  readonly open: OpenOptions;
  readonly flags: OutputFlags;
  readonly settings: SettingFlags;
  readonly log: Logger;
  /** Presenters in addition to the lines or the view. */
  readonly presenters?: readonly Presenter[];
  /** Makes the result the same on every machine. */
  readonly isolated?: boolean;
  /** Selects the devices to show. The others are read, but neither shown nor configured. */
  readonly shows?: (device: DeviceInfo) => boolean;
  /**
   * Is true if the keyboards are the only way to send Ctrl+C, so they must never be disabled or
   * paused.
   */
  readonly keepsKeyboards?: boolean;
  /** Receives every event, including those of hidden devices. */
  readonly onEvent?: (event: InputEvent) => void;
  readonly onOpen?: (input: Input) => void;
}

/** The most unread output that is buffered while the input cannot be paused. */
const MAX_UNREAD_BYTES = 16 * 1024 * 1024;

function reportFor(presenters: readonly Presenter[]): InputReport | undefined {
  if (!presenters.some((presenter) => "kernelEvent" in presenter)) return undefined;
  return {
    kernelEvent(...event) {
      for (const presenter of presenters) presenter.kernelEvent?.(...event);
    },
  };
}

export async function showInput(options: ShowOptions): Promise<void> {
  const { open, flags, shows, keepsKeyboards = false, isolated = false } = options;
  let input: Input | undefined;
  let failure: Error | undefined;
  const stop = new AbortController();
  const fail = (error?: unknown): void => {
    failure ??= error as Error | undefined;
    stop.abort();
  };
  const onBackPressure = (full: boolean): void => {
    if (!keepsKeyboards) input?.[full ? "pause" : "resume"]();
    else if (process.stdout.writableLength > MAX_UNREAD_BYTES) {
      log.error("Nothing is reading the output.");
      process.exit(1);
    }
  };

  const style = { showKeycodes: flags.showKeycodes === true, color: stdoutHasColor() };
  const view =
    flags.view === true ? new (await import("../tools/index.js")).TerminalView(style) : undefined;
  const isReplay = open.recording !== undefined;
  const lines =
    view || flags.quiet === true
      ? undefined
      : new EventLines(flags, new LineOutput({ onClosed: fail, onBackPressure }, isReplay));
  const presenters: Presenter[] = [view, lines, ...(options.presenters ?? [])].filter(
    (it) => it !== undefined,
  );
  const log = view?.capture(options.log) ?? options.log;
  const settings = new FlagSettings(options.settings, log);
  const hidden = new Set<number>();
  const muted = new Set<number>();

  /** Merges a device's settings. The flags win over the configuration. */
  const wantedFor = (info: DeviceInfo, configured: DeviceSettings = {}): DeviceSettings => {
    if (shows?.(info) === false) return {};
    const wanted = { ...configured, ...settings.wantedFor(info) };
    const mutes =
      keepsKeyboards && wanted.sendEvents === "disabled" && info.capabilities.includes("keyboard");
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
    // The releases that closing synthesises are not shown, since nobody made them.
    if (stop.signal.aborted || input?.closing === true) return;
    for (const presenter of presenters) presenter.handleEvent(event);
  };

  const isShown = (device: number): boolean => !hidden.has(device) && !muted.has(device);

  const pipeline = await createEventPipeline({
    flags,
    isolated,
    log,
    show,
    settings: wantedFor,
    onError: fail,
  });
  const sink: OpenOptions["sink"] = {
    attachInput: pipeline.attachInput?.bind(pipeline),
    keyboardState: pipeline.keyboardState?.bind(pipeline),
    keyState: pipeline.keyState && ((id, codes) => isShown(id) && pipeline.keyState?.(id, codes)),
    handleEvent(event) {
      options.onEvent?.(event);
      if ("info" in event ? !hidden.has(event.device) : isShown(event.device))
        pipeline.handleEvent(event);
    },
  };

  try {
    input = await openInput({
      ...open,
      options: { ...options.settings.platformOptions, ...open.options },
      sink,
      report: reportFor(presenters),
      observer: { deviceAdded, eventsLost, motionMerged, lockChanged },
      onError: fail,
      logger: log,
      signal: stop.signal,
    });
    settings.reportUnused();
    options.onOpen?.(input);
    view?.open();
    await input.closed;
  } catch (error) {
    if (!stop.signal.aborted) throw error;
  } finally {
    await input?.close();
    pipeline.close?.();
    view?.close();
  }
  if (failure) throw failure;
}
