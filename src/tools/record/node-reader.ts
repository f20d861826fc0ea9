import { readSync } from "node:fs";
import type { LeaseObserver } from "../../console/index.js";
import { isOrdinaryKey } from "../../events/index.js";
import {
  DeviceState,
  type DeviceDescription,
  type Frame,
  type RawEvent,
} from "../../recording/index.js";
import {
  ABS,
  codeOf,
  EV,
  monotonicNow,
  SYN,
  watchReadable,
  type FdWatcher,
} from "../../system/index.js";
import { describeNode, readState, useMonotonicClock } from "./evdev-node.js";

/** The size of `struct input_event`. */
const EVENT_BYTES = 24;

interface NodeListener {
  /** Receives complete frames, timed in microseconds on the monotonic clock. */
  onFrames(frames: Frame[]): void;
  /** Called on SYN_DROPPED. */
  onDropped(): void;
  onRemoved(): void;
  onError(error: unknown): void;
}

/**
 * Reads one node's frames without libinput, so that a device which libinput refuses can be
 * recorded too. Across a pause or a loss of events, the frames still add up to the device's state.
 */
export class NodeReader implements LeaseObserver {
  /** | Is undefined until the device has first been activated. */
  description: DeviceDescription | undefined;
  private state = new DeviceState(false);
  private watcher: FdWatcher | undefined;
  private frame: RawEvent[] = [];
  private readonly buffer = Buffer.alloc(1024 * EVENT_BYTES);

  constructor(private readonly listener: NodeListener) {}

  /** The events that take a new device to the state after the frames so far. */
  get stateAsEvents(): RawEvent[] {
    return this.state.changesFrom();
  }

  activated(fd: number): void {
    this.guarded(() => {
      useMonotonicClock(fd);
      const first = this.description === undefined;
      const description = (this.description ??= describeNode(fd));
      // Ordinary keys that are already down are left out, since they may have been typed for
      // another session.
      const events = readState(fd, description)
        .changesFrom()
        .filter(([type, code]) => type !== EV.KEY || !isOrdinaryKey(code));
      const state = new DeviceState(description.axes.has(ABS.MT_SLOT)).apply(events);
      if (first) this.state = state;
      else this.emitChangesTo(state);
      this.watcher = watchReadable(fd, () => this.guarded(() => this.read(fd, description)));
    });
  }

  suspended(): void {
    this.stop();
    this.guarded(() => this.emitChangesTo(this.state.released()));
  }

  removed(): void {
    this.suspended();
    this.listener.onRemoved();
  }

  /** Stops reading. It must be called before the lease is released. */
  stop(): void {
    this.watcher?.close();
    this.watcher = undefined;
    this.frame = [];
  }

  private read(fd: number, description: DeviceDescription): void {
    const { buffer } = this;
    const frames: Frame[] = [];
    const length = readSync(fd, buffer);
    let lost = false;
    for (let offset = 0; offset < length && !lost; offset += EVENT_BYTES) {
      const [type, code] = [buffer.readUInt16LE(offset + 16), buffer.readUInt16LE(offset + 18)];
      lost = type === EV.SYN && code === SYN.DROPPED;
      if (type !== EV.SYN || code !== SYN.REPORT) {
        this.frame.push([type, code, buffer.readInt32LE(offset + 20)]);
        continue;
      }
      frames.push({
        time: buffer.readUIntLE(offset, 6) * 1e6 + buffer.readUInt32LE(offset + 8),
        events: this.frame,
      });
      this.state.apply(this.frame);
      this.frame = [];
    }
    buffer.fill(0, 0, length);
    if (frames.length > 0) this.listener.onFrames(frames);
    if (lost) this.resync(fd, description);
  }

  /** Resynchronises after SYN_DROPPED, by discarding the unread events and reading the state. */
  private resync(fd: number, description: DeviceDescription): void {
    this.frame = [];
    this.guarded(() => {
      while (readSync(fd, this.buffer) > 0);
    });
    this.buffer.fill(0);
    this.listener.onDropped();
    this.emitChangesTo(readState(fd, description));
  }

  private emitChangesTo(state: DeviceState): void {
    const events = state.changesFrom(this.state);
    this.state.apply(events);
    if (events.length > 0) this.listener.onFrames([{ time: monotonicNow(), events }]);
  }

  private guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      // The device has been revoked or unplugged. The console or udev will report which.
      if (codeOf(error) === "ENODEV") this.stop();
      else if (codeOf(error) !== "EAGAIN") this.listener.onError(error);
    }
  }
}
