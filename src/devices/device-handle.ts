import type { DeviceInfo, DeviceSettings, SettingsResult } from "../events/index.js";
import { TsinputError } from "../system/index.js";
import type { Device, InputDevice, Leds } from "./input-device.js";

/** What the user last asked of a device, kept for when it comes back. */
export interface DeviceMemory {
  settings: DeviceSettings;
  leds?: Leds;
}

export class DeviceHandle implements Device {
  readonly info: DeviceInfo;
  #source: InputDevice | undefined;
  readonly #memory: DeviceMemory;

  constructor(source: InputDevice, memory: DeviceMemory) {
    this.info = source.info;
    this.#source = source;
    this.#memory = memory;
  }

  settings(): DeviceSettings {
    return this.#present().settings?.() ?? {};
  }

  applySettings(settings: DeviceSettings): SettingsResult {
    const result = this.#present().applySettings?.(settings) ?? {
      applied: [],
      unsupported: Object.keys(settings).map((name) => ({
        name,
        reason: "the device has no settings",
      })),
      invalid: [],
    };
    const remembered = this.#memory.settings;
    // Curves select the custom profile, so they must not come back over a later choice.
    if (result.applied.includes("accelProfile") && settings.accelProfile !== "custom")
      delete remembered.accelCurves;
    for (const name of result.applied)
      Object.assign(remembered, { [name]: structuredClone(settings[name]) });
    return result;
  }

  setLeds(leds: Leds): void {
    this.#present().setLeds?.(leds);
    this.#memory.leds = { ...leds };
  }

  markRemoved(): void {
    this.#source = undefined;
  }

  #present(): InputDevice {
    if (this.#source) return this.#source;
    throw new TsinputError("DEVICE_REMOVED", `Device ${this.info.id} has been removed.`);
  }
}
