// Reads the YAML of `libinput record`. A YAML parser is far too slow for its event rows, so those
// in the usual form are scanned here, and only the rest goes to the parser.
import { LIMITS } from "../limits.js";
import { DamagedLine, Line, LineError, SecondRecording, type TextLine } from "../line.js";
import { EventStore } from "./event-store.js";
import type { Contents, Format, FormatReader } from "./format-reader.js";
import { readDocument, STREAM_KEY } from "./libinput-record-document.js";
import { layOut } from "./libinput-record-layout.js";
import { isListingEntry, Listing } from "./listing.js";

const ROW_START = /^- *\[\s*(-?\d+\s*(,|$)|$)/;
const ROW = /^- *\[(\s*-?\d+\s*,){4}\s*-?\d+\s*\]\s*(#.*)?$/;
const ENTRY = /^(- +)?(evdev|libinput|hid):\s*(#.*)?$/;
const EVENTS = /^(- +)?events:\s*(#.*)?$/;
const TOP_KEY = /^(version|ndevices|libinput|git|system|os|kernel|dmi|devices):(\s|$)/;
const DEVICE_KEY =
  /^((- +)?(node|evdev|udev|quirks|events|hid|initial-state)|name|id|codes|absinfo|properties|virtual):(\s|$)/;
/** These lines are libinput's wherever they stand. Other text may have keys such as "name" too. */
const UNMISTAKABLE =
  /^(- +node:|(- +)?(evdev|events|codes|absinfo|udev|quirks|devices):\s*(#.*)?$|(id|properties|initial-state|\d+): *\[|name: *("|$)|dmi: *("|$)|virtual: (true|false)$|ndevices: \d|properties:$)/;
const ITEM = /^(\d+:( *\[|$)|- +"?\w+=|-( +[A-Z]\w*)?$)/;
/** A HID descriptor and libinput's own events are long, and of no use to a replay. */
const UNUSED = /^((hid|hidraw\d+|time): *\[|0x[\da-f]{2}\b|- \{(type|time): )/;
const WHOLE_LINE =
  /^((- +)?((node|version|ndevices|git|os|kernel|virtual): +[^\s"#]*[^\s":]|dmi: +"\S*"|(node|name|version|git|os|kernel): +".*"|(libinput|system|devices|evdev|codes|absinfo|hid|udev|properties|quirks|events):|(id|properties|initial-state|\d+): +\[(\s*(-?\d+|\[[-\d, ]*\])\s*,)*\s*(-?\d+|\[[-\d, ]*\])?\s*\])(\s+#.*)?|- +(\w+=\S+|"\w+=.*"))$/;

interface EventsSection {
  readonly indent: number;
  readonly store: EventStore;
  /** Whether the entry being read is "libinput" or "hid", which a replay skips. */
  skipping: boolean;
  /** An "evdev:" line that is held back until it is known whether its rows are in the usual form. */
  pendingHeader?: TextLine | undefined;
}

/** Quotes names and properties, which `libinput record` writes raw even if that is invalid YAML. */
function repairScalars(text: string): string {
  const [, nameKey, name = ""] = /^(\s*name: )"(.*)"\s*$/s.exec(text) ?? [];
  if (nameKey !== undefined) {
    const isYaml = /^([^"\\]|\\["\\/0abtnvfre ]|\\x[\da-f]{2}|\\u[\da-f]{4})*$/i.test(name);
    // eslint-disable-next-line no-control-regex -- YAML allows no raw control characters
    return isYaml && !/[\x00-\x1f]/.test(name) ? text : nameKey + JSON.stringify(name);
  }
  const [, dash, property] = /^(\s*- )(\w+=.*)$/s.exec(text) ?? [];
  return dash === undefined ? text : dash + JSON.stringify(property?.trimEnd());
}

const indentOf = (text: string): number => text.search(/\S/);
const expandTabs = ({ text, number }: TextLine): TextLine => ({
  text: text.replace(/^\t+/, (tabs) => "    ".repeat(tabs.length)),
  number,
});

class LibinputRecordReader implements FormatReader {
  private readonly yamlLines: TextLine[] = [];
  private yamlBytes = 0;
  private readonly row = new Float64Array(5) as Float64Array & Record<0 | 1 | 2 | 3 | 4, number>;
  private readonly stores: EventStore[] = [];
  /** Each device's comments, by the line where they start. */
  private readonly listings = new Map<number, Listing>();
  private listing: Listing | undefined;
  /** The number of each line of a description that comes just before missing ones. */
  private readonly cuts = new Set<number>();
  private rootIndent: number | undefined;
  private sawDevices = false;
  private section: EventsSection | undefined;
  /** Whether this device's events are in a form that only the parser reads. */
  private parserReadsEvents = false;
  private inDescriptor = false;
  /** Whether a line stood where the parser would take it for something else without an error. */
  private misplaced = false;

  get eventCount(): number {
    return this.stores.reduce((sum, { log }) => sum + log.length, 0);
  }

  scan(line: Line): boolean {
    const { section } = this;
    if (!section || section.skipping || !line.consume("-")) return false;
    if (line.consume("[")) return this.readRow(line, section, false);
    return section.store.log.length > 0 && line.consume("evdev:") && line.atEnd();
  }

  claims(text: string, interrupted: boolean): boolean {
    if (ROW_START.test(text) || UNMISTAKABLE.test(text) || UNUSED.test(text)) return true;
    if (ITEM.test(text)) return !this.section || (text === "-" && !interrupted);
    if (interrupted) return !this.sawDevices && TOP_KEY.test(text);
    return TOP_KEY.test(text) || DEVICE_KEY.test(text) || ENTRY.test(text);
  }

  read(source: TextLine): void {
    const line = expandTabs(source);
    const text = line.text.trim();
    this.rootIndent ??= indentOf(line.text);
    this.inDescriptor = UNUSED.test(text);
    if (this.inDescriptor) return;
    if (!this.section && !this.parserReadsEvents && ROW.test(text)) {
      this.misplaced = true;
      this.openSection("", line.number);
    }
    if (!this.section || !this.readEntry(line, this.section)) this.readDescription(line);
  }

  readOther(source: TextLine, interrupted: boolean): boolean {
    const line = expandTabs(source);
    const text = line.text.trim();
    const { section, rootIndent = Infinity } = this;
    if (text.startsWith("#")) {
      if (!section) this.readComment(text, line.number);
      return true;
    }
    if (this.inDescriptor && /^[\da-fx, ]*\]?$/.test(text)) return true;
    const indent = indentOf(line.text);
    if (section?.skipping && indent > section.indent) return true;
    if (interrupted) return false;
    // The rest is YAML in another style, or with keys of a later version.
    const isYaml =
      indent > rootIndent ||
      /^(- +[&*{]|---$)/.test(text) ||
      (!this.sawDevices && /^(\w+:|-)(\s|$)/.test(text));
    if (!isYaml) return false;
    if (section && (indent > section.indent || (indent === section.indent && text[0] === "-"))) {
      if (section.store.log.length > 0 || !/^(- |[[{])/.test(text)) return false;
      this.parserReadsEvents = true;
    } else if (section && !/^(- +[&*{]|(- +)?[\w-]+:(\s|$))/.test(text)) return false;
    this.readDescription(line);
    return true;
  }

  cut(marked: boolean): void {
    const { section } = this;
    if (section && (marked || section.store.log.length > 0)) section.store.cut();
    if (section || !marked) return;
    this.cuts.add(this.yamlLines.at(-1)?.number ?? 0);
    this.listing?.cut();
  }

  finish(): Contents {
    const scanned = { stores: this.stores, listings: this.listings };
    const asWritten = (): Contents => readDocument(this.yamlLines, scanned);
    let failure: LineError | undefined;
    try {
      const contents = this.misplaced || this.cuts.size > 0 ? undefined : asWritten();
      if (contents && contents.devices.length >= this.stores.length) return contents;
    } catch (error) {
      if (!(error instanceof LineError)) throw error;
      failure = error;
    }
    const layout = layOut(this.yamlLines, this.cuts);
    if (!layout && failure) throw failure;
    if (!layout) return asWritten();

    const { dmi, devices, warnings } = readDocument(layout.lines, scanned);
    const [first] = layout.skipped;
    const abridged = layout.abridged || this.cuts.size > 0;
    if (first && warnings.length === 0)
      warnings.push(
        `the description is damaged or cut short: skipped ${layout.skipped.length} of its lines, starting with line ${first.number}`,
      );
    else if (!abridged && warnings.length === 0)
      warnings.push(
        "the YAML's indentation is broken, and is taken to be that of `libinput record`",
      );
    else if (layout.abridged && devices.some(({ description }) => description.codes.size > 0))
      warnings.push("the description lacks a name, the ids or part of a list");
    return { dmi, warnings, devices: devices.map((device) => ({ ...device, abridged })) };
  }

  private readComment(text: string, number: number): void {
    if (!this.listing && /^#\s*Event type \d/.test(text) && this.listings.size < LIMITS.devices)
      this.listings.set(number, (this.listing = new Listing()));
    this.listing?.read(text.slice(1).trim());
  }

  /** Reads what follows "- [". An incomplete row gives false, or an error if it is `final`. */
  private readRow(line: Line, section: EventsSection, final: boolean): boolean {
    const { row } = this;
    line.integers(row);
    if (!line.consume("]") || !line.atEnd()) {
      if (!final) return false;
      const expected = "expected an event as [seconds, microseconds, type, code, value]";
      throw new DamagedLine(line.number, expected);
    }
    section.pendingHeader = undefined;
    section.store.add(line.number, row[0], row[1], row[2], row[3], row[4]);
    return true;
  }

  /** Reads a line among the events. Returns false if it ends them. */
  private readEntry(source: TextLine, section: EventsSection): boolean {
    const text = source.text.trim();
    const line = Line.of(source);
    if (line.consume("-") && line.consume("[")) {
      section.skipping = false;
      return this.readRow(line, section, true);
    }
    const [, dash, name] = ENTRY.exec(text) ?? [];
    const indent = indentOf(source.text);
    // A top-level "libinput:" follows the devices if the keys are sorted.
    if (name === undefined || (name !== "evdev" && dash === undefined && indent < section.indent)) {
      if (section.skipping && indent > section.indent) return true;
      // A dash alone is the end of a comment or a cut row, unless it is the first entry's.
      if (text === "-" && section.store.log.length > 0) return true;
      return EVENTS.test(text) && !text.startsWith("-");
    }
    section.skipping = name !== "evdev";
    const header = `${" ".repeat(Math.max(0, dash === undefined ? indent - 2 : indent))}- evdev:`;
    section.pendingHeader = section.skipping ? undefined : { text: header, number: source.number };
    return true;
  }

  private readDescription(line: TextLine): void {
    const text = line.text.trim();
    const indent = indentOf(line.text);
    if (this.section?.pendingHeader) this.keepForParser(this.section.pendingHeader);
    this.section = this.listing = undefined;
    if (text.startsWith("devices:") && indent <= (this.rootIndent ?? 0)) {
      if (this.sawDevices) throw new SecondRecording(line.number);
      this.sawDevices = true;
    }
    if (DEVICE_KEY.test(text) && text[0] !== "-" && indent <= (this.rootIndent ?? 0))
      this.misplaced = true;
    if (EVENTS.test(text))
      this.openSection(line.text.slice(0, line.text.indexOf("events:")), line.number);
    else this.keepForParser({ text: repairScalars(line.text), number: line.number });
  }

  private openSection(lead: string, number: number): void {
    if (this.stores.length === LIMITS.devices)
      throw new LineError(number, `more than ${LIMITS.devices} devices`);
    this.keepForParser({ text: `${lead}${STREAM_KEY}: ${this.stores.length}`, number });
    this.keepForParser({ text: `${" ".repeat(lead.length)}events:`, number });
    this.section = { indent: lead.length, store: new EventStore(), skipping: false };
    this.stores.push(this.section.store);
    this.parserReadsEvents = false;
  }

  private keepForParser(line: TextLine): void {
    this.yamlBytes += line.text.length + 1;
    this.yamlLines.push(line);
    if (this.yamlBytes > LIMITS.yamlBytes) {
      const problem = `more than ${LIMITS.yamlBytes} bytes of YAML that are not event rows`;
      throw new LineError(line.number, problem);
    }
  }
}

export const libinputRecord: Format = {
  name: "libinput record",
  recognises: (text) =>
    /^(((version|ndevices): *\d+|devices:|- evdev:)\s*(#.*)?$|- node: "?\/dev\/)/.test(text) ||
    ROW.test(text),
  isWhole: (text) =>
    ROW.test(text) ||
    WHOLE_LINE.test(text.replace(/\s+/g, " ")) ||
    (text[0] === "#" && isListingEntry(text.slice(1).trim())),
  createReader: () => new LibinputRecordReader(),
};
