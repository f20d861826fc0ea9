import type { DeviceInfo } from "../../events/index.js";
import { kernelName, messageOf, type UdevProperties } from "../../system/index.js";
import type { Dispatchable, PlatformContext } from "../contract.js";
import { inputAddon, libinput, type MachineOptions, type NativeContext } from "./addon.js";
import { describeDevice } from "./describe.js";
import { LibinputDevice, type DeviceHost } from "./device.js";
import { forwardLog, refusalReason } from "./log-lines.js";
import { isMouse } from "./mouse.js";
import { loadPlugins } from "./plugins.js";
import { HEADER, KERNEL_EVENT, Kind, Notice, PRESS, RecordReader } from "./records.js";
import { describeSettings } from "./settings.js";

/** About five hundred motion events. */
const BATCH_LENGTH = 4096;

const DEFAULT_MOTION_DELAY_MS = 1;

export interface DeviceSource {
  readonly node: string;
  /** udev's properties for the `inputN` device. */
  readonly kernel: UdevProperties;
  /** Absent on a virtual machine. It stays the caller's. */
  readonly fd?: number;
  /** Called once nothing is down that was down when the device was opened. */
  readonly onIdle?: (info: DeviceInfo) => void;
}

/** A device from libinput's accepting it until its removal has been delivered. */
export interface Attachment {
  readonly slot: number;
  readonly address: bigint;
  /** libinput's libevdev for it. */
  readonly evdevAddress: bigint;
  readonly source: DeviceSource;
  readonly inherited: Set<number>;
  group?: { readonly address: bigint; readonly number: number };
  device?: LibinputDevice;
}

function noteIfIdle({ inherited, source, device }: Attachment): void {
  if (inherited.size === 0 && device) source.onIdle?.(device.info);
}

/** A libinput context whose records become devices in the registry and events in their sinks. */
export class LibinputContext implements DeviceHost {
  readonly native: NativeContext;
  /** Set by each call from outside the event path, since any may have armed a timer. */
  called = false;
  private readonly attachments = new Map<number, Attachment>();
  private readonly reader = new RecordReader(new Float64Array(BATCH_LENGTH));
  private readonly seatCounts = new Map<number, number>();
  private lastSlot = 0;
  private lastGroup = 0;
  private delivering = false;
  private deaf = false;

  constructor(
    private readonly platform: Pick<PlatformContext, "options" | "registry" | "report" | "log">,
    readonly now: () => number,
    machine?: MachineOptions,
  ) {
    const { log, report, options } = platform;
    this.native = new (inputAddon().Context)(
      log.isLevelEnabled("debug"),
      report !== undefined,
      machine ??
        1000 * ((options["motion-delay"] as number | undefined) ?? DEFAULT_MOTION_DELAY_MS),
    );
    try {
      this.call(() => loadPlugins(this.native.address, options));
    } catch (error) {
      this.native.close();
      throw error;
    }
  }

  /** The reader stays out until the registry has seen the device, so its settings come first. */
  add(source: DeviceSource): Attachment | { readonly refusal: string } {
    this.native.lock();
    try {
      const slot = ++this.lastSlot;
      const {
        address,
        evdevAddress = 0n,
        log,
      } = this.native.addDevice(slot, source.node, source.fd);
      if (address === undefined) {
        forwardLog(
          log.map(({ text }) => ({ priority: 0, text })),
          this.platform.log,
        );
        return { refusal: refusalReason(log, kernelName(source.kernel)) };
      }
      forwardLog(log, this.platform.log);
      const attachment = { slot, address, evdevAddress, source, inherited: new Set<number>() };
      this.attachments.set(slot, attachment);
      this.flush();
      return attachment;
    } finally {
      this.native.unlock();
    }
  }

  /** libinput ends whatever the device held, and those events are delivered before its removal. */
  remove({ slot }: Attachment): void {
    if (!this.attachments.has(slot)) return;
    this.native.removeDevice(slot);
    this.flush();
  }

  /** For a live context. */
  dispatchable(): Dispatchable {
    const dispatch = (): void => {
      this.dispatch(true);
      // A sink may have closed the input.
      if (!this.deaf) this.native.keepUp();
    };
    return { fd: this.native.fd, dispatch };
  }

  /** Delivers one batch. Returns whether more may be waiting. */
  dispatch(woken = false): boolean {
    if (this.delivering) return false;
    this.delivering = true;
    const { reader } = this;
    const length = this.native.take(reader.values, woken);
    for (reader.start = 0; reader.start < length; reader.start += reader.integer(HEADER.length)) {
      try {
        this.deliver(reader);
      } catch (error) {
        this.platform.log.error(`An event could not be built: ${messageOf(error)}`);
      }
    }
    // The buffer has held keys.
    reader.values.fill(0, 0, length);
    this.delivering = false;
    return length > BATCH_LENGTH / 2;
  }

  flush(): void {
    while (this.dispatch());
  }

  /** Keystrokes that are still queued stay untold. The registry releases what its sink has seen. */
  dropInput(): void {
    this.deaf = true;
  }

  close(): void {
    this.dropInput();
    try {
      // Otherwise a device that keeps sending could keep the flush going.
      this.native.lock();
      for (const attachment of [...this.attachments.values()]) this.remove(attachment);
    } finally {
      this.native.close();
    }
  }

  call<T>(work: () => T): T {
    this.called = true;
    return this.native.call(work);
  }

  toolAddress(slot: number, tool: number): bigint {
    return this.native.toolAddress(slot, tool);
  }

  /** Counted here and not by libinput, which knows nothing of inherited keys. */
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
    else if (!this.deaf) attachment?.device?.deliver(kind, time, reader);
  }

  private handleNotice(kind: number, attachment: Attachment | undefined, time: number): void {
    const { reader, platform } = this;
    if (kind === Notice.log) {
      forwardLog(this.native.takeLog(), platform.log);
    } else if (!attachment) {
      return;
    } else if (kind === Notice.kernelEvent) {
      const id = attachment.device?.id;
      const field = (name: keyof typeof KERNEL_EVENT): number => reader.integer(KERNEL_EVENT[name]);
      if (id !== undefined && !this.deaf)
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
      noteIfIdle(attachment);
    } else if (kind === Notice.deviceAdded) {
      attachment.device = this.call(() => this.createDevice(attachment));
      platform.registry.addDevice(attachment.device, time);
      noteIfIdle(attachment);
    } else {
      this.attachments.delete(attachment.slot);
      if (attachment.device) platform.registry.removeDevice(attachment.device, time);
      this.native.forgetDevice(attachment.slot);
    }
  }

  private createDevice(attachment: Attachment): LibinputDevice {
    const { slot, address, source, inherited } = attachment;
    const groupAddress = libinput.pointer("libinput_device_get_device_group", address);
    const sibling = [...this.attachments.values()].find(
      ({ group }) => group?.address === groupAddress,
    );
    attachment.group = sibling?.group ?? { address: groupAddress, number: ++this.lastGroup };

    const facts = describeDevice(address, attachment.evdevAddress, source.node, source.kernel);
    const target = {
      address,
      isTablet: facts.capabilities.includes("tablet-tool"),
      isMouse: isMouse(facts.capabilities),
      tools: [],
      kept: {},
    };
    const info = this.platform.registry.describeDevice({
      ...facts,
      group: attachment.group.number,
      ...describeSettings(target),
    });
    return new LibinputDevice(info, slot, target, inherited, this);
  }
}
