import type { Device } from "../devices/index.js";
import type { DeviceInfo, DeviceSettings } from "../events/index.js";
import { matchesPattern, TsinputError, type Logger } from "../system/index.js";
import type { SettingFlags } from "./setting-flags.js";

/** Applies the command line's settings to each device, and reports those that had no effect. */
export class FlagSettings {
  /** The reason that each setting was last unsupported. */
  private readonly unused = new Map<string, string>();
  private readonly used = new Set<string>();

  constructor(
    private readonly flags: SettingFlags,
    private readonly log: Logger,
  ) {}

  wantedFor({ name }: DeviceInfo): DeviceSettings {
    const { settings, applyTo, disablePattern } = this.flags;
    const wanted = applyTo === undefined || matchesPattern(applyTo, name) ? { ...settings } : {};
    if (disablePattern !== undefined && matchesPattern(disablePattern, name))
      wanted.sendEvents = "disabled";
    return wanted;
  }

  apply(device: Device, wanted: DeviceSettings): void {
    const { applied, unsupported, invalid } = device.applySettings(wanted);
    for (const name of applied) this.used.add(name);
    for (const { name, reason } of unsupported) this.unused.set(name, reason);
    for (const { name, reason } of invalid) {
      const message = `${this.flags.flagOf.get(name) ?? name}: ${reason}.`;
      if (reason.startsWith("it must be")) throw new TsinputError("INVALID_ARGUMENT", message);
      this.log.warn(`${device.info.name}: ${message}`);
    }
  }

  /**
   * Logs the flags that no device accepted. It warns unless the devices simply lack the feature, as
   * a mouse lacks tapping.
   */
  reportUnused(): void {
    for (const [name, reason] of this.unused) {
      if (this.used.has(name)) continue;
      const level = reason === "the device does not have it" ? "info" : "warn";
      this.log[level](`${this.flags.flagOf.get(name) ?? name} is unsupported: ${reason}.`);
    }
  }
}
