import { existsSync } from "node:fs";
import path from "node:path";
import { codeOf, EV, fileProblem, TsinputError } from "../system/index.js";
import { openBytes } from "./bytes.js";
import type { Contents, FoundDevice } from "./formats/format-reader.js";
import { readRawDump } from "./formats/raw-dump.js";
import { forEachLine, LineError } from "./line.js";
import { dropRepeats } from "./paste/drop-repeats.js";
import { Extractor } from "./paste/extractor.js";
import { inferDevice, lacksSomething } from "./paste/infer-device.js";
import { mendCuts } from "./paste/mend-cuts.js";
import { hasCode, type RecordedDevice, type Recording } from "./recording.js";

interface ReadOptions {
  /**
   * Where a device's state at the start comes from. "header", the default, takes whatever the file
   * says, and "ignore" starts at zero. "explicit" is what older golden files were written with: it takes
   * only the `initial-state` key, no resolution from a comment, and releases nothing at the end of a
   * truncated file.
   */
  readonly initialState?: "header" | "ignore" | "explicit" | undefined;
}
type StateSource = NonNullable<ReadOptions["initialState"]>;

const ASK_FOR_DESCRIPTION = "Name a file that describes it with --description";

const nameOf = (file: string): string => (file === "-" ? "standard input" : file);
const badRecording = (file: string, problem: string): Error =>
  new TsinputError("BAD_RECORDING", `${nameOf(file)}: ${problem}`);

/** Returns what the file has in each format, starting with the one that has the most events. */
async function readContents(file: string): Promise<[Contents, ...Contents[]]> {
  try {
    const { chunks, eventSize } = await openBytes(file);
    if (eventSize !== undefined) return [await readRawDump(chunks, eventSize)];
    const extractor = new Extractor();
    await forEachLine(chunks, (line) => extractor.visit(line));
    return extractor.finish();
  } catch (cause) {
    const code = codeOf(cause);
    if (!(cause instanceof LineError) && code === undefined) throw cause;
    const place = cause instanceof LineError && cause.line !== undefined ? `:${cause.line}` : "";
    const problem =
      (code?.startsWith("Z_") ? "the gzip data is damaged: " : "") + fileProblem(cause);
    throw new TsinputError("BAD_RECORDING", `${nameOf(file)}${place}: ${problem}`, { cause });
  }
}

const isDescribed = ({ description }: FoundDevice): boolean => description.codes.size > 0;
const hasEvents = ({ store }: FoundDevice): boolean => store.log.length > 0;
/** ChromeOS keeps only the ranges of a touchpad's axes. */
const saysAnything = (device: FoundDevice): boolean =>
  isDescribed(device) || device.description.axes.size > 0;

/**
 * Finds a .desc file by dropping extensions: for "pad.scroll.events.gz" it tries
 * "pad.scroll.events.desc", "pad.scroll.desc" and "pad.desc".
 */
function findDescriptionBeside(file: string): string | undefined {
  let stem = file;
  for (let extension = path.extname(stem); extension !== ""; extension = path.extname(stem)) {
    stem = stem.slice(0, -extension.length);
    const names = ["", ".gz", ".xz", ".zst"].map((suffix) => `${stem}.desc${suffix}`);
    const found = names.find((it) => it !== file && existsSync(it));
    if (found !== undefined) return found;
  }
  return undefined;
}

/** Chooses the description with the device's node, or else the only one that has all its codes. */
function chooseDescription(
  { description: { node }, store }: FoundDevice,
  candidates: readonly FoundDevice[],
): FoundDevice | undefined {
  const atNode = candidates.find(({ description }) => node && description.node === node);
  const fitting = candidates.filter(({ description }) =>
    store.log.codes().every(([type, code]) => type === EV.SYN || hasCode(description, type, code)),
  );
  return atNode ?? (fitting.length === 1 ? fitting[0] : undefined);
}

/** Gives events that have no description one that stands elsewhere in the same text. */
function pairWithinText([main, ...others]: [Contents, ...Contents[]]): FoundDevice[] {
  const spare = [main, ...others]
    .flatMap(({ devices }) => devices)
    .filter(
      (device) => saysAnything(device) && (!hasEvents(device) || !main.devices.includes(device)),
    );
  const used = new Set<FoundDevice>();
  const paired = main.devices.map((device) => {
    if (saysAnything(device) || !hasEvents(device)) return device;
    const free = spare.filter(
      (it) => !used.has(it) && !(main.devices.includes(it) && device.description.node),
    );
    const match = free.length === 1 ? free[0] : chooseDescription(device, free);
    if (match) used.add(match);
    return match ? { ...match, store: device.store } : device;
  });
  return paired.filter((device) => !used.has(device));
}

