import type { DeviceInfo } from "../../events/index.js";
import {
  kernelName,
  messageOf,
  RUNS_ON_LIBUV,
  type FdWatcher,
  type UdevProperties,
} from "../../system/index.js";
import { setWatcherFactory } from "../common/watchers.js";
import type { Dispatchable, PlatformContext } from "../contract.js";
import { inputAddon, libinput, type SimulatedKernelOptions, type NativeContext } from "./addon.js";
import { describeDevice } from "./describe.js";
import { LibinputDevice, type DeviceHost } from "./device.js";
import { forwardLog, refusalReason } from "./log-lines.js";
import { loadPlugins } from "./plugins.js";
import { HEADER, KERNEL_EVENT, Kind, Notice, PRESS, RecordReader } from "./records.js";
import { createTarget } from "./setting.js";
import { describeSettings } from "./settings.js";

/** A batch has at most this many doubles, which is about five hundred motion events. */
const BATCH_LENGTH = 4096;

/** What is needed to add a device to libinput. */
export interface DeviceSource {
  readonly node: string;
  /** The udev properties of the parent `inputN` device. */
  readonly parentProperties: UdevProperties;
  /** The device's fd, which stays the caller's. A simulated device has none. */
  readonly fd?: number;
  /** Called once every key that was down when the device was opened has been released. */
  readonly onIdle?: (info: DeviceInfo) => void;
}

/** The state of a device, from when libinput accepts it until its removal has been delivered. */
export interface Attachment {
  readonly nativeId: number;
  readonly source: DeviceSource;
  /** The keys and buttons that have been down since before libinput opened the device. */
  readonly inherited: Set<number>;
  device?: LibinputDevice;
}

function notifyIfIdle({ inherited, source, device }: Attachment): void {
  if (inherited.size === 0 && device) source.onIdle?.(device.info);
}

/** A libinput context whose records become devices in the registry and events in their sinks. */
export class LibinputContext implements DeviceHost {
  readonly native: NativeContext;
  /**
   * Each call from outside the event path sets this, because any of them may have armed a timer.
   */
  needsDispatch = false;
  private readonly attachments = new Map<number, Attachment>();
  private readonly reader = new RecordReader(new Float64Array(BATCH_LENGTH));
  private readonly seatCounts = new Map<number, number>();
  /** The devices whose events wait until the outermost `pause` ends. */
  private readonly held = new Set<number>();
  /** How many microseconds the reader thread may hold fast motion. */
  private readonly motionDelay: number;
  private pauses = 0;
  private lastNativeId = 0;
  private lastGroup = 0;
  private delivering = false;
  private discarding = false;

  constructor(
    private readonly platform: Pick<PlatformContext, "options" | "registry" | "report" | "log">,
    readonly now: () => number,
    simulated?: SimulatedKernelOptions,
  ) {
    const { log, report, options } = platform;
    this.motionDelay = 1000 * Number(options["motion-delay"] ?? 0);
    this.native = new (inputAddon().Context)(
      log.isLevelEnabled("debug"),
      report !== undefined,
      simulated ?? this.motionDelay,
    );
    try {
      this.call(() => loadPlugins(this.native.address, options, simulated !== undefined));
    } catch (error) {
      this.native.close();
      throw error;
    }
  }

  /** Adds a device. Its events wait until it has been announced, so that settings precede them. */
  add(source: DeviceSource): Attachment | { readonly refusal: string } {
    const nativeId = ++this.lastNativeId;
    const { accepted, log } = this.native.addDevice(nativeId, source.node, source.fd);
    if (!accepted) {
      // The caller reports the refusal, so libinput's own lines are only for debugging.
      const debugLines = log.map(({ text }) => ({ priority: 0, text }));
      forwardLog(debugLines, this.platform.log);
      return { refusal: refusalReason(log, kernelName(source.parentProperties)) };
    }
    const attachment: Attachment = { nativeId, source, inherited: new Set<number>() };
    this.attachments.set(nativeId, attachment);
    forwardLog(log, this.platform.log);
    this.flush(() => attachment.device !== undefined);
    return attachment;
  }

