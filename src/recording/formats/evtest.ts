import { EV, MSC, SYN } from "../../system/index.js";
import { EventLog } from "../event-log.js";
import { storeEvent, type Contents, type FormatReader } from "./format-reader.js";
import type { Line } from "../line.js";
import { Listing } from "./listing.js";
import type { RawEvent } from "../recording.js";

const EVENT = /^Event: time (\d+)\.(\d{6}), (.*)$/;
const FIELDS = /^type (\d+) \(.*?\), code (\d+) \(.*?\), value (-?[\da-f]+)$/;
const SYNC = /^[-+>]{4,} (.+?) [-+<]{4,}$/;
const SYNC_CODES = new Map<string, number>([
  ["SYN_REPORT", SYN.REPORT],
  ["Report Sync", SYN.REPORT],
  ["SYN_CONFIG", SYN.CONFIG],
  ["SYN_MT_REPORT", SYN.MT_REPORT],
  // Old versions print this for every code but zero, and devices send only SYN_MT_REPORT.
  ["Config Sync", SYN.MT_REPORT],
  ["SYN_DROPPED", SYN.DROPPED],
]);

/** Reads the output of evtest. */
export class EvtestReader implements FormatReader {
  private readonly listing = new Listing();
  private readonly events = new EventLog();
  private named = false;

  static recognises(text: string): boolean {
    return /^\s*(Input driver version is|Input device (ID|name):|Event: time \d)/.test(text);
  }

  read(line: Line): ReturnType<FormatReader["read"]> {
    // The terminal's echo of what is typed lands in front of evtest's own text.
    const text = line
      .text()
      .trim()
      .replace(/^.*?(?=Event: time \d)/, "");
    if (text === "" || text.startsWith("#")) return "blank";
    if (text.startsWith("Event:")) {
      this.readEvent(text, line);
      return "data";
    }
    if (this.readHeader(text, line)) return "data";
    // evtest prints many kinds of advice before the events, so any text is allowed there.
    return this.events.length === 0 ? "blank" : "foreign";
  }

  finish(): Contents {
    const { description, state } = this.listing;
    return {
      dmi: undefined,
      warnings: [],
      devices: [{ description, events: this.events, headerState: state }],
    };
  }

  private readEvent(text: string, line: Line): void {
    const [, seconds, microseconds, rest = ""] = EVENT.exec(text) ?? [];
    const store = (...event: RawEvent): void =>
      storeEvent(this.events, line.number, Number(seconds), Number(microseconds), ...event);
    const sync = SYNC_CODES.get(SYNC.exec(rest)?.[1] ?? "");
    if (sync !== undefined) {
      store(EV.SYN, sync, 0);
      return;
    }
    const [, type, code, value] = FIELDS.exec(rest) ?? [];
    if (value === undefined)
      throw line.error('expected "Event: time T, type N (…), code N (…), value N"');
    const inHex =
      Number(type) === EV.MSC && (Number(code) === MSC.SCAN || Number(code) === MSC.RAW);
    store(Number(type), Number(code), inHex ? Number.parseInt(value, 16) | 0 : Number(value));
  }

  private readHeader(text: string, line: Line): boolean {
    const name = /^Input device name: "(.*)"$/s.exec(text)?.[1];
    if (name === undefined) {
      try {
        return this.listing.read(text);
      } catch (error) {
        throw error instanceof RangeError ? line.error(error.message) : error;
      }
    }
    if (this.named)
      throw line.error("a second recording starts here, but an evtest log holds only one");
    this.named = true;
    this.listing.description.name = name;
    return true;
  }
}
