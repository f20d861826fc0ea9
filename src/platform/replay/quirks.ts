// Composes the quirks that libinput reads after its own in a replay: those of the recording, and
// then the user's. libinput's "Device quirks" documentation describes the format.
import { existsSync, readdirSync } from "node:fs";
import path from "node:path";
import { emptyDescription } from "../../recording/index.js";
import { fileProblem, readSmallText, TsinputError } from "../../system/index.js";
import { inputAddon, type QuirksPaths, type SimulatedKernelOptions } from "../libinput/addon.js";
import type { ReplayedDescription } from "./overrides.js";
import { otherSpelling } from "./quirk-spellings.js";
import { NO_DMI } from "./constants.js";
import { applyUdevRules } from "./udev-rules.js";

/** Sections in the format of a quirks file, and where they come from. */
export interface QuirksText {
  readonly source: string;
  readonly text: string;
  readonly isFile?: boolean;
}

type Warn = (message: string) => void;

export const MAX_QUIRKS_BYTES = 1024 * 1024;
const QUIRK = /^(Model|Attr)\w+=[\w.:;+-]{1,400}$/;
/** Maps udev's tags to the values of MatchUdevType, with the more specific first. */
const UDEV_TYPES = {
  TOUCHPAD: "touchpad",
  TABLET_PAD: "tablet-pad",
  TABLET: "tablet",
  POINTINGSTICK: "pointingstick",
  MOUSE: "mouse",
  KEY: "keyboard",
};

/** Lets libinput load its quirks and then `overrides`. One bad line makes it discard them all. */
export function loadQuirks(
  overrides: string,
  quirksDirectory?: string,
): { loaded: boolean; paths: QuirksPaths } {
  const kernel = { time: 1, dmi: NO_DMI, quirks: overrides, quirksDirectory };
  const context = new (inputAddon().Context)(false, false, kernel);
  try {
    const emptyDevice = { ...emptyDescription(), properties: [], codes: [], axes: [] };
    context.plug("event0", emptyDevice, {}, {});
    const { log } = context.addDevice(1, "/dev/input/event0");
    const loaded = !log.some(({ text }) => text.includes("Failed to load"));
    return { loaded, paths: context.quirksPaths() };
  } finally {
    context.close();
  }
}

function libinputAccepts(overrides: string): boolean {
  try {
    return loadQuirks(overrides).loaded;
  } catch {
    return false;
  }
}

function libinputKnows(quirks: readonly string[]): boolean {
  return (
    quirks.every((quirk) => QUIRK.test(quirk)) &&
    libinputAccepts(["[Trial]", "MatchName=*", ...quirks, ""].join("\n"))
  );
}

/** Returns a quirk as the installed libinput spells it, or undefined if it has no such quirk. */
function spell(quirk: string): readonly string[] | undefined {
  return [[quirk], otherSpelling(quirk)].find((quirks) => quirks && libinputKnows(quirks));
}

/** Returns the lines of a quirks section that select one device. */
export function matchLines(device: ReplayedDescription, dmi: string): string[] {
  const { name, vendor, product } = device;
  const { properties } = applyUdevRules(device, dmi);
  const id = (value: number): string => `0x${value.toString(16).toUpperCase().padStart(4, "0")}`;
  const type = Object.entries(UDEV_TYPES).find(([tag]) => properties[`ID_INPUT_${tag}`] === "1");
  // MatchName is a glob on one line, so any special character in the name becomes a wildcard.
  const pattern =
    name.slice(0, 200).replace(/[^\w :/.,()+-]+|^ +| +$/g, "*") +
    (name === "" || name.length > 200 ? "*" : "");
  return [
    `MatchName=${pattern}`,
    ...(type ? [`MatchUdevType=${type[1]}`] : []),
    ...(vendor ? [`MatchVendor=${id(vendor)}`] : []),
    ...(product ? [`MatchProduct=${id(product)}`] : []),
  ];
}

