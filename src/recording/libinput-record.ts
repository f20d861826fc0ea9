import { EventLog } from "./event-log.js";
import { storeEvent, type Contents, type FormatReader } from "./format-reader.js";
import { readDocument, STREAM_KEY, type SourceLine } from "./libinput-record-document.js";
import { LIMITS } from "./limits.js";
import { LineError, type Line } from "./line.js";

const TOP_LEVEL = /^(\w+:(\s|$)|-(\s|$)|---|\.\.\.)/;

interface EventsSection {
  readonly indent: number;
  readonly log: EventLog;
  /** The key of the entry being read: "evdev", or one of those that a replay has no use for. */
  key?: { readonly name: string; readonly indent: number };
  /** An "evdev:" line, held back until it shows whether its rows are in the usual form. */
  opener?: SourceLine | undefined;
}

/** `libinput record` writes names and properties as they are, even when that is not YAML. */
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
 * The YAML of `libinput record`. A YAML parser is far too slow for its event rows, so those in the
 * usual form are read here as they pass, and the parser gets the rest.
 */
export class LibinputRecordReader implements FormatReader {
  private readonly kept: SourceLine[] = [];
  private keptBytes = 0;
  private readonly logs: EventLog[] = [];
  private rootIndent: number | undefined;
  private sawDevices = false;
  private section: EventsSection | undefined;

  static recognises(text: string): boolean {
    return /^\s*((version|ndevices): *\d+|devices:)\s*(#.*)?$/.test(text);
  }

  read(line: Line): ReturnType<FormatReader["read"]> {
    const { section } = this;
    if (section?.key?.name === "evdev" && line.take("-")) {
      if (line.take("[")) {
        this.readRow(line, section);
        return "data";
      }
      if (section.opener === undefined && line.take("evdev:") && line.atEnd()) return "data";
    }
    const text = line.text().replace(/^\t+/, (tabs) => "    ".repeat(tabs.length));
    const indent = text.search(/\S/);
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
    return readDocument(this.kept, this.logs);
  }

  private readRow(line: Line, section: EventsSection): void {
    const seconds = line.integer();
    const microseconds = line.take(",") ? line.integer() : NaN;
    const type = line.take(",") ? line.integer() : NaN;
    const code = line.take(",") ? line.integer() : NaN;
    const value = line.take(",") ? line.integer() : NaN;
    if (!line.take("]") || !line.atEnd()) {
      throw line.error("expected an event as [seconds, microseconds, type, code, value]");
    }
    section.opener = undefined;
    storeEvent(section.log, line.number, seconds, microseconds, type, code, value);
  }

  private readEntry(text: string, indent: number, line: Line, section: EventsSection): void {
    const [, lead, name] = /^(\s*(?:- +)?)(evdev|libinput|hid):\s*(#.*)?$/.exec(text) ?? [];
    if (lead !== undefined && name !== undefined) {
      section.key = { name, indent: lead.length };
      section.opener =
        name === "evdev"
          ? { text: `${" ".repeat(lead.length - 2)}- evdev:`, number: line.number }
          : undefined;
      return;
    }
    if (section.key && section.key.name !== "evdev" && indent >= section.key.indent) return;
    // With several devices, libinput 1.22 writes some of its own events without their "libinput:".
    if (/^\s*- \{(type|time): /.test(text)) return;
    if (section.log.length > 0) throw line.error('expected "- evdev:" or an event row');
    if (section.opener) this.keep(section.opener.text, line);
    // From here on the parser reads this device's events.
    this.section = undefined;
    this.keep(text, line);
  }

  private readOutsideEvents(text: string, line: Line): void {
    this.section = undefined;
    const lead = /^(\s*(?:- +)?)events:\s*(#.*)?$/.exec(text)?.[1];
    if (lead === undefined) {
      this.keep(repairScalars(text), line);
      return;
    }
    if (this.logs.length === LIMITS.devices)
      throw line.error(`more than ${LIMITS.devices} devices`);
    this.keep(`${lead}${STREAM_KEY}: ${this.logs.length}`, line);
    this.keep(`${" ".repeat(lead.length)}events:`, line);
    this.section = { indent: lead.length, log: new EventLog() };
    this.logs.push(this.section.log);
  }

  private keep(text: string, { number, terminated }: Line): void {
    this.keptBytes += text.length + 1;
    this.kept.push({ text, number, terminated });
    if (this.keptBytes > LIMITS.yamlBytes) {
      throw new LineError(
        number,
        `more than ${LIMITS.yamlBytes} bytes of YAML that are not event rows`,
      );
    }
  }
}
