// `tsinput quirks`: finds the quirks that libinput applies to each device, and where each is from.
import { existsSync, readdirSync } from "node:fs";
import path from "node:path";
import {
  loadInspection,
  NO_DMI,
  type InspectedRecording,
  type QuirksText,
} from "../../platform/index.js";
import {
  kernelName,
  printable,
  readSmallText,
  TsinputError,
  type UdevDevice,
} from "../../system/index.js";
import { textOf } from "../host-info.js";
import { table } from "../table.js";
import { matchingQuirks, parseSections, type Quirk } from "./sections.js";

interface DeviceQuirks {
  readonly node: string;
  readonly name: string;
  readonly quirks: readonly Quirk[];
}

const OVERRIDES = "local-overrides.quirks";

/** Orders names as versionsort(3) does, which compares runs of digits as numbers. */
function byVersion(first: string, second: string): number {
  const [a = "", b = ""] = [first, second].map((name) =>
    name.replace(/\d+/g, (digits) => digits.padStart(12, "0")),
  );
  return a < b ? -1 : Number(a > b);
}

function filesIn(folder: string): string[] {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names
    .filter((name) => name.endsWith(".quirks"))
    .sort(byVersion)
    .map((name) => path.join(folder, name));
}

/** Reads the files that libinput does, in its order: on this machine if `live`, or for a replay. */
async function readQuirksFiles(live: boolean): Promise<QuirksText[]> {
  const { loadQuirks, MAX_QUIRKS_BYTES, quirksDirectory } = await loadInspection();
  const directory = quirksDirectory();
  const { loaded, paths } = loadQuirks("", directory);
  const read = (source: string): QuirksText => ({
    source,
    text: readSmallText(source, MAX_QUIRKS_BYTES, "INVALID_ARGUMENT"),
    isFile: true,
  });
  const data = filesIn(paths.data).filter((file) => live || path.basename(file) !== OVERRIDES);
  const overrides = directory === undefined && existsSync(paths.overrides) ? [paths.overrides] : [];
  const local = live ? [...overrides, ...filesIn(paths.runtime)] : [];
  const texts = [...data, ...local].map(read);

  // libinput has not seen the user's own files, since the simulated kernel hides them.
  const isUnseen = ({ source }: QuirksText): boolean =>
    local.includes(source) || path.basename(source) === OVERRIDES;
  const broken = loaded
    ? texts.find((it) => isUnseen(it) && !loadQuirks(`${it.text}\n`, directory).loaded)?.source
    : `a file in ${paths.data}`;
  if (broken === undefined) return texts;
  throw new TsinputError(
    "BAD_CONFIG",
    `libinput cannot parse ${broken}, so it applies no quirks at all.`,
  );
}

export async function quirksOfRecording(recording: InspectedRecording): Promise<DeviceQuirks[]> {
  const sections = [...(await readQuirksFiles(false)), ...recording.quirks].flatMap(parseSections);
  return recording.devices.map(({ node, description, properties }) => ({
    node,
    name: description.name,
    quirks: matchingQuirks(sections, { properties, dmi: recording.dmi }),
  }));
}

/** Needs no privilege, because it reads only udev's database and the files. */
export async function quirksOfLiveDevices(devices: readonly UdevDevice[]): Promise<DeviceQuirks[]> {
  const sections = (await readQuirksFiles(true)).flatMap(parseSections);
  const dmi = textOf("/sys/class/dmi/id/modalias") || NO_DMI;
  const [compatible] = textOf("/sys/firmware/devicetree/base/compatible").split("\0");
  const deviceTree = compatible === "" ? undefined : compatible;
  return devices.map(({ node, properties, parentProperties }) => ({
    node,
    name: kernelName(parentProperties),
    quirks: matchingQuirks(sections, {
      properties: { ...parentProperties, ...properties },
      dmi,
      deviceTree,
    }),
  }));
}

export function quirksText(devices: readonly DeviceQuirks[]): string {
  const blocks = devices.map(({ node, name, quirks }) => {
    const rows = quirks.map((quirk) => [
      `${quirk.name}=${quirk.value}`,
      (quirk.line === null
        ? quirk.source
        : `${quirk.source}:${quirk.line} [${quirk.section ?? ""}]`) +
        (quirk.overridden ? " (overridden)" : ""),
    ]);
    const lines = rows.length > 0 ? table(rows, "  ") : ["  No quirks apply."];
    return [printable(`${path.basename(node)}  ${name}`), ...lines].join("\n");
  });
  return blocks.join("\n\n") || "No input devices.";
}

export const quirksJson = (devices: readonly DeviceQuirks[]): string =>
  printable(JSON.stringify({ v: 1, devices }));
