import {
  defaultBuilder,
  type DeviceInfo,
  type EventBuilder,
  type InputSink,
} from "../events/index.js";
import { Delivery } from "./delivery.js";
import { describeDevice } from "./describe-device.js";
import { DeviceHandle, type DeviceMemory } from "./device-handle.js";
import { guardBuilder } from "./guarded-builder.js";
import type {
  Device,
  DeviceObserver,
  DeviceRefusal,
  DeviceRegistry,
  InputDevice,
  Leds,
} from "./input-device.js";
import type { InputStateTracker } from "./input-state-tracker.js";
import { TrackingBuilder } from "./tracking-builder.js";

/** How many absent devices' settings are kept. The longest unseen are forgotten first. */
const MAX_REMEMBERED = 1024;

const isKeyboard = ({ info }: Device): boolean => info.capabilities.includes("keyboard");

interface HubOptions<E> {
  readonly sink: InputSink<E>;
  readonly builder: EventBuilder<E>;
  readonly now: () => number;
  /** Gets what the sink, the builder or an observer throws. */
  readonly onError: (error: unknown) => void;
  /** Gives a device that has not been seen before its first settings. */
  readonly configure?: (device: Device) => void;
  /** Sees every key, whatever the builder makes of it. */
  readonly onKey?: (code: number, pressed: boolean) => void;
}

interface Attached<E> {
  readonly handle: DeviceHandle;
  readonly tracker: TrackingBuilder<E>;
  /** This is cleared on removal, so that a device that keeps sending reaches nobody. */
  live: boolean;
}

/** The host's side of the registry: it joins a platform's devices to one sink. */
export class DeviceHub<E> implements DeviceRegistry {
  readonly delivery: Delivery<E>;
  private readonly builder: EventBuilder<E>;
  private readonly attached = new Map<InputDevice, Attached<E>>();
  private readonly memories = new Map<string, DeviceMemory>();
  private readonly observers = new Set<DeviceObserver>();
  private lastId = 0;
  private locked = false;
  private leds: Leds | undefined;

  constructor(private readonly options: HubOptions<E>) {
    this.delivery = new Delivery(options.sink, options.onError);
    this.builder = guardBuilder(options.builder, options.onError);
  }

  get devices(): Device[] {
    return [...this.attached.values()].map(({ handle }) => handle);
  }

  isKeyDown(code: number): boolean {
    return this.seatCount("key", code) > 0;
  }

  /** The observer is first told of the devices already present. */
  observe(observer: DeviceObserver): () => void {
    this.observers.add(observer);
    if (this.locked) this.guarded(() => observer.lockChanged?.(true));
    for (const device of this.devices) this.guarded(() => observer.deviceAdded?.(device));
    return () => this.observers.delete(observer);
  }

  describeDevice(given: Parameters<DeviceRegistry["describeDevice"]>[0]): DeviceInfo {
    const { stableId: base = given.name } = given;
    const taken = new Set(this.devices.map(({ info }) => info.stableId));
    let stableId = base;
    for (let twin = 2; taken.has(stableId); twin++) stableId = `${base}#${twin}`;
    return describeDevice(++this.lastId, { ...given, stableId });
  }

  addDevice(device: InputDevice, time = this.options.now()): void {
    if (this.attached.has(device)) return;
    const { info } = device;
    const known = this.memories.has(info.stableId);
    const memory = this.recall(info.stableId);
    const handle = new DeviceHandle(device, memory);
    const tracker = new TrackingBuilder(this.builder, this.seatCount, this.options.onKey);
    const entry = { handle, tracker, live: true };
    this.attached.set(device, entry);

    this.guarded(() => {
      // Only the first time: from then on, what was last applied is what comes back.
      if (!known) this.options.configure?.(handle);
      else handle.applySettings(memory.settings);
      const leds = memory.leds ?? (isKeyboard(handle) ? this.leds : undefined);
      if (leds) handle.setLeds(leds);
    });
    this.notify((observer) => observer.deviceAdded?.(handle));
    this.delivery.send(this.builder.deviceAdded(info.id, time, info));
    this.guarded(() => device.start(this.sinkFor(entry), tracker.builder));
  }

