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
  /** Times are those of the monotonic clock. */
  onFrames(frames: Frame[]): void;
  onLoss(): void;
  onRemoved(): void;
  onError(error: unknown): void;
}

/**
 * Reads one node's frames without libinput, so that a device which libinput refuses can be
 * recorded too. Across a pause or a loss of events, the frames still add up to the device's state.
 */
export class NodeReader implements LeaseObserver {
  /** Known once the device has been active. */
  description: DeviceDescription | undefined;
  private state = new DeviceState(false);
  private watcher: FdWatcher | undefined;
  private frame: RawEvent[] = [];
  private readonly buffer = Buffer.alloc(1024 * EVENT_BYTES);

  constructor(private readonly listener: NodeListener) {}

  /** The events that bring a new device to where the frames so far have left this one. */
  get stateAsEvents(): RawEvent[] {
    return this.state.changesFrom();
  }

  activated(fd: number): void {
    this.attempt(() => {
      useMonotonicClock(fd);
      const first = this.description === undefined;
      const description = (this.description ??= describeNode(fd));
      // Keys that are down now were typed before we listened, perhaps for another session.
      const events = readState(fd, description)
        .changesFrom()
        .filter(([type, code]) => type !== EV.KEY || !isOrdinaryKey(code));
      const state = new DeviceState(description.axes.has(ABS.MT_SLOT)).apply(events);
      if (first) this.state = state;
      else this.moveTo(state);
      this.watcher = watchReadable(fd, () => this.attempt(() => this.read(fd, description)));
    });
  }

  suspended(): void {
    this.stop();
    this.attempt(() => this.moveTo(this.state.released()));
  }

  removed(): void {
    this.suspended();
    this.listener.onRemoved();
  }

  /** Must come before the lease is released. */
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
    for (let at = 0; at < length && !lost; at += EVENT_BYTES) {
      const [type, code] = [buffer.readUInt16LE(at + 16), buffer.readUInt16LE(at + 18)];
      lost = type === EV.SYN && code === SYN.DROPPED;
      if (type !== EV.SYN || code !== SYN.REPORT) {
        this.frame.push([type, code, buffer.readInt32LE(at + 20)]);
        continue;
      }
      frames.push({
        time: buffer.readUIntLE(at, 6) * 1e6 + buffer.readUInt32LE(at + 8),
        events: this.frame,
      });
      this.state.apply(this.frame);
      this.frame = [];
    }
    buffer.fill(0, 0, length);
    if (frames.length > 0) this.listener.onFrames(frames);
    if (lost) this.catchUp(fd, description);
  }

  private catchUp(fd: number, description: DeviceDescription): void {
    this.frame = [];
    this.attempt(() => {
      while (readSync(fd, this.buffer) > 0);
    });
    this.buffer.fill(0);
    this.listener.onLoss();
    this.moveTo(readState(fd, description));
  }

  private moveTo(state: DeviceState): void {
    const events = state.changesFrom(this.state);
    this.state.apply(events);
    if (events.length > 0) this.listener.onFrames([{ time: monotonicNow(), events }]);
  }

  private attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      // Revoked or unplugged: the console or udev is about to say which.
      if (codeOf(error) === "ENODEV") this.stop();
      else if (codeOf(error) !== "EAGAIN") this.listener.onError(error);
    }
  }
}