async function describeFrom(
  file: string,
  devices: readonly FoundDevice[],
  source: string,
): Promise<Contents> {
  const [contents] = await readContents(file);
  const candidates = contents.devices.filter(saysAnything);
  if (candidates.length === 0)
    throw badRecording(
      file,
      "the description does not say which events the device sends (evemu's B: lines)",
    );
  if (devices.length > 1 && candidates.length === 1)
    throw badRecording(source, "it has several devices, so one description cannot serve");
  const described = devices.map((device) => {
    const match = candidates.length === 1 ? candidates[0] : chooseDescription(device, candidates);
    if (!match)
      throw badRecording(
        file,
        "it describes several devices, and the events do not show which one sent them",
      );
    return { ...match, description: structuredClone(match.description), store: device.store };
  });
  return { ...contents, devices: described };
}

/** Completes a device's description with as much of its header as `stateSource` asks for. */
function applyHeader(
  { description, headerState = [], commentedResolutions }: FoundDevice,
  stateSource: StateSource,
): void {
  if (stateSource === "explicit") return;
  for (const [code, axis] of description.axes)
    axis.resolution ||= Math.max(0, commentedResolutions?.get(code) ?? 0);
  if (stateSource === "ignore") description.initialState = [];
  else if (description.initialState.length === 0)
    description.initialState = headerState.filter(([type, code]) =>
      hasCode(description, type, code),
    );
}

/** Makes up for whatever a device's description and events lack, and says what was assumed. */
function complete(
  found: FoundDevice,
  stateSource: StateSource,
  file: string,
): { device: RecordedDevice; warnings: string[] } {
  const { description } = found;
  const { log, cuts, warnings } = dropRepeats(found.store);
  const described = isDescribed(found);
  if (!described && log.length === 0)
    throw badRecording(file, "it has no events, and does not say which events the device sends");
  applyHeader(found, stateSource);

  const inferred = !described || (found.abridged === true && lacksSomething(description, log));
  if (inferred) {
    const lack = saysAnything(found)
      ? "describes only part of the device"
      : "does not describe a device";
    const inference = inferDevice(description, log);
    if (inference.kind === "ambiguous" && !described)
      throw badRecording(
        file,
        `it has events but ${lack}. ${inference.missing}. ${ASK_FOR_DESCRIPTION}`,
      );
    const assumed =
      inference.kind === "inferred" ? `to come from ${inference.assumed}` : "to be valid";
    warnings.push(`it ${lack}, so the events are taken ${assumed}. ${ASK_FOR_DESCRIPTION}`);
    if (inference.kind === "inferred" && !described && stateSource === "header")
      description.initialState = inference.state;
  }
  // Events without their description are usually an excerpt, which may start within a touch.
  const allCuts = described ? cuts : new Set([0, ...cuts]);
  if (allCuts.size === 0) return { device: { description, events: log, inferred }, warnings };
  const mended = mendCuts(description, log, allCuts);
  return {
    device: { description, events: mended.events, inferred },
    warnings: [...warnings, ...mended.warnings],
  };
}

/**
 * Reads a recording in any format of docs/recordings.md, which is recognised by its content. "-" is
 * standard input. `descriptionFile` describes the device if the recording has only events. Throws
 * BAD_RECORDING with the file, the line and the cause.
 */
export async function readRecording(
  file: string,
  descriptionFile?: string,
  { initialState = "header" }: ReadOptions = {},
): Promise<Recording> {
  const source = nameOf(file);
  const all = await readContents(file);
  const warnings = all[0].warnings.map((warning) => `${source}: ${warning}`);
  let dmi = all.find((contents) => contents.dmi !== undefined)?.dmi;
  let found = pairWithinText(all);
  let stateSource = initialState;

  const describedIn =
    descriptionFile ?? (found.some(isDescribed) ? undefined : findDescriptionBeside(file));
  if (describedIn !== undefined) {
    const contents = await describeFrom(describedIn, found, file);
    found = contents.devices;
    dmi = contents.dmi ?? dmi;
    warnings.push(...contents.warnings.map((warning) => `${nameOf(describedIn)}: ${warning}`));
    // The state in another file is that of another moment.
    if (stateSource === "header") stateSource = "ignore";
  }

  const devices = found.map((each) => {
    const endsEarly = all[0].cutShort === true || each.store.log.unfinished > 0;
    if (endsEarly && initialState !== "explicit") each.store.cut();
    const { device, warnings: own } = complete(each, stateSource, file);
    const { node, name } = device.description;
    const place = found.length > 1 ? `${source}, ${node ?? name}` : source;
    warnings.push(...own.map((warning) => `${place}: ${warning}`));
    return device;
  });
  return { source, dmi, devices, warnings };
}
