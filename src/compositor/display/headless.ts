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
    const period = 1000 / refresh;
    made++;
    return {
      name: name ?? `HEADLESS-${made}`,
      mode: { width, height },
      refresh,
      active: true,
      present: (_frame, _damage, shown) =>
        setTimeout(shown, Math.ceil(period - (performance.now() % period))),
    };
  };
  for (const options of host.wanted) host.add(createMonitor(options), options);
  return { createMonitor, close: () => undefined };
}
