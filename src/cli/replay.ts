// `tsinput replay`: runs a recording through libinput, and prints, draws, explains or checks the
// events.
import { statSync, writeFileSync } from "node:fs";
import path from "node:path";
import type { Input, Options } from "../platform/index.js";
import { chooseDevices, isDeviceCalled } from "../recording/index.js";
import { createLogger, fileProblem, type Logger } from "../system/index.js";
import type { Presenter } from "../tools/index.js";
import { usageError } from "./arguments.js";
import type { ExpectFlags } from "./expect.js";
import { printAll, printNotice } from "./output.js";
import { showInput, type OutputFlags } from "./show-input.js";
import { loggerFor, recordingOptions, type RecordingFlags } from "./source.js";
import type { SettingFlags } from "./setting-flags.js";

export interface ReplayFlags extends OutputFlags, RecordingFlags, ExpectFlags {
  readonly speed?: number;
  readonly svg?: string;
  readonly expect?: string;
  readonly explain?: boolean;
  readonly device?: string[];
}

/** What takes the place of the printed lines, and the options and the logger that it needs. */
interface Pass {
  readonly presenters: readonly Presenter[];
  readonly options?: Options;
  readonly log: Logger;
  readonly onOpen?: (input: Input) => void;
}

function isSameFile(first: string, second: string): boolean {
  const [a, b] = [first, second].map((file) => statSync(file, { throwIfNoEntry: false }));
  return a !== undefined && a.ino === b?.ino && a.dev === b.dev;
}

function checkFlags(recording: string, flags: ReplayFlags): void {
  const { svg, expect, description, config } = flags;
  const inputs = { recording, description, configuration: config, "golden file": expect };
  for (const [what, file] of Object.entries(inputs)) {
    if (svg !== undefined && file && isSameFile(svg, file))
      throw usageError(`--svg would write over the ${what}, ${file}.`);
  }
  for (const name of ["update", "compare", "tolerance"] as const) {
    if (expect === undefined && flags[name] !== undefined)
      throw usageError(`--${name} needs --expect, which names the file.`);
  }
  if (expect !== undefined && flags.format === "libinput")
    throw usageError("A golden file is always in the JSON format.");
}

function play(
  recording: string,
  flags: ReplayFlags,
  settings: SettingFlags,
  { presenters, options, log, onOpen }: Pass,
): Promise<void> {
  // The view runs in real time by default, since it would otherwise show only the final state.
  const { speed = flags.view === true ? 1 : undefined, device: wanted } = flags;
  const overridden = settings.applyTo === undefined ? wanted : [settings.applyTo];
  return showInput({
    presenters,
    isolated: flags.expect !== undefined,
    open: { recording, options: { ...recordingOptions(flags, overridden), speed, ...options } },
    flags: presenters.length > 0 ? { ...flags, quiet: true, format: "json" } : flags,
    settings,
    log,
    shows: wanted && ((info) => wanted.some((name) => isDeviceCalled(info, name))),
    onOpen(input) {
      onOpen?.(input);
      // This throws if the recording lacks one.
      chooseDevices(input.devices, wanted, ({ info }) => info);
    },
  });
}

export async function replay(
  recording: string,
  flags: ReplayFlags,
  settings: SettingFlags,
): Promise<void> {
  checkFlags(recording, flags);
  const { svg, expect } = flags;
  const playAndDraw = async (pass: Pass): Promise<void> => {
    if (svg === undefined) return play(recording, flags, settings, pass);
    const picture = new (await import("../tools/index.js")).Picture();
    await play(recording, flags, settings, { ...pass, presenters: [picture, ...pass.presenters] });
    try {
      writeFileSync(svg, picture.toSvg(path.basename(recording)));
    } catch (error) {
      throw usageError(`${svg} cannot be written: ${fileProblem(error)}`);
    }
    printNotice(`Wrote ${svg}.`);
  };
  const log = loggerFor(flags);
  if (flags.explain === true) {
    const { Explainer, explanationJson, explanationText } = await import("../tools/index.js");
    const explainer = new Explainer();
    const onOpen = (input: Input): void => explainer.opened(input);
    await playAndDraw({ presenters: [explainer], log: explainer.capture(log), onOpen });
    const format = flags.format === "json" ? explanationJson : explanationText;
    return printAll(format(explainer.explanations()));
  }
  if (expect === undefined) return playAndDraw({ presenters: [], log });
  const { expectGolden } = await import("./expect.js");
  return expectGolden(expect, recording, flags, (golden, options, repeated) =>
    playAndDraw({ presenters: [golden], options, log: repeated ? createLogger("error") : log }),
  );
}
