import { release } from "node:os";
import {
  handleTerminalKey,
  keepTextVisible,
  type Console,
  type DeviceLease,
} from "../../console/index.js";
import { VERSION } from "../../platform/index.js";
import {
  liveWriter,
  maskEvent,
  TailWriter,
  type Destination,
  type DeviceDescription,
  type Frame,
  type Header,
  type RawEvent,
  type RecordingWriter,
} from "../../recording/index.js";
import {
  EV,
  listEventDevices,
  messageOf,
  monotonicNow,
  seatOf,
  TsinputError,
  watchEventDevices,
  type Logger,
  type UdevDevice,
} from "../../system/index.js";
import { libinputVersion, osField, textOf } from "../host-info.js";
import { quirksOfLiveDevices } from "../quirks/list.js";
import { NodeReader } from "./node-reader.js";

/** The udev properties that libinput reads. */
const UDEV_PROPERTIES = /^(ID_INPUT|LIBINPUT|EVDEV_ABS|MOUSE_|POINTINGSTICK_|WL_)/;

interface RecordOptions {
  /** A console that is already open. */
  readonly console: Console;
  readonly devices: readonly UdevDevice[];
  readonly destination: Destination;
  readonly showKeycodes: boolean;
  readonly lastSeconds: number | undefined;
  readonly log: Logger;
}

interface Source {
  readonly udev: UdevDevice;
  readonly reader: NodeReader;
  lease?: DeviceLease;
  /** The device's index in the file, or undefined for a keyboard that is read only for Ctrl+C. */
  index?: number;
}

function describeMachine(): Header {
  return {
    recorder: `tsinput ${VERSION}`,
    libinput: libinputVersion() ?? "unknown",
    os: `${osField("ID")}:${osField("VERSION_ID")}`,
    kernel: release(),
    dmi: textOf("/sys/class/dmi/id/modalias") || "unknown",
  };
}

/** Returns each device's quirks as NAME=VALUE. A failure here must not cost the recording. */
async function quirksOf(devices: readonly UdevDevice[], log: Logger): Promise<string[][]> {
  try {
    return (await quirksOfLiveDevices(devices)).map(({ quirks }) =>
      quirks.filter(({ overridden }) => !overridden).map(({ name, value }) => `${name}=${value}`),
    );
  } catch (error) {
    log.warn(`The recording has no quirks. ${messageOf(error)}`);
    return [];
  }
}

/** Records devices until `stop` is called or the last of them is unplugged. */
export class Recorder {
  frameCount = 0;
  /** Resolves with the failure that ended the recording, if one did. */
  readonly ended: Promise<unknown>;
  private readonly sources = new Map<string, Source>();
  private readonly down = new Set<number>();
  private readonly cleanups: (() => void)[] = [];
  private writer: RecordingWriter | undefined;
  private origin = 0;
  private settle: (failure: unknown) => void = () => undefined;

  constructor(private readonly options: RecordOptions) {
    this.ended = new Promise((resolve) => (this.settle = resolve));
  }

  /** Opens the devices and starts the file. Returns the devices that are being recorded. */
  async start(): Promise<DeviceDescription[]> {
    const { console, devices, destination, lastSeconds, log } = this.options;
    // These are read before the devices are opened, whose buffers could overflow in the time that
    // they take.
    const header = describeMachine();
    const quirks = await quirksOf(devices, log);
    this.cleanups.push(
      keepTextVisible(console, log),
      console.observe({ failed: (error) => this.stop(error) }),
    );
    this.cleanups.push(
      watchEventDevices(
        (device) => this.onUdevEvent(device),
        () => undefined,
      ),
    );
    await Promise.all(
      [...devices, ...listEventDevices().filter((it) => this.providesTerminalKeys(it))].map((it) =>
        this.open(it),
      ),
    );

    const descriptions: DeviceDescription[] = [];
    for (const [index, { syspath, node, properties }] of devices.entries()) {
      const source = this.sources.get(syspath);
      if (!source?.reader.description || source.index !== undefined) continue;
      source.index = descriptions.length;
      const udev = Object.fromEntries(
        Object.entries(properties).filter(([key]) => UDEV_PROPERTIES.test(key)),
      );
      const initialState = this.maskKeys(source.reader.stateAsEvents);
      descriptions.push({
        ...source.reader.description,
        node,
        udev,
        virtual: syspath.startsWith("/sys/devices/virtual/input/"),
        quirks: quirks[index] ?? [],
        initialState,
      });
    }
    if (descriptions.length === 0)
      throw new TsinputError(
        "NO_DEVICES",
        "No device can be read. Is this session the active one?",
      );

    this.origin = monotonicNow();
    this.writer =
      lastSeconds === undefined
        ? liveWriter(destination, header, descriptions)
        : new TailWriter(destination, header, descriptions, lastSeconds * 1e6, (error) =>
            this.stop(error),
          );
    return descriptions;
  }

