import { release } from "node:os";
import {
  handleTerminalKey,
  keepTextVisible,
  type Console,
  type DeviceLease,
} from "../../console/index.js";
import { isOrdinaryKey, revealsKey } from "../../events/index.js";
import { VERSION } from "../../platform/index.js";
import {
  liveWriter,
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
  KEY,
  listEventDevices,
  messageOf,
  monotonicNow,
  seatOf,
  TsinputError,
  watchEventDevices,
  type Logger,
  type UdevDevice,
} from "../../system/index.js";
import { libinputVersion, osField, outputOf, textOf } from "../machine.js";
import { NodeReader } from "./node-reader.js";

/** The udev properties that libinput reads. */
const UDEV_PROPERTIES = /^(ID_INPUT|LIBINPUT|EVDEV_ABS|MOUSE_|POINTINGSTICK_|WL_)/;

interface RecordOptions {
  /** Already open. */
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
  /** Its place in the file, if it is recorded. */
  index?: number;
}

/** As `libinput record` does: every ordinary key becomes A, so that the typing still replays. */
function masked(event: RawEvent): RawEvent {
  const [type, code, value] = event;
  if (revealsKey(type, code)) return [type, code, KEY.A];
  return type === EV.KEY && isOrdinaryKey(code) ? [type, KEY.A, value] : event;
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

/** Records devices until `stop` is called or the last of them is unplugged. */
export class Recorder {
  frameCount = 0;
  /** Resolves with the failure that ended the recording, if one did. */
  readonly ended: Promise<unknown>;
  private readonly sources = new Map<string, Source>();
  private readonly down = new Set<number>();
  private readonly undo: (() => void)[] = [];
  private writer: RecordingWriter | undefined;
  private origin = 0;
  private settle: (failure: unknown) => void = () => undefined;

  constructor(private readonly options: RecordOptions) {
    this.ended = new Promise((resolve) => (this.settle = resolve));
  }

  /** Returns the devices that are being recorded. */
  async start(): Promise<DeviceDescription[]> {
    const { console, devices, destination, lastSeconds, log } = this.options;
    // These take a while, in which an open device would overflow.
    const header = describeMachine();
    const quirks = devices.map(({ node }) =>
      outputOf("libinput", "quirks", "list", node).split("\n").filter(Boolean),
    );
    this.undo.push(
      keepTextVisible(console, log),
      console.observe({ failed: (error) => this.stop(error) }),
    );
    this.undo.push(
      watchEventDevices(
        (device) => this.onNotice(device),
        () => undefined,
      ),
    );
    await Promise.all(
      [...devices, ...listEventDevices().filter((it) => this.guardsTerminal(it))].map((it) =>
        this.open(it),
      ),
    );

    const descriptions: DeviceDescription[] = [];
    for (const [at, { syspath, node, properties }] of devices.entries()) {
      const source = this.sources.get(syspath);
      if (!source?.reader.description || source.index !== undefined) continue;
      source.index = descriptions.length;
      const udev = Object.fromEntries(
        Object.entries(properties).filter(([key]) => UDEV_PROPERTIES.test(key)),
      );
      const initialState = this.shown(source.reader.stateAsEvents);
      descriptions.push({
        ...source.reader.description,
        node,
        udev,
        quirks: quirks[at] ?? [],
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
    for (const step of this.undo.splice(0)) step();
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

  /** On a VT that has been taken, the keyboards must be read to provide Ctrl+C. */
  private guardsTerminal(device: UdevDevice): boolean {
    const { info } = this.options.console;
    return (
      info?.keyboardOff === true &&
      seatOf(device) === info.seat &&
      device.properties.ID_INPUT_KEYBOARD === "1"
    );
  }

  private onNotice(device: UdevDevice): void {
    if (device.action === "remove") this.sources.get(device.syspath)?.reader.removed();
    else if (this.guardsTerminal(device)) void this.open(device);
  }

  private async open(udev: UdevDevice): Promise<void> {
    if (this.sources.has(udev.syspath)) return;
    const { console, log } = this.options;
    const reader = new NodeReader({
      onFrames: (frames) => this.onFrames(source, frames),
      onLoss: () =>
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
        events: this.shown(events),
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

  private shown(events: readonly RawEvent[]): RawEvent[] {
    return this.options.showKeycodes ? [...events] : events.map(masked);
  }
}
