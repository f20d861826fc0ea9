// Parses quirks files and matches their sections against a device, as libinput's src/quirks.c
// does. libinput has no call for this, and does not log which sections it applies.
import type { QuirksText } from "../../platform/index.js";
import { BUS, matchesPattern, type UdevProperties } from "../../system/index.js";

/** What libinput knows of a device and its computer when it looks for quirks. */
interface QuirksSubject {
  /** The udev properties of the device and of its parent. */
  readonly properties: UdevProperties;
  readonly dmi: string;
  readonly deviceTree?: string;
}

export interface Quirk {
  readonly name: string;
  readonly value: string;
  /** The file that has it, or "the recording" or "--quirk". */
  readonly source: string;
  /** The line in that file, and the title of its section. Both are null if it is not a file. */
  readonly line: number | null;
  readonly section: string | null;
  /** Whether a later quirk of the same name replaces it. */
  readonly overridden: boolean;
}

interface Section {
  readonly matches: [name: string, value: string][];
  readonly quirks: Omit<Quirk, "overridden">[];
}

const BUSES: Readonly<Record<string, number>> = {
  usb: BUS.USB,
  bluetooth: BUS.BLUETOOTH,
  ps2: BUS.I8042,
  rmi: BUS.RMI,
  i2c: BUS.I2C,
  spi: BUS.SPI,
};
/** The entries of these lists add up, where any other quirk replaces an earlier one. */
const CUMULATIVE = ["AttrEventCode", "AttrInputProp"];

export function parseSections({ source, text, isFile }: QuirksText): Section[] {
  const sections: Section[] = [];
  let title = "";
  for (const [index, whole] of text.split("\n").entries()) {
    const line = whole.replace(/[ \t]*#.*/, "");
    const [, name, value = ""] = /^(\w+)=(.*)$/.exec(line) ?? [];
    if (line.startsWith("[")) {
      title = line.slice(1, -1);
      sections.push({ matches: [], quirks: [] });
    } else if (name?.startsWith("Match") === true) {
      sections.at(-1)?.matches.push([name, value]);
    } else if (name !== undefined) {
      const place = isFile ? { line: index + 1, section: title } : { line: null, section: null };
      sections.at(-1)?.quirks.push({ name, value, source, ...place });
    }
  }
  return sections;
}

function matches(name: string, wanted: string, subject: QuirksSubject): boolean {
  const { properties, dmi, deviceTree } = subject;
  const [bus, vendor, product, version] = (properties.PRODUCT ?? "")
    .split("/")
    .map((digits) => Number.parseInt(digits, 16));
  const fits = (text: string | undefined): boolean =>
    text !== undefined && matchesPattern(wanted, text.replace(/^"|"$/g, ""));
  const tags =
    wanted === "keyboard" ? ["KEYBOARD", "KEY"] : [wanted.replace("-", "_").toUpperCase()];
  const results: Record<string, () => boolean> = {
    MatchName: () => fits(properties.NAME),
    MatchUniq: () => fits(properties.UNIQ),
    MatchDMIModalias: () => fits(dmi),
    MatchDeviceTree: () => fits(deviceTree),
    MatchBus: () => bus !== undefined && BUSES[wanted] === bus,
    MatchVendor: () => Number(wanted) === vendor,
    MatchProduct: () => product !== 0 && wanted.split(";").some((id) => Number(id) === product),
    MatchVersion: () => Number(wanted) === version,
    // libinput asks only whether the tag is there, even if its value is 0.
    MatchUdevType: () => tags.some((tag) => `ID_INPUT_${tag}` in properties),
  };
  return results[name]?.() ?? false;
}

/** Returns the quirks of the sections that match, in the order that libinput applies them. */
export function matchingQuirks(sections: readonly Section[], subject: QuirksSubject): Quirk[] {
  const quirks = sections
    .filter((section) => section.matches.every(([name, value]) => matches(name, value, subject)))
    .flatMap((section) => section.quirks);
  return quirks.map((quirk, index) => ({
    ...quirk,
    overridden:
      !CUMULATIVE.includes(quirk.name) &&
      quirks.findLastIndex(({ name }) => name === quirk.name) > index,
  }));
}