  stop(failure?: unknown): void {
    for (const step of this.cleanups.splice(0)) step();
    for (const { reader, lease } of this.sources.values()) {
      reader.stop();
      lease?.release();
    }
    this.sources.clear();
    const { writer } = this;
    this.writer = undefined;
    try {
      writer?.close();
      this.settle(failure);
    } catch (error) {
      this.settle(failure ?? error);
    }
  }

  /**
   * Returns whether a keyboard must be read to provide Ctrl+C, because the VT's own keyboard
   * handling is off.
   */
  private providesTerminalKeys(device: UdevDevice): boolean {
    const { info } = this.options.console;
    return (
      info?.keyboardOff === true &&
      seatOf(device) === info.seat &&
      device.properties.ID_INPUT_KEYBOARD === "1"
    );
  }

  private onUdevEvent(device: UdevDevice): void {
    if (device.action === "remove") this.sources.get(device.syspath)?.reader.removed();
    else if (this.providesTerminalKeys(device)) void this.open(device);
  }

  private async open(udev: UdevDevice): Promise<void> {
    if (this.sources.has(udev.syspath)) return;
    const { console, log } = this.options;
    const reader = new NodeReader({
      onFrames: (frames) => this.onFrames(source, frames),
      onDropped: () =>
        log.warn(
          `${udev.node}: the kernel dropped events. The recording jumps to the state after them.`,
        ),
      onRemoved: () => this.onRemoved(source),
      onError: (error) => this.stop(error),
    });
    const source: Source = { udev, reader };
    this.sources.set(udev.syspath, source);
    try {
      source.lease = await console.acquireDevice(udev.major, udev.minor, reader);
      if (this.sources.get(udev.syspath) === source) return;
      reader.stop();
      source.lease.release();
    } catch (error) {
      this.sources.delete(udev.syspath);
      log.warn(`${udev.node} cannot be opened: ${messageOf(error)}`);
    }
  }

  private onFrames({ index }: Source, frames: Frame[]): void {
    const { console, log } = this.options;
    for (const [type, code, value] of frames.flatMap(({ events }) => events)) {
      if (type !== EV.KEY) continue;
      this.down[value === 0 ? "delete" : "add"](code);
      if (value === 1) handleTerminalKey(console, code, (it) => this.down.has(it), log);
    }
    if (index === undefined) return;
    this.frameCount += frames.length;
    this.writer?.write(
      index,
      frames.map(({ time, events }) => ({
        time: Math.max(0, time - this.origin),
        events: this.maskKeys(events),
      })),
    );
  }

  private onRemoved({ udev, lease, index }: Source): void {
    lease?.release();
    this.sources.delete(udev.syspath);
    if (index === undefined) return;
    this.options.log.warn(`${udev.node} was unplugged.`);
    if ([...this.sources.values()].every((source) => source.index === undefined)) this.stop();
  }

  private maskKeys(events: readonly RawEvent[]): RawEvent[] {
    return this.options.showKeycodes ? [...events] : events.map(maskEvent);
  }
}