function recordedQuirks({ name, quirks }: ReplayedDescription, warn: Warn): readonly string[] {
  if (quirks.length === 0 || libinputKnows(quirks)) return quirks;
  return quirks.flatMap((recorded) => {
    // `libinput record` writes "(null)" for a whole type of event, so nobody can tell which it was.
    const quirk = recorded.replace(/[+-]?\(null\);?/g, "");
    if (quirk !== recorded) warn(`${name}: the recorded quirk ${recorded} applies only in part.`);
    if (quirk !== recorded && quirk.endsWith("=")) return [];
    const spelled = spell(quirk);
    if (!spelled) warn(`${name}: the installed libinput does not know the recorded quirk ${quirk}`);
    return spelled ?? [];
  });
}

function givenQuirks({ overrides }: ReplayedDescription): readonly string[] {
  return (overrides?.quirks ?? []).flatMap((quirk) => {
    const spelled = spell(quirk);
    if (spelled) return spelled;
    throw new TsinputError(
      "INVALID_ARGUMENT",
      `The installed libinput does not take the quirk "${quirk}". Check its name and its value, ` +
        "as in AttrPressureRange=10:8 or ModelBouncingKeys=1.",
    );
  });
}

/** Returns LIBINPUT_QUIRKS_DIR, whose files replace libinput's installed quirks. */
export const quirksDirectory = (): string | undefined =>
  process.env.LIBINPUT_QUIRKS_DIR === "" ? undefined : process.env.LIBINPUT_QUIRKS_DIR;

/** Returns the local-overrides.quirks of LIBINPUT_QUIRKS_DIR, if there is one. */
function directoryOverrides(warn: Warn): QuirksText[] {
  const directory = quirksDirectory();
  if (directory === undefined) return [];
  let problem: string | undefined;
  try {
    if (!readdirSync(directory).some((name) => name.endsWith(".quirks")))
      problem = "it has no .quirks file";
  } catch (error) {
    problem = fileProblem(error);
  }
  if (problem !== undefined)
    warn(`LIBINPUT_QUIRKS_DIR is ${directory}: ${problem}, so libinput's own quirks are missing.`);

  const source = path.join(directory, "local-overrides.quirks");
  if (!existsSync(source)) return [];
  const text = readSmallText(source, MAX_QUIRKS_BYTES, "INVALID_ARGUMENT");
  if (/^\s*[^#\s]/m.test(text) && !libinputAccepts(text)) {
    warn(`${source} is left out, because libinput cannot parse it.`);
    return [];
  }
  return /^\[/m.test(text) ? [{ source, text, isFile: true }] : [];
}

/**
 * Returns what libinput reads after its own quirks, in that order. A recorded quirk that it does not
 * know is left out with a warning, and a given one is an INVALID_ARGUMENT error.
 */
export function replayQuirks(
  devices: readonly ReplayedDescription[],
  dmi: string,
  warn: Warn,
): QuirksText[] {
  const sections = (quirksOf: (device: ReplayedDescription) => readonly string[]): string =>
    devices
      .map((device) => ({ device, quirks: quirksOf(device) }))
      .filter(({ quirks }) => quirks.length > 0)
      .map(({ device, quirks }) => ["[Device]", ...matchLines(device, dmi), ...quirks].join("\n"))
      .join("\n");
  return [
    { source: "the recording", text: sections((device) => recordedQuirks(device, warn)) },
    ...directoryOverrides(warn),
    { source: "--quirk", text: sections(givenQuirks) },
  ].filter(({ text }) => text !== "");
}

/** Returns the computer that the simulated kernel shows to libinput for these devices. */
export function simulatedComputer(
  devices: readonly ReplayedDescription[],
  dmi: string,
  warn: Warn,
): Omit<SimulatedKernelOptions, "time"> {
  const texts = replayQuirks(devices, dmi, warn).map(({ text }) => `${text}\n`);
  return { dmi, quirks: texts.join(""), quirksDirectory: quirksDirectory() };
}
