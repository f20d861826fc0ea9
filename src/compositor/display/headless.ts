// The headless display, whose outputs exist only in memory.
import type { ProbeResult } from "../../platform/index.js";
import type { OutputOptions } from "../scene/output.js";
import type { DisplayBackend, DisplayHost, Monitor } from "./contract.js";

export const probe = (): ProbeResult => ({ priority: "dummy", reason: "it shows nothing" });

export function open(host: DisplayHost): DisplayBackend {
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
        const period = 1000 / this.refresh;
        setTimeout(shown, Math.ceil(period - (performance.now() % period)));
      },
      setMode(mode) {
        Object.assign(this, { mode, refresh: mode.refresh });
        return true;
      },
      // It stays active, so that a screenshot shows the black that a person would see.
      setPower: () => undefined,
    };
  };
  for (const options of host.wanted) host.add(createMonitor(options), options);
  return { createMonitor, close: () => undefined };
}
