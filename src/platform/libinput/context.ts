import type { DeviceInfo } from "../../events/index.js";
import { kernelName, messageOf, type UdevProperties } from "../../system/index.js";
import type { Dispatchable, PlatformContext } from "../contract.js";
import { inputAddon, libinput, type SimulatedKernelOptions, type NativeContext } from "./addon.js";
import { describeDevice } from "./describe.js";
import { LibinputDevice, type DeviceHost } from "./device.js";
import { forwardLog, refusalReason } from "./log-lines.js";
import { isMouse } from "./mouse-emulation.js";
import { loadPlugins } from "./plugins.js";
import { HEADER, KERNEL_EVENT, Kind, Notice, PRESS, RecordReader } from "./records.js";
import { describeSettings } from "./settings.js";

/** A batch has at most this many doubles, which is about five hundred motion events. */
const BATCH_LENGTH = 4096;

const DEFAULT_MOTION_DELAY_MS = 1;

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
  readonly address: bigint;
  /** The address of libinput's `struct libevdev` for the device. */
  readonly evdevAddress: bigint;
  readonly source: DeviceSource;
  /** The keys and buttons that have been down since before libinput opened the device. */
  readonly inherited: Set<number>;
  group?: { readonly address: bigint; readonly number: number };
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
    this.native = new (inputAddon().Context)(
      log.isLevelEnabled("debug"),
      report !== undefined,
      simulated ??
        1000 * ((options["motion-delay"] as number | undefined) ?? DEFAULT_MOTION_DELAY_MS),
    );
    try {
      this.call(() => loadPlugins(this.native.address, options));
    } catch (error) {
      this.native.close();
      throw error;
    }
  }

  /** Adds a device. The reader thread waits meanwhile, so that settings precede the first event. */
  add(source: DeviceSource): Attachment | { readonly refusal: string } {
    this.native.lock();
    try {
      const nativeId = ++this.lastNativeId;
      const added = this.native.addDevice(nativeId, source.node, source.fd);
      const { address, evdevAddress = 0n, log } = added;
      if (address === undefined) {
        // The caller reports the refusal, so libinput's own lines are only for debugging.
        const debugLines = log.map(({ text }) => ({ priority: 0, text }));
        forwardLog(debugLines, this.platform.log);
        return { refusal: refusalReason(log, kernelName(source.parentProperties)) };
      }
      forwardLog(log, this.platform.log);
      const attachment = { nativeId, address, evdevAddress, source, inherited: new Set<number>() };
      this.attachments.set(nativeId, attachment);
      this.flush();
      return attachment;
    } finally {
      this.native.unlock();
    }
  }

  /** Removes a device. The events that release what it held are delivered before its removal. */
  remove({ nativeId }: Attachment): void {
    if (!this.attachments.has(nativeId)) return;
    this.native.removeDevice(nativeId);
    this.flush();
  }

  /** Returns what the host polls for a live context. */
  dispatchable(): Dispatchable {
    const dispatch = (): void => {
      this.dispatch(true);
      // A sink may have closed the input.
      if (!this.discarding) this.native.endBatch();
    };
    return { fd: this.native.fd, dispatch };
  }

  /** Delivers one batch. Returns whether more may be waiting. */
  dispatch(woken = false): boolean {
    if (this.delivering) return false;
    this.delivering = true;
    const { reader } = this;
    const length = this.native.read(reader.values, woken);
    for (reader.start = 0; reader.start < length; reader.start += reader.integer(HEADER.length)) {
      try {
        this.deliver(reader);
      } catch (error) {
        this.platform.log.error(`An event could not be built: ${messageOf(error)}`);
      }
    }
    // The buffer is wiped, because it may have held a password's keys.
    reader.values.fill(0, 0, length);
    this.delivering = false;
    return length > BATCH_LENGTH / 2;
  }

  /** Delivers every record that is waiting. */
  flush(): void {
    while (this.dispatch());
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
      // Without the lock, a device that keeps sending could keep the flush going for ever.
      this.native.lock();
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

  toolAddress(nativeId: number, tool: number): bigint {
    return this.native.toolAddress(nativeId, tool);
  }

  /** Updates and returns a code's seat count. libinput's own count leaves out inherited keys. */
  count(code: number, pressed: boolean): number {
    const count = Math.max(0, (this.seatCounts.get(code) ?? 0) + (pressed ? 1 : -1));
    if (count === 0) this.seatCounts.delete(code);
    else this.seatCounts.set(code, count);
    return count;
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
    } else if (kind === Notice.deviceAdded) {
      attachment.device = this.call(() => this.createDevice(attachment));
      platform.registry.addDevice(attachment.device, time);
      notifyIfIdle(attachment);
    } else {
      this.attachments.delete(attachment.nativeId);
      if (attachment.device) platform.registry.removeDevice(attachment.device, time);
      this.native.freeDevice(attachment.nativeId);
    }
  }

  private createDevice(attachment: Attachment): LibinputDevice {
    const { nativeId, address, source, inherited } = attachment;
    const groupAddress = libinput.pointer("libinput_device_get_device_group", address);
    const sibling = [...this.attachments.values()].find(
      ({ group }) => group?.address === groupAddress,
    );
    attachment.group = sibling?.group ?? { address: groupAddress, number: ++this.lastGroup };

    const description = describeDevice(
      address,
      attachment.evdevAddress,
      source.node,
      source.parentProperties,
    );
    const target = {
      address,
      isTablet: description.capabilities.includes("tablet-tool"),
      isMouse: isMouse(description.capabilities),
      tools: [],
      stored: {},
    };
    const info = this.platform.registry.describeDevice({
      ...description,
      group: attachment.group.number,
      ...describeSettings(target),
    });
    return new LibinputDevice(info, nativeId, target, inherited, this);
  }
}
