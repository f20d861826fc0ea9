import { EventLog } from "../event-log.js";
import { storeEvent, type Contents, type FormatReader } from "./format-reader.js";
import { readDocument, STREAM_KEY, type SourceLine } from "./libinput-record-document.js";
import { LIMITS } from "../limits.js";
import { LineError, type Line } from "../line.js";
import { Listing } from "./listing.js";

const TOP_LEVEL = /^(\w+:(\s|$)|-(\s|$)|---|\.\.\.)/;

interface EventsSection {
  readonly indent: number;
  readonly log: EventLog;
  /** The key of the entry being read: "evdev", or "libinput" or "hid", which a replay skips. */
  key?: { readonly name: string; readonly indent: number };
  /**
   * An "evdev:" line that is held back until it is known whether its rows are in the usual form.
   */
  pendingHeader?: SourceLine | undefined;
}

/** Quotes names and properties, which `libinput record` writes raw even if that is invalid YAML. */
function repairScalars(text: string): string {
  const [, nameKey, name = ""] = /^(\s*name: )"(.*)"\s*$/s.exec(text) ?? [];
  if (nameKey !== undefined) {
    const isYaml = /^([^"\\]|\\["\\/0abtnvfre ]|\\x[\da-f]{2}|\\u[\da-f]{4})*$/i.test(name);
    // eslint-disable-next-line no-control-regex -- YAML allows no raw control characters
    return isYaml && !/[\x00-\x1f]/.test(name) ? text : nameKey + JSON.stringify(name);
  }
  const [, dash, property] = /^(\s*- )(\w+=.*?)\s*$/s.exec(text) ?? [];
  return dash === undefined ? text : dash + JSON.stringify(property);
}

/**
 * Reads the YAML of `libinput record`. A YAML parser is far too slow for its event rows, so those
 * in the usual form are scanned here, and only the rest goes to the parser.
 */
export class LibinputRecordReader implements FormatReader {
  private readonly yamlLines: SourceLine[] = [];
  private yamlBytes = 0;
  private readonly logs: EventLog[] = [];
  /** Each device's comments, by the line where they start. */
  private readonly listings = new Map<number, Listing>();
  private listing: Listing | undefined;
  private rootIndent: number | undefined;
  private sawDevices = false;
  private section: EventsSection | undefined;

  static recognises(text: string): boolean {
    return /^\s*((version|ndevices): *\d+|devices:)\s*(#.*)?$/.test(text);
  }

  read(line: Line): ReturnType<FormatReader["read"]> {
    const { section } = this;
    if (section?.key?.name === "evdev" && line.consume("-")) {
      if (line.consume("[")) {
        this.readRow(line, section);
        return "data";
      }
      if (section.pendingHeader === undefined && line.consume("evdev:") && line.atEnd())
        return "data";
    }
    const text = line.text().replace(/^\t+/, (tabs) => "    ".repeat(tabs.length));
    const indent = text.search(/\S/);
    if (text[indent] === "#" && !section) this.readComment(text.slice(indent), line);
    if (indent < 0 || text[indent] === "#") return "blank";
    this.rootIndent ??= indent;
    if (indent <= this.rootIndent && !TOP_LEVEL.test(text.slice(indent))) return "foreign";
    if (indent === this.rootIndent && text.startsWith("devices:", indent)) {
      if (this.sawDevices) throw line.error("a second recording starts here");
      this.sawDevices = true;
    }

    const inSection =
      section && (indent > section.indent || (indent === section.indent && text[indent] === "-"));
    if (inSection) this.readEntry(text, indent, line, section);
    else this.readOutsideEvents(text, line);
    return "data";
  }

  finish(): Contents {
    return readDocument(this.yamlLines, { logs: this.logs, listings: this.listings });
  }

  private readComment(text: string, line: Line): void {
    if (!this.listing && /^#\s*Event type \d/.test(text) && this.listings.size < LIMITS.devices)
      this.listings.set(line.number, (this.listing = new Listing()));
    this.listing?.readComment(text);
  }

  private readRow(line: Line, section: EventsSection): void {
    const seconds = line.integer();
    const microseconds = line.consume(",") ? line.integer() : NaN;
    const type = line.consume(",") ? line.integer() : NaN;
    const code = line.consume(",") ? line.integer() : NaN;
    const value = line.consume(",") ? line.integer() : NaN;
    if (!line.consume("]") || !line.atEnd()) {
      throw line.error("expected an event as [seconds, microseconds, type, code, value]");
    }
    section.pendingHeader = undefined;
    storeEvent(section.log, line.number, seconds, microseconds, type, code, value);
  }

  private readEntry(text: string, indent: number, line: Line, section: EventsSection): void {
    const [, lead, name] = /^(\s*(?:- +)?)(evdev|libinput|hid):\s*(#.*)?$/.exec(text) ?? [];
    if (lead !== undefined && name !== undefined) {
      section.key = { name, indent: lead.length };
      section.pendingHeader =
        name === "evdev"
          ? { text: `${" ".repeat(lead.length - 2)}- evdev:`, number: line.number }
          : undefined;
      return;
    }
    if (section.key && section.key.name !== "evdev" && indent >= section.key.indent) return;
    // With several devices, libinput 1.22 writes some of its own events without their "libinput:".
    if (/^\s*- \{(type|time): /.test(text)) return;
    if (section.log.length > 0) throw line.error('expected "- evdev:" or an event row');
    if (section.pendingHeader) this.keepForParser(section.pendingHeader.text, line);
    // From here on the parser reads this device's events.
    this.section = undefined;
    this.keepForParser(text, line);
  }

  private readOutsideEvents(text: string, line: Line): void {
    this.section = this.listing = undefined;
    const lead = /^(\s*(?:- +)?)events:\s*(#.*)?$/.exec(text)?.[1];
    if (lead === undefined) {
      this.keepForParser(repairScalars(text), line);
      return;
    }
    if (this.logs.length === LIMITS.devices)
      throw line.error(`more than ${LIMITS.devices} devices`);
    this.keepForParser(`${lead}${STREAM_KEY}: ${this.logs.length}`, line);
    this.keepForParser(`${" ".repeat(lead.length)}events:`, line);
    this.section = { indent: lead.length, log: new EventLog() };
    this.logs.push(this.section.log);
  }

  private keepForParser(text: string, { number, terminated }: Line): void {
    this.yamlBytes += text.length + 1;
    this.yamlLines.push({ text, number, terminated });
    if (this.yamlBytes > LIMITS.yamlBytes) {
      throw new LineError(
        number,
        `more than ${LIMITS.yamlBytes} bytes of YAML that are not event rows`,
      );
    }
  }
}
