import path from "node:path";
import type { DeviceInfo } from "../events/index.js";
import { TsinputError } from "../system/index.js";
import { loggerFor, printEvents, type OutputFlags } from "./print-events.js";
import type { SettingFlags } from "./setting-flags.js";

export interface ReplayFlags extends OutputFlags {
  readonly description?: string;
  readonly speed?: number;
  readonly device?: string[];
}

const isNamed = ({ node }: DeviceInfo, wanted: string): boolean =>
  path.basename(node ?? "") === path.basename(wanted);

export async function replay(
  recording: string,
  flags: ReplayFlags,
  settings: SettingFlags,
): Promise<void> {
  const { description, speed, device: wanted } = flags;
  await printEvents({
    open: { recording, options: { description, speed } },
    flags,
    settings,
    log: loggerFor(flags),
    shows: wanted && ((info) => wanted.some((name) => isNamed(info, name))),
    onOpen({ devices }) {
      const missing = wanted?.find((name) => !devices.some(({ info }) => isNamed(info, name)));
      if (missing === undefined) return;
      const nodes = devices.map(({ info }) => info.node).join(", ");
      throw new TsinputError(
        "INVALID_ARGUMENT",
        `The recording has no ${missing}. It has: ${nodes}.`,
      );
    },
  });
}
