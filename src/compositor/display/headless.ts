// The headless display, whose outputs exist only in memory.
import type { ProbeResult } from "../../platform/index.js";
import type { OutputOptions } from "../scene/output.js";
import type { DisplayBackend, DisplayHost, Monitor } from "./contract.js";
import { VblankClock } from "./vblank-clock.js";

export const probe = (): ProbeResult => ({ priority: "dummy", reason: "it shows nothing" });

export function open(host: DisplayHost): DisplayBackend {
  const clock = new VblankClock();
  let made = 0;
  const createMonitor = ({
    name,
    width = 1280,
    height = 720,
    refresh = 60,
  }: OutputOptions): Monitor => {
    made++;
    return {
      name: name ?? `HEADLESS-${made}`,
      mode: { width, height },
      refresh,
      active: true,
      present(_frame, _damage, shown) {
        clock.next(this.refresh, shown);
      },
      setMode(mode) {
        Object.assign(this, { mode, refresh: mode.refresh });
        return true;
      },
      // It stays active, so that a screenshot shows the black that a person would see.
      setPower: () => undefined,
    };
  };
  try {
    for (const options of host.wanted) host.add(createMonitor(options), options);
  } catch (error) {
    clock.close();
    throw error;
  }
  return { createMonitor, close: () => clock.close() };
}