  /** Removes a device. The events that release what it held are delivered before its removal. */
  remove({ nativeId }: Attachment): void {
    if (!this.attachments.has(nativeId)) return;
    this.native.removeDevice(nativeId);
    this.flush(() => !this.attachments.has(nativeId));
  }

  /**
   * Until `resume`, holds each device that is added or configured, so that all changes take effect
   * between two of its events. libinput goes on reading the others. Calls nest.
   */
  pause(): void {
    this.pauses++;
  }

  resume(): void {
    if (--this.pauses > 0) return;
    const held = [...this.held];
    this.held.clear();
    for (const nativeId of this.discarding ? [] : held) this.release(nativeId);
  }

  /** Returns what the host polls for a live context. */
  dispatchable(): Dispatchable {
    const dispatchable = { fd: this.native.fd, dispatch: () => void this.dispatch() };
    // Motion can be delayed only if the reader thread reads all of it.
    if (this.motionDelay === 0 && RUNS_ON_LIBUV)
      setWatcherFactory(dispatchable, (afterBatch) => this.createLoopReader(afterBatch));
    return dispatchable;
  }

  /** Delivers one batch. Returns whether more may be waiting. */
  dispatch(): boolean {
    if (this.delivering) return false;
    const length = this.native.read(this.reader.values);
    this.deliverBatch(length);
    // The buffer is wiped, because it may have held a password's keys.
    this.reader.values.fill(0, 0, length);
    return length > BATCH_LENGTH / 2;
  }

  /**
   * Delivers every record that is waiting, or stops once `done`. Live input needs that, because a
   * fast device and a slow sink could keep this going for ever.
   */
  flush(done?: () => boolean): void {
    while (this.dispatch() && done?.() !== true);
  }

  /**
   * Discards all input from now on, also what is queued. The registry releases what the sink has
   * seen.
   */
  discardInput(): void {
    this.discarding = true;
  }

  close(): void {
    this.discardInput();
    try {
      for (const attachment of [...this.attachments.values()]) this.remove(attachment);
    } finally {
      this.native.close();
    }
  }

  /** Runs `work`, which may call libinput through FFI. */
  call<T>(work: () => T): T {
    this.needsDispatch = true;
    return this.native.call(work);
  }

  holdIfPaused(nativeId: number): void {
    if (this.pauses === 0) return;
    this.held.add(nativeId);
    this.native.holdDevice(nativeId);
  }

  /** Makes `disabled-on-external-mouse` ignore disabled mice, which libinput often counts. */
  updateExternalMice(): void {
    const devices = this.devices();
    const mice = devices.filter((it) => it.isExternalMouse);
    const allDisabled = mice.length > 0 && mice.every((it) => it.disabled);
    for (const device of devices) device.ignoreExternalMice(allDisabled);
  }

  /** Updates and returns a code's seat count. libinput's own count leaves out inherited keys. */
  updateSeatCount(code: number, pressed: boolean): number {
    const count = Math.max(0, (this.seatCounts.get(code) ?? 0) + (pressed ? 1 : -1));
    if (count === 0) this.seatCounts.delete(code);
    else this.seatCounts.set(code, count);
    return count;
  }

  private devices(): LibinputDevice[] {
    return [...this.attachments.values()].flatMap(({ device }) => device ?? []);
  }

  /** Lets libinput have a held device's events, now or when the pause ends. */
  private release(nativeId: number): void {
    if (this.pauses > 0) this.held.add(nativeId);
    else this.attachments.get(nativeId)?.device?.release();
  }

