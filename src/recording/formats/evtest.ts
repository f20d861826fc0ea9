// Reads the output of evtest, and of the programs that imitate it, such as ChromeOS's mtplot.
import { EV, MSC, SYN } from "../../system/index.js";
import { DamagedLine, SecondRecording, type Line, type TextLine } from "../line.js";
import type { RawEvent } from "../recording.js";
import { EventStore } from "./event-store.js";
import type { Contents, Format, FormatReader } from "./format-reader.js";
import { isListingEntry, Listing } from "./listing.js";

// The terminal's echo of what is typed lands in front of evtest's own text. Spaces are optional,
// because joining a wrapped line may lose one.
const EVENT_START = /Event: *(time *\d|time$|$)/;
const EVENT = /^Event: *time *(\d+)\.(\d{6}), *(.*)$/;
const FIELDS = /^type *(\d+) *\([^,]*\), *code *(\d+) *\([^,]*\), *value *(-?[\da-f]+)$/;
const SYNC = /^[-+> ]*(\w+|\w+ Sync)[-+< ]*$/;
const SYNC_CODES = new Map<string, number>([
  ["SYN_REPORT", SYN.REPORT],
  ["Report Sync", SYN.REPORT],
  ["EV_SYN", SYN.REPORT],
  ["SYN_CONFIG", SYN.CONFIG],
  ["SYN_MT_REPORT", SYN.MT_REPORT],
  // Old versions print this for every code but zero, and devices send only SYN_MT_REPORT.
  ["Config Sync", SYN.MT_REPORT],
  ["SYN_DROPPED", SYN.DROPPED],
]);
const NAME = /^Input device name: *"(.*)"$/s;
const HEADING =
  /^(Input driver version is [\d.]+|Supported events:|Key repeat handling:|Properties:|Testing \.\.\. \(interrupt to exit\))$/;
const HEADER_START =
  /^(Input (driver|device)( version| ID:| name:|$)|(Event|Property|Repeat) (type|code)( +\d|$)|Testing \.\.\.|(Value|Min|Max|Fuzz|Flat|Resolution)( +-?\d\S*)?$|(Value|Min|Max|Fuzz|Flat|Resolution) +-?\d+ +[A-Z])/;
/** These are the places where lines that were run together, as Markdown does, come apart. */
const LOST_NEWLINE =
  / (?=Event: time \d|Input device (?:ID|name):|(?:Event|Property|Repeat) (?:type|code) \d|(?:Value|Min|Max|Fuzz|Flat|Resolution) +-?\d|Supported events:|Key repeat handling:|Properties:|Testing \.\.\.)(?![^"]*"(?: Supported| *$))/;

type TimedEvent = readonly [seconds: number, microseconds: number, ...RawEvent];

function parseEvent(text: string): TimedEvent | undefined {
  const [, seconds, microseconds, rest = ""] = EVENT.exec(text) ?? [];
  const fields = FIELDS.exec(rest);
  if (!fields) {
    const sync = SYNC_CODES.get(SYNC.exec(rest)?.[1] ?? "");
    return sync === undefined ? sync : [Number(seconds), Number(microseconds), EV.SYN, sync, 0];
  }
  const [type, code, digits = ""] = [Number(fields[1]), Number(fields[2]), fields[3]];
  const inHex = type === EV.MSC && (code === MSC.SCAN || code === MSC.RAW);
  const value = inHex ? Number.parseInt(digits, 16) | 0 : Number(digits);
  return Number.isNaN(value)
    ? undefined
    : [Number(seconds), Number(microseconds), type, code, value];
}

const withoutEcho = (text: string): string =>
  HEADER_START.test(text) ? text : text.slice(Math.max(0, text.indexOf("Event:")));

class EvtestReader implements FormatReader {
  private readonly listing = new Listing();
  private readonly store = new EventStore();
  private readonly seen = new Set<"name" | "ids" | "end">();
  private abridged = false;

  get eventCount(): number {
    return this.store.log.length;
  }

  scan(line: Line): boolean {
    if (!line.consume("Event:") || line.mayContinue()) return false;
    const text = line.ascii().trim();
    // The dashes after a SYN_REPORT may have been wrapped onto the next line.
    const event = text.endsWith("REPORT") ? undefined : parseEvent(text);
    if (event) this.store.add(line.number, ...event);
    return event !== undefined;
  }

  claims(text: string, interrupted: boolean): boolean {
    // Someone who discusses a recording may repeat a line of its description.
    if (interrupted && this.eventCount > 0 && !/Event:|^Input /.test(text)) return false;
    return EVENT_START.test(text) || HEADER_START.test(text) || HEADING.test(text);
  }

  read({ text, number }: TextLine): void {
    const whole = withoutEcho(text.trim());
    for (const part of NAME.test(whole) ? [whole] : whole.split(LOST_NEWLINE)) {
      if (!part.startsWith("Event:")) {
        this.readHeader(part.trim(), number);
        continue;
      }
      const event = parseEvent(part.trim());
      if (!event)
        throw new DamagedLine(number, 'expected "Event: time T, type N (…), code N (…), value N"');
      this.store.add(number, ...event);
    }
  }

  readOther({ text }: TextLine): boolean {
    // evtest prints many kinds of advice between the description and the events.
    return /^\s*#/.test(text) || (this.seen.has("end") && this.eventCount === 0);
  }

  cut(marked: boolean): void {
    if (marked || this.eventCount > 0) this.store.cut();
    if (!marked || this.eventCount > 0 || this.seen.has("end")) return;
    this.abridged = true;
    this.listing.cut();
  }

  finish(): Contents {
    const { description, state: headerState } = this.listing;
    const abridged = this.abridged || !this.seen.has("name");
    const device = { description, store: this.store, headerState, abridged };
    return { dmi: undefined, warnings: [], devices: [device] };
  }

  private readHeader(text: string, number: number): void {
    const name = NAME.exec(text)?.[1];
    const once = name !== undefined ? "name" : text.startsWith("Input device ID") && "ids";
    if (once && this.seen.has(once))
      throw new SecondRecording(number, ", but an evtest log holds only one");
    if (once) this.seen.add(once);
    if (text.startsWith("Testing")) this.seen.add("end");
    else if (name !== undefined) this.listing.description.name = name;
    else if (!HEADING.test(text) && !text.startsWith("Input driver") && !this.listing.read(text))
      throw new DamagedLine(
        number,
        `this line of the description is damaged: ${text.slice(0, 60)}`,
      );
  }
}

export const evtest: Format = {
  name: "evtest",
  recognises: (text) =>
    /^(Input driver version|Input device (ID|name):|Event (type|code) \d+ \(\w+\)$|\S*Event: time( \d|$))/.test(
      text,
    ),
  isWhole: (text) =>
    parseEvent(text) !== undefined || NAME.test(text) || HEADING.test(text) || isListingEntry(text),
  createReader: () => new EvtestReader(),
};
