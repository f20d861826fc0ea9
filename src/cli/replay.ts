import { statSync, writeFileSync } from "node:fs";
import path from "node:path";
import type { DeviceInfo } from "../events/index.js";
import { fileProblem, TsinputError } from "../system/index.js";
import { showInput, type OutputFlags } from "./show-input.js";
import { loggerFor } from "./source.js";
import type { SettingFlags } from "./setting-flags.js";

export interface ReplayFlags extends OutputFlags {
  readonly description?: string;
  readonly speed?: number;
  readonly svg?: string;
  readonly device?: string[];
}

const isNamed = ({ node }: DeviceInfo, wanted: string): boolean =>
  path.basename(node ?? "") === path.basename(wanted);

function isSameFile(first: string, second: string): boolean {
  const [a, b] = [first, second].map((file) => statSync(file, { throwIfNoEntry: false }));
  return a !== undefined && a.ino === b?.ino && a.dev === b.dev;
}

export async function replay(
  recording: string,
  flags: ReplayFlags,
  settings: SettingFlags,
): Promise<void> {
  // A view that did not wait would show nothing but its end.
  const { description, speed = flags.view === true ? 1 : undefined, device: wanted, svg } = flags;
  if (svg !== undefined && isSameFile(svg, recording)) {
    throw new TsinputError(
      "INVALID_ARGUMENT",
      `--svg would write over the recording, ${recording}.`,
    );
  }
  const picture = svg === undefined ? undefined : new (await import("../tools/index.js")).Picture();
  await showInput({
    presenter: picture,
    open: { recording, options: { description, speed } },
    flags: picture ? { ...flags, quiet: true } : flags,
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
  if (svg === undefined || !picture) return;
  try {
    writeFileSync(svg, picture.toSvg(path.basename(recording)));
  } catch (error) {
    throw new TsinputError("INVALID_ARGUMENT", `${svg} cannot be written: ${fileProblem(error)}`);
  }
}
