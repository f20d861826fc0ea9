import type { Device } from "../devices/index.js";
import type { DeviceSettings, SettingName } from "../events/index.js";
import type { Logger } from "../system/index.js";
import { kebabCase } from "./config/schema.js";

/** Matches the number of devices whose settings an input remembers. */
const MAX_REMEMBERED = 1024;

/**
 * Applies the configured settings to devices, and restores the default of each one that has been
 * removed.
 */
export class DeviceConfigurator {
  /**
   * The names of the applied settings by stable id, since a replugged device gets its old settings
   * back.
   */
  private readonly applied = new Map<string, readonly SettingName[]>();
  private readonly warned = new Set<string>();

  constructor(private readonly log: Logger) {}

  apply(device: Device, wanted: DeviceSettings): void {
    const { stableId, defaults, name: deviceName } = device.info;
    const previous = this.applied.get(stableId) ?? [];
    const dropped = previous.map((name) => (name === "accelCurves" ? "accelProfile" : name));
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
      const message = `${deviceName}: ${kebabCase(name)} is not applied: ${reason}.`;
      // A rule for all devices names settings that some lack, such as tapping on a mouse, so this
      // is no warning.
      if (/^the device (does not have it|has no settings)/.test(reason)) this.log.debug(message);
      else if (!this.warned.has(message)) {
        if (this.warned.size < MAX_REMEMBERED) this.warned.add(message);
        this.log.warn(message);
      }
    }
  }
}