  private createLoopReader(afterBatch: () => void): FdWatcher {
    const { native } = this;
    native.createLoopReader(this.reader.values, (length) => {
      this.deliverBatch(length);
      afterBatch();
    });
    let closed = false;
    const watch = (readable: boolean): void => {
      if (!closed) native.readOnLoop(readable);
    };
    const close = (): void => {
      watch(false);
      closed = true;
    };
    return { watch, close };
  }

  private deliverBatch(length: number): void {
    const { reader } = this;
    this.delivering = true;
    for (reader.start = 0; reader.start < length; reader.start += reader.integer(HEADER.length)) {
      try {
        this.deliver(reader);
      } catch (error) {
        this.platform.log.error(`An event could not be built: ${messageOf(error)}`);
      }
    }
    this.delivering = false;
  }

  private deliver(reader: RecordReader): void {
    const kind = reader.integer(HEADER.kind);
    const time = reader.number(HEADER.time);
    const attachment = this.attachments.get(reader.integer(HEADER.device));
    if (kind < Kind.KEY) this.handleNotice(kind, attachment, time);
    else if (!this.discarding) attachment?.device?.deliver(kind, time, reader);
  }

  private handleNotice(kind: number, attachment: Attachment | undefined, time: number): void {
    const { reader, platform } = this;
    if (kind === Notice.log) {
      forwardLog(this.native.readLog(), platform.log);
    } else if (!attachment) {
      return;
    } else if (kind === Notice.kernelEvent) {
      const id = attachment.device?.id;
      const field = (name: keyof typeof KERNEL_EVENT): number => reader.integer(KERNEL_EVENT[name]);
      if (id !== undefined && !this.discarding)
        platform.report?.kernelEvent(id, time, field("type"), field("code"), field("value"));
    } else if (kind === Notice.eventsLost || kind === Notice.interrupted) {
      const eventsLost = kind === Notice.eventsLost;
      if (attachment.device)
        platform.registry.interruptDevice(attachment.device, { time, eventsLost });
    } else if (kind === Notice.motionMerged) {
      if (attachment.device) platform.registry.noteMergedMotion(attachment.device);
    } else if (kind === Notice.inheritedKeyDown) {
      attachment.inherited.add(reader.integer(PRESS.code));
    } else if (kind === Notice.inheritedKeyUp) {
      const code = reader.integer(PRESS.code);
      attachment.inherited.delete(code);
      attachment.device?.releaseInherited(code, time);
      notifyIfIdle(attachment);
    } else if (kind === Notice.reopened) {
      attachment.device?.releaseButtons(time);
      this.release(attachment.nativeId);
    } else if (kind === Notice.deviceAdded) {
      this.announce(attachment, time);
    } else {
      this.attachments.delete(attachment.nativeId);
      if (attachment.device) platform.registry.removeDevice(attachment.device, time);
      this.native.freeDevice(attachment.nativeId);
      this.updateExternalMice();
    }
  }

  private announce(attachment: Attachment, time: number): void {
    try {
      attachment.device = this.call(() => this.createDevice(attachment));
      this.platform.registry.addDevice(attachment.device, time);
      this.updateExternalMice();
    } finally {
      this.release(attachment.nativeId);
    }
    notifyIfIdle(attachment);
  }

  private createDevice(attachment: Attachment): LibinputDevice {
    const { nativeId, source, inherited } = attachment;
    const state = this.native.deviceState(nativeId);
    const groupOf = (id: number): bigint =>
      libinput.pointer("libinput_device_get_device_group", this.native.deviceState(id).address);
    const group = groupOf(nativeId);
    const sibling = [...this.attachments.values()].find(
      (it) => it.device && groupOf(it.nativeId) === group,
    );
    const description = describeDevice(
      state.address,
      state.evdevAddress,
      source.node,
      source.parentProperties,
    );
    const target = createTarget(state, description.capabilities);
    const info = this.platform.registry.describeDevice({
      ...description,
      group: sibling?.device?.info.group ?? ++this.lastGroup,
      ...describeSettings(target),
    });
    return new LibinputDevice(info, nativeId, target, inherited, this);
  }
}
