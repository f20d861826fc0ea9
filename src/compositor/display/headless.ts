// The headless display, whose outputs exist only in memory.
import { VERSION, type ModuleDescription, type ProbeResult } from "../../platform/index.js";
import type { DisplayContext, DisplayPlatform, Monitor, OutputOptions } from "./contract.js";
import { VblankClock } from "./vblank-clock.js";

export const describe = (): ModuleDescription => ({ name: "headless", version: VERSION });

export const addOptions = (): void => undefined;

export const probe = (): ProbeResult => ({ priority: "dummy", reason: "it shows nothing" });

export function create(context: DisplayContext): DisplayPlatform {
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
      present(_frame, shown) {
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
    for (const options of context.outputs) context.add(createMonitor(options), options);
  } catch (error) {
    clock.close();
    throw error;
  }
  return { createMonitor, close: () => clock.close() };
}
