import { existsSync } from "node:fs";
import path from "node:path";
import { codeOf, fileProblem, TsinputError } from "../system/index.js";
import { readText } from "./bytes.js";
import { EvemuReader } from "./formats/evemu.js";
import { EvtestReader } from "./formats/evtest.js";
import type { Contents, FormatReader, FoundDevice } from "./formats/format-reader.js";
import { LibinputRecordReader } from "./formats/libinput-record.js";
import { LIMITS } from "./limits.js";
import { forEachLine, LineError, type Line } from "./line.js";
import { hasCode, type RecordedDevice, type Recording } from "./recording.js";

const READERS = [LibinputRecordReader, EvemuReader, EvtestReader];
const NOT_A_RECORDING = "this is not a recording from `libinput record`, evemu or evtest";

/** Finds the recording among other text, and hands its lines to the reader for its format. */
class Extractor {
  private reader: FormatReader | undefined;
  private foreign: LineError | undefined;
  private readonly warnings: string[] = [];
  private readonly notes: string[] = [];
  private sawDebugEvents = false;

  visit(line: Line): void {
    this.reader ??= this.detect(line);
    let kind;
    try {
      kind = this.reader?.read(line);
    } catch (error) {
      if (line.terminated || !(error instanceof LineError)) throw error;
      this.warnings.push(`the file is cut short in line ${line.number}`);
    }
    if (kind === "data" && line.isLatin1 && /^\s*(N|name|Input device name):/.test(line.text())) {
      this.notes.push(`the name in line ${line.number} is not UTF-8, and is read as Latin-1`);
    }
    // Text may follow a recording, such as a shell's prompt, but must not interrupt it.
    if (kind === "data" && this.foreign) throw this.foreign;
    if (kind === "foreign") {
      this.foreign ??= line.error(
        `this is not part of the recording: ${line.text().trim().slice(0, 60)}`,
      );
    }
  }

  finish(): Contents {
    if (!this.reader) throw this.notARecording();
    const { dmi, devices, warnings } = this.reader.finish();
    const all = [...this.warnings, ...warnings];
    if (all.length === 0 && devices.some(({ events }) => events.unfinished > 0)) {
      all.push("the file is cut short: its last frame has no SYN_REPORT, and is left out");
    }
    return { dmi, devices, warnings: [...this.notes, ...all] };
  }

  private detect(line: Line): FormatReader | undefined {
    const text = line.text();
    if (text.includes("\0")) throw line.error(`a zero byte is no text, so ${NOT_A_RECORDING}`);
    if (line.number > LIMITS.preambleLines) throw this.notARecording();
    this.sawDebugEvents ||= /\b(DEVICE_ADDED|POINTER_MOTION|KEYBOARD_KEY)\b/.test(text);
    const Reader = READERS.find((candidate) => candidate.recognises(text));
    return Reader && new Reader();
  }

  private notARecording(): LineError {
    const hint =
      ". It looks like the output of `libinput debug-events`, which lacks the raw events";
    return new LineError(undefined, NOT_A_RECORDING + (this.sawDebugEvents ? hint : ""));
  }
}

const nameOf = (file: string): string => (file === "-" ? "standard input" : file);

async function readContents(file: string): Promise<Contents> {
  try {
    const extractor = new Extractor();
    await forEachLine(readText(file), (line) => extractor.visit(line));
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

const isDescribed = ({ description }: RecordedDevice): boolean => description.codes.size > 0;

/**
 * Finds a .desc file by dropping extensions: for "pad.scroll.events.gz" it tries
 * "pad.scroll.events.desc", "pad.scroll.desc" and "pad.desc".
 */
function findDescriptionBeside(file: string): string | undefined {
  let stem = file;
  for (let extension = path.extname(stem); extension !== ""; extension = path.extname(stem)) {
    stem = stem.slice(0, -extension.length);
    const found = [`${stem}.desc`, `${stem}.desc.gz`].find((it) => it !== file && existsSync(it));
    if (found !== undefined) return found;
  }
  return undefined;
}

export interface ReadOptions {
  /**
   * Where a device's state at the start comes from. "header", the default, takes whatever the file
   * says, and "ignore" starts at zero. "explicit" takes only the `initial-state` key, and no
   * resolution from a comment, which is what older golden files were written with.
   */
  readonly initialState?: "header" | "ignore" | "explicit" | undefined;
}

/** Completes a device's description with as much of its header as `initialState` asks for. */
function applyHeader(
  { description, events, headerState = [], commentedResolutions }: FoundDevice,
  initialState: NonNullable<ReadOptions["initialState"]>,
): RecordedDevice {
  if (initialState === "explicit") return { description, events };
  for (const [code, axis] of description.axes)
    axis.resolution ||= Math.max(0, commentedResolutions?.get(code) ?? 0);
  if (initialState === "ignore") description.initialState = [];
  else if (description.initialState.length === 0)
    description.initialState = headerState.filter(([type, code]) =>
      hasCode(description, type, code),
    );
  return { description, events };
}

/**
 * Reads a `libinput record`, evemu or evtest file, which is recognised by its content. "-" is
 * standard input. `descriptionFile` describes the device if the recording has only events. Throws
 * BAD_RECORDING with the file, the line and the cause.
 */
export async function readRecording(
  file: string,
  descriptionFile?: string,
  { initialState = "header" }: ReadOptions = {},
): Promise<Recording> {
  const source = nameOf(file);
  const fail = (name: string, problem: string): never => {
    throw new TsinputError("BAD_RECORDING", `${name}: ${problem}`);
  };
  const contents = await readContents(file);
  const warnings = contents.warnings.map((warning) => `${source}: ${warning}`);
  if (descriptionFile === undefined && contents.devices.every(isDescribed))
    return {
      dmi: contents.dmi,
      source,
      warnings,
      devices: contents.devices.map((device) => applyHeader(device, initialState)),
    };

  const [only, ...others] = contents.devices;
  if (!only || others.length > 0) {
    return fail(
      source,
      descriptionFile
        ? "it has several devices, so one description cannot serve"
        : "a device lists no event codes",
    );
  }
  const describedIn =
    descriptionFile ??
    findDescriptionBeside(file) ??
    fail(
      source,
      `it ${only.events.length > 0 ? "has events but " : ""}does not describe a device. Name a file that does with --description`,
    );
  const {
    dmi = contents.dmi,
    devices: [described, ...more],
  } = await readContents(describedIn);
  if (!described || !isDescribed(described)) {
    return fail(
      nameOf(describedIn),
      "the description does not say which events the device sends (evemu's B: lines)",
    );
  }
  if (more.length > 0)
    return fail(nameOf(describedIn), "it describes several devices, and one is needed");
  // The state in another file is that of another moment.
  const state = initialState === "explicit" ? initialState : "ignore";
  return {
    source,
    dmi,
    warnings,
    devices: [applyHeader({ ...described, events: only.events }, state)],
  };
}
