// `tsinput replay`: runs a recording through libinput, and prints, draws or checks the events.
import { statSync, writeFileSync } from "node:fs";
import path from "node:path";
import type { DeviceInfo } from "../events/index.js";
import { fileProblem, printable, TsinputError } from "../system/index.js";
import type { Golden } from "../tools/index.js";
import { usageError } from "./arguments.js";
import { printAll } from "./output.js";
import { showInput, type OutputFlags } from "./show-input.js";
import { loggerFor, recordingOptions, type RecordingFlags } from "./source.js";
import type { SettingFlags } from "./setting-flags.js";

export interface ReplayFlags extends OutputFlags, RecordingFlags {
  readonly speed?: number;
  readonly svg?: string;
  readonly expect?: string;
  readonly update?: boolean;
  readonly device?: string[];
}

const isNamed = ({ node }: DeviceInfo, wanted: string): boolean =>
  path.basename(node ?? "") === path.basename(wanted);

function isSameFile(first: string, second: string): boolean {
  const [a, b] = [first, second].map((file) => statSync(file, { throwIfNoEntry: false }));
  return a !== undefined && a.ino === b?.ino && a.dev === b.dev;
}

async function openGolden(flags: ReplayFlags): Promise<Golden | undefined> {
  const { expect, update, showKeycodes, format } = flags;
  if (expect === undefined) {
    if (update === true) throw usageError("--update needs --expect, which names the file.");
    return undefined;
  }
  if (format === "libinput") throw usageError("A golden file is always in the JSON format.");
  const golden = new (await import("../tools/index.js")).Golden(expect, showKeycodes === true);
  if (update === true) golden.checkReplaceable();
  return golden;
}

async function updateOrCompare(
  golden: Golden,
  { expect = "", update }: ReplayFlags,
): Promise<void> {
  if (update === true) return printAll(`Wrote ${golden.write()} events to ${printable(expect)}.`);
  const difference = golden.compare();
  if (difference === undefined) return;
  await printAll(difference);
  throw new TsinputError(
    "BAD_GOLDEN",
    `The events differ from ${expect}. If they should, --update rewrites it.`,
  );
}

export async function replay(
  recording: string,
  flags: ReplayFlags,
  settings: SettingFlags,
): Promise<void> {
  // The view runs in real time by default, since it would otherwise show only the final state.
  const { description, speed = flags.view === true ? 1 : undefined, device: wanted, svg } = flags;
  const inputs = {
    recording,
    description,
    configuration: flags.config,
    "golden file": flags.expect,
  };
  for (const [what, file] of Object.entries(inputs)) {
    if (svg !== undefined && file && isSameFile(svg, file))
      throw usageError(`--svg would write over the ${what}, ${file}.`);
  }
  const picture = svg === undefined ? undefined : new (await import("../tools/index.js")).Picture();
  const golden = await openGolden(flags);
  const presenters = [picture, golden].filter((it) => it !== undefined);
  const overridden = settings.applyTo === undefined ? wanted : [settings.applyTo];
  await showInput({
    presenters,
    isolated: golden !== undefined,
    open: { recording, options: { ...recordingOptions(flags, overridden), speed } },
    flags: presenters.length > 0 ? { ...flags, quiet: true, format: "json" } : flags,
    settings,
    log: loggerFor(flags),
    shows: wanted && ((info) => wanted.some((name) => isNamed(info, name))),
    onOpen({ devices }) {
      const missing = wanted?.find((name) => !devices.some(({ info }) => isNamed(info, name)));
      if (missing === undefined) return;
      const nodes = devices.map(({ info }) => info.node).join(", ");
      throw usageError(`The recording has no ${missing}. It has: ${nodes}.`);
    },
  });
  try {
    if (svg !== undefined && picture) writeFileSync(svg, picture.toSvg(path.basename(recording)));
  } catch (error) {
    throw usageError(`${svg ?? ""} cannot be written: ${fileProblem(error)}`);
  }
  if (golden) await updateOrCompare(golden, flags);
}
