import type { Device } from "../devices/index.js";
import type { DeviceSettings, SettingName } from "../events/index.js";
import type { Logger } from "../system/index.js";
import { dashed } from "./config/schema.js";

/** As many as an input remembers settings for. */
const MAX_REMEMBERED = 1024;

/** Brings devices to the settings that are wanted, and back to their defaults for those that no longer are. */
export class SettingsKeeper {
  /** By stable id, since a device comes back with what it had when it left. */
  private readonly applied = new Map<string, readonly SettingName[]>();
  private readonly warned = new Set<string>();

  constructor(private readonly log: Logger) {}

  apply(device: Device, wanted: DeviceSettings): void {
    const { stableId, defaults, name: deviceName } = device.info;
    const earlier = this.applied.get(stableId) ?? [];
    const dropped = earlier.map((name) => (name === "accelCurves" ? "accelProfile" : name));
    const restored = Object.fromEntries(dropped.map((name) => [name, defaults[name]]));
    const { applied, unsupported, invalid } = device.applySettings({ ...restored, ...wanted });

    this.applied.delete(stableId);
    this.applied.set(
      stableId,
      applied.filter((name) => name in wanted),
    );
    for (const oldest of this.applied.keys()) {
      if (this.applied.size > MAX_REMEMBERED) this.applied.delete(oldest);
      else break;
    }
    for (const { name, reason } of [...unsupported, ...invalid]) {
      const message = `${deviceName}: ${dashed(name)} is not applied: ${reason}.`;
      // That a mouse cannot tap is no news under a rule for every device.
      if (/^the device (does not have it|has no settings)/.test(reason)) this.log.debug(message);
      else if (!this.warned.has(message)) {
        if (this.warned.size < MAX_REMEMBERED) this.warned.add(message);
        this.log.warn(message);
      }
    }
  }
}
