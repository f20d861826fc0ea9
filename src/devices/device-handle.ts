import type { DeviceInfo, DeviceSettings, SettingsResult } from "../events/index.js";
import { hideFields, TsinputError } from "../system/index.js";
import type { Device, InputDevice, Leds } from "./input-device.js";

/** The settings and LEDs that were last applied to a device, which are restored when it returns. */
export interface SavedState {
  settings: DeviceSettings;
  leds?: Leds;
}

/** The user's view of a platform's device. It saves what is applied, and outlives the device. */
export class DeviceHandle implements Device {
  readonly info: DeviceInfo;
  private source: InputDevice | undefined;

  constructor(
    source: InputDevice,
    private readonly saved: SavedState,
  ) {
    this.info = source.info;
    this.source = source;
    hideFields(this, "info");
  }

  settings(): DeviceSettings {
    return this.requireSource().settings?.() ?? {};
  }

  applySettings(settings: DeviceSettings): SettingsResult {
    const result = this.requireSource().applySettings?.(settings) ?? {
      applied: [],
      unsupported: Object.keys(settings).map((name) => ({
        name,
        reason: "the device has no settings",
      })),
      invalid: [],
    };
    const savedSettings = this.saved.settings;
    // Curves select the custom profile, so restoring them would undo a later choice of profile.
    if (result.applied.includes("accelProfile") && settings.accelProfile !== "custom")
      delete savedSettings.accelCurves;
    for (const name of result.applied)
      Object.assign(savedSettings, { [name]: structuredClone(settings[name]) });
    return result;
  }

  setLeds(leds: Leds): void {
    this.requireSource().setLeds?.(leds);
    this.saved.leds = { ...leds };
  }

  markRemoved(): void {
    this.source = undefined;
  }

  private requireSource(): InputDevice {
    if (this.source) return this.source;
    throw new TsinputError("DEVICE_REMOVED", `Device ${this.info.id} has been removed.`);
  }
}
