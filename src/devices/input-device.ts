// The interfaces between a platform's devices, the registry and the user. They follow Mir's
// InputDevice, InputDeviceRegistry and Device.
import type {
  DeviceInfo,
  DeviceSettings,
  EventBuilder,
  InputSink,
  SettingsResult,
} from "../events/index.js";

/** The state of a keyboard's LEDs. An LED that is left out is turned off. */
export interface Leds {
  /** Whether the Num Lock LED is lit. */
  readonly numLock?: boolean;
  /** Whether the Caps Lock LED is lit. */
  readonly capsLock?: boolean;
  /** Whether the Scroll Lock LED is lit. */
  readonly scrollLock?: boolean;
  /** Whether the Compose LED is lit. It needs libinput 1.26. */
  readonly compose?: boolean;
  /** Whether the Kana LED is lit. It needs libinput 1.26. */
  readonly kana?: boolean;
}

/**
 * A device as the user of an input sees it. Once it is removed, its methods throw DEVICE_REMOVED.
 */
export interface Device {
  /** The device's identity and capabilities, which stay readable after it is removed. */
  readonly info: DeviceInfo;
  /** Returns the current value of each setting that the device supports. */
  settings(): DeviceSettings;
  /** Changes the given settings and leaves the rest. One that fails does not stop the others. */
  applySettings(settings: DeviceSettings): SettingsResult;
  /** Sets this device's LEDs. They are restored if it is unplugged and comes back. */
  setLeds(leds: Leds): void;
}

/** A device as a platform implements it. One without settings or LEDs omits those methods. */
export interface InputDevice extends Partial<Device> {
  /** The description that {@link DeviceRegistry.describeDevice} returned for this device. */
  readonly info: DeviceInfo;
  /**
   * Called once, during `addDevice`. Until `stop`, the device may send what `builder` makes to
   * `sink`.
   */
  start<E>(sink: InputSink<E>, builder: EventBuilder<E>): void;
  /** Called once, during `removeDevice`. The registry then releases whatever is still held. */
  stop(): void;
  /** Returns the current value of each setting that the device supports. */
  settings?(): DeviceSettings;
  /** Applies the settings that it can, and says of each what became of it. */
  applySettings?(settings: DeviceSettings): SettingsResult;
  /** Lights the given LEDs, and turns the others off. */
  setLeds?(leds: Leds): void;
}

/** A device that a platform found but cannot use. */
export interface DeviceRefusal {
  /** The device node, or null if there is none. */
  readonly node: string | null;
  /** The name that the device gives itself. It is untrusted, so escape it before showing it. */
  readonly name: string;
  /**
   * NO_ACCESS means that the device could not be opened, and DEVICE_REFUSED that it is unusable.
   */
  readonly code: "NO_ACCESS" | "DEVICE_REFUSED";
  /** The cause, as a phrase for the user. */
  readonly reason: string;
}

/**
 * The registry to which a platform reports its devices. Every `time` is in microseconds, and
 * defaults to the platform's current time.
 */
export interface DeviceRegistry {
  /** Completes a device's description with default values, and assigns its `id`. */
  describeDevice(
    info: Pick<DeviceInfo, "name" | "capabilities"> & Partial<Omit<DeviceInfo, "id">>,
  ): DeviceInfo;
  /** Notifies the observers, sends "device-added", and starts the device. */
  addDevice(device: InputDevice, time?: number): void;
  /**
   * Stops the device, releases what it holds, sends "device-removed", and notifies the observers.
   */
  removeDevice(device: InputDevice, time?: number): void;
  /** Notifies the observers of a device that will not be added. */
  refuseDevice(refusal: DeviceRefusal): void;
  /**
   * Cancels the device's touches and gestures, and withholds the rest of their events. Call it when
   * they can no longer be followed, as after SYN_DROPPED. The device must still release its keys.
   */
  interruptDevice(device: InputDevice, options?: { time?: number; eventsLost?: boolean }): void;
  /** Reports that events are not being read, so the device's motions may now be coalesced. */
  noteMergedMotion(device: InputDevice): void;
  /** Reports that the session which the input belongs to has been locked or unlocked. */
  noteLock(locked: boolean): void;
}

/**
 * Receives a call as each device comes and goes. What a method throws goes to the input's
 * `onError`.
 */
export interface DeviceObserver {
  /** Called before the device's first event, so settings applied here govern all of its events. */
  deviceAdded?(device: Device): void;
  /** Called after the device's last event, when its methods already throw DEVICE_REMOVED. */
  deviceRemoved?(device: Device): void;
  /** Called for a device that could not be opened or used. */
  deviceRefused?(refusal: DeviceRefusal): void;
  /**
   * Called when the kernel has dropped some of the device's events because they were read too late.
   */
  eventsLost?(device: Device): void;
  /** Called when so many events are waiting that motions are coalesced. No distance is lost. */
  motionMerged?(device: Device): void;
  /** Called when the session is locked or unlocked, by a platform that knows, such as `remote`. */
  lockChanged?(locked: boolean): void;
}
