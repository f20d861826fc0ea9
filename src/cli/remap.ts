// `tsinput remap`: applies the configuration's remapping to any desktop, through uinput.
import { createLogger, defaultConfigFile } from "../system/index.js";
import { remapDevices } from "../tools/remap/index.js";
import { untilSignal } from "./session.js";

export interface RemapFlags {
  readonly config?: string;
  readonly verbose?: boolean;
}

export async function remap(flags: RemapFlags): Promise<void> {
  const log = createLogger(flags.verbose === true ? "info" : undefined);
  process.on("SIGTSTP", () =>
    log.warn("Suspending is refused, since the grabbed devices would be dead. Ctrl+C ends it."),
  );
  await untilSignal((stop) => remapDevices(flags.config ?? defaultConfigFile(), log, stop));
}