  removeDevice(device: InputDevice, time = this.options.now()): void {
    const entry = this.attached.get(device);
    if (!entry) return;
    this.guarded(() => device.stop());
    entry.live = false;
    entry.handle.markRemoved();
    this.attached.delete(device);
    for (const event of entry.tracker.releaseAll(time)) this.delivery.send(event);
    this.delivery.send(this.builder.deviceRemoved(device.info.id, time, device.info));
    this.notify((observer) => observer.deviceRemoved?.(entry.handle));
  }

  refuseDevice(refusal: DeviceRefusal): void {
    this.notify((observer) => observer.deviceRefused?.(refusal));
  }

  interruptDevice(
    device: InputDevice,
    { time = this.options.now(), eventsLost = false } = {},
  ): void {
    const entry = this.attached.get(device);
    if (!entry) return;
    for (const event of entry.tracker.cancelAll(time)) this.delivery.send(event);
    if (eventsLost) this.notify((observer) => observer.eventsLost?.(entry.handle));
  }

  noteMergedMotion(device: InputDevice): void {
    const entry = this.attached.get(device);
    if (entry) this.notify((observer) => observer.motionMerged?.(entry.handle));
  }

  noteLock(locked: boolean): void {
    this.locked = locked;
    this.notify((observer) => observer.lockChanged?.(locked));
  }

  /** Sets the lights of every keyboard, and of those that come later. */
  setLeds(leds: Leds): void {
    this.leds = { ...leds };
    for (const memory of this.memories.values()) delete memory.leds;
    for (const device of this.devices.filter(isKeyboard)) this.guarded(() => device.setLeds(leds));
  }

  /** For a platform that stopped without removing its devices. */
  removeAll(): void {
    for (const device of [...this.attached.keys()]) this.removeDevice(device);
  }

  private readonly seatCount = (...press: Parameters<InputStateTracker["isDown"]>): number =>
    [...this.attached.values()].filter(({ tracker }) => tracker.state.isDown(...press)).length;

  private recall(stableId: string): DeviceMemory {
    const memory = this.memories.get(stableId) ?? { settings: {} };
    this.memories.delete(stableId);
    this.memories.set(stableId, memory);
    for (const oldest of this.memories.keys()) {
      if (this.memories.size <= MAX_REMEMBERED) break;
      this.memories.delete(oldest);
    }
    return memory;
  }

  /** The sink as one device sees it: it never throws, and is deaf once the device is removed. */
  private sinkFor(entry: Attached<E>): InputSink<E> {
    const { delivery } = this;
    const { sink } = delivery;
    const state = (
      method: "keyState" | "pointerState",
      kind: "key" | "pointerButton",
    ): InputSink<E>["keyState"] =>
      sink[method] &&
      ((device, codes) => {
        for (const code of codes)
          entry.tracker.state.track(defaultBuilder[kind](entry.handle.info.id, 0, code, true, 1));
        delivery.call(() => sink[method]?.(device, codes));
      });
    return {
      handleEvent(event) {
        if (entry.live) delivery.send(event);
      },
      boundingRectangle: sink.boundingRectangle?.bind(sink),
      outputInfo: sink.outputInfo?.bind(sink),
      keyState: state("keyState", "key"),
      pointerState: state("pointerState", "pointerButton"),
      keyboardState:
        sink.keyboardState &&
        ((...fields) => entry.live && delivery.call(() => sink.keyboardState?.(...fields))),
    };
  }

  private notify(tell: (observer: DeviceObserver) => void): void {
    for (const observer of [...this.observers]) this.guarded(() => tell(observer));
  }

  private guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.options.onError(error);
    }
  }
}
