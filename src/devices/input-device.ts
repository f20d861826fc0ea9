import type {
  DeviceInfo,
  DeviceSettings,
  EventBuilder,
  InputSink,
  SettingsResult,
} from "../events/index.js";

/** A light that is left out is off. Compose and Kana need libinput 1.26. */
export interface Leds {
  readonly numLock?: boolean;
  readonly capsLock?: boolean;
  readonly scrollLock?: boolean;
  readonly compose?: boolean;
  readonly kana?: boolean;
}

/** A device as its user sees it. Once it is removed, its methods throw DEVICE_REMOVED. */
export interface Device {
  readonly info: DeviceInfo;
  /** The current value of each setting that the device supports. */
  settings(): DeviceSettings;
  /** Changes the settings given and leaves the rest. One that fails does not stop the others. */
  applySettings(settings: DeviceSettings): SettingsResult;
  setLeds(leds: Leds): void;
}

/** A device as a platform provides it. Without settings or lights, it leaves those methods out. */
export interface InputDevice extends Partial<Device> {
  readonly info: DeviceInfo;
  /** Called once, during `addDevice`. From now until `stop`, events may go to the sink. */
  start<E>(sink: InputSink<E>, builder: EventBuilder<E>): void;
  /** Called once, during `removeDevice`. The host releases whatever is still held. */
  stop(): void;
}

export interface DeviceRefusal {
  readonly node: string | null;
  readonly name: string;
  /** NO_ACCESS if it could not be opened, DEVICE_REFUSED if it cannot be used. */
  readonly code: "NO_ACCESS" | "DEVICE_REFUSED";
  readonly reason: string;
}

/** Where a platform announces its devices. */
export interface DeviceRegistry {
  /** Completes a device's info, and gives it its `id`. */
  describeDevice(
    info: Pick<DeviceInfo, "name" | "capabilities"> & Partial<Omit<DeviceInfo, "id">>,
  ): DeviceInfo;
  /** `time` is that of the "device-added" event, by default the platform's present. */
  addDevice(device: InputDevice, time?: number): void;
  removeDevice(device: InputDevice, time?: number): void;
  refuseDevice(refusal: DeviceRefusal): void;
  /**
   * The device's touches and gestures can no longer be followed, as when events were lost. The host
   * cancels them, and keeps what remains of them from the sink. Keys are still the device's to release.
   */
  interruptDevice(device: InputDevice, how?: { time?: number; eventsLost?: boolean }): void;
  /** Events are not being taken, so from here on several of its motions may come as one. */
  noteMergedMotion(device: InputDevice): void;
  /** The session that the input belongs to has been locked or unlocked. */
  noteLock(locked: boolean): void;
}

export interface DeviceObserver {
  /** Called before the device's first event, so settings applied here govern all of them. */
  deviceAdded?(device: Device): void;
  deviceRemoved?(device: Device): void;
  deviceRefused?(refusal: DeviceRefusal): void;
  /** The kernel dropped some of its events, because they were not read in time. */
  eventsLost?(device: Device): void;
  /** So many events were waiting that its later motions were added together. No distance is lost. */
  motionMerged?(device: Device): void;
  /** Only from a platform that knows, such as the remote one, which gets no input while locked. */
  lockChanged?(locked: boolean): void;
}
