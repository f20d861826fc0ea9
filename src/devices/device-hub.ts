import {
  defaultBuilder,
  type DeviceInfo,
  type EventBuilder,
  type InputSink,
} from "../events/index.js";
import { Delivery } from "./delivery.js";
import { describeDevice } from "./describe-device.js";
import { DeviceHandle, type SavedState } from "./device-handle.js";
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

/** The state of this many devices is saved. The least recently added are evicted first. */
const MAX_SAVED_STATES = 1024;

const isKeyboard = ({ info }: Device): boolean => info.capabilities.includes("keyboard");

interface HubOptions<E> {
  readonly sink: InputSink<E>;
  readonly builder: EventBuilder<E>;
  readonly now: () => number;
  /** Gets what the sink, the builder or an observer throws. */
  readonly onError: (error: unknown) => void;
  /** Gives a device that has not been seen before its first settings. */
  readonly configure?: (device: Device) => void;
  /** Sees every key, even one that the builder drops. */
  readonly onKey?: (code: number, pressed: boolean) => void;
}

interface Attached<E> {
  readonly handle: DeviceHandle;
  readonly tracker: TrackingBuilder<E>;
  /** This is cleared on removal, so that a device that keeps sending reaches nobody. */
  live: boolean;
}

/**
 * Implements the registry that a platform adds its devices to, and connects each to the one sink.
 * It restores a returning device's settings, and releases what a removed device still holds.
 */
export class DeviceHub<E> implements DeviceRegistry {
  readonly delivery: Delivery<E>;
  private readonly builder: EventBuilder<E>;
  private readonly attached = new Map<InputDevice, Attached<E>>();
  private readonly savedStates = new Map<string, SavedState>();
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

  /**
   * Adds an observer, reports the present devices to it, and returns a function that removes it.
   */
  observe(observer: DeviceObserver): () => void {
    this.observers.add(observer);
    if (this.locked) this.guarded(() => observer.lockChanged?.(true));
    for (const device of this.devices) this.guarded(() => observer.deviceAdded?.(device));
    return () => this.observers.delete(observer);
  }

  describeDevice(given: Parameters<DeviceRegistry["describeDevice"]>[0]): DeviceInfo {
    const { stableId: base = given.name } = given;
    const inUse = new Set(this.devices.map(({ info }) => info.stableId));
    let stableId = base;
    for (let suffix = 2; inUse.has(stableId); suffix++) stableId = `${base}#${suffix}`;
    return describeDevice(++this.lastId, { ...given, stableId });
  }

  addDevice(device: InputDevice, time = this.options.now()): void {
    if (this.attached.has(device)) return;
    const { info } = device;
    const known = this.savedStates.has(info.stableId);
    const saved = this.savedStateOf(info.stableId);
    const handle = new DeviceHandle(device, saved);
    const tracker = new TrackingBuilder(this.builder, this.seatCount, this.options.onKey);
    const entry = { handle, tracker, live: true };
    this.attached.set(device, entry);

    this.guarded(() => {
      // Only a new device gets the initial settings. A returning one gets those last applied.
      if (!known) this.options.configure?.(handle);
      else handle.applySettings(saved.settings);
      const leds = saved.leds ?? (isKeyboard(handle) ? this.leds : undefined);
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

  /** Sets the LEDs of every keyboard, and of those that are added later. */
  setLeds(leds: Leds): void {
    this.leds = { ...leds };
    for (const saved of this.savedStates.values()) delete saved.leds;
    for (const device of this.devices.filter(isKeyboard)) this.guarded(() => device.setLeds(leds));
  }

  /** Removes the devices that a platform left behind when it stopped. */
  removeAll(): void {
    for (const device of [...this.attached.keys()]) this.removeDevice(device);
  }

  private readonly seatCount = (...press: Parameters<InputStateTracker["isDown"]>): number =>
    [...this.attached.values()].filter(({ tracker }) => tracker.state.isDown(...press)).length;

  /**
   * Returns a device's saved state, which is new if there is none, and marks it as the most recent.
   */
  private savedStateOf(stableId: string): SavedState {
    const saved = this.savedStates.get(stableId) ?? { settings: {} };
    this.savedStates.delete(stableId);
    this.savedStates.set(stableId, saved);
    for (const oldest of this.savedStates.keys()) {
      if (this.savedStates.size <= MAX_SAVED_STATES) break;
      this.savedStates.delete(oldest);
    }
    return saved;
  }

  /**
   * Makes the sink for one device. It never throws, and drops events once the device is removed.
   */
  private sinkFor(entry: Attached<E>): InputSink<E> {
    const { delivery } = this;
    const { sink } = delivery;
    const initialState = (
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
      keyState: initialState("keyState", "key"),
      pointerState: initialState("pointerState", "pointerButton"),
      keyboardState:
        sink.keyboardState &&
        ((...fields) => entry.live && delivery.call(() => sink.keyboardState?.(...fields))),
    };
  }

  private notify(callback: (observer: DeviceObserver) => void): void {
    for (const observer of [...this.observers]) this.guarded(() => callback(observer));
  }

  private guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.options.onError(error);
    }
  }
}
