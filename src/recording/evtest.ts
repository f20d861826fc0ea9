import { EV, MSC, SYN } from "../system/index.js";
import { EventLog } from "./event-log.js";
import { isInt32, storeEvent, type Contents, type FormatReader } from "./format-reader.js";
import type { Line } from "./line.js";
import { addCode, emptyDescription, type Axis, type RawEvent } from "./recording.js";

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
const AXIS_FIELDS: Readonly<Record<string, keyof Axis>> = {
  Min: "minimum",
  Max: "maximum",
  Fuzz: "fuzz",
  Flat: "flat",
  Resolution: "resolution",
};

/** Reads the output of evtest. */
export class EvtestReader implements FormatReader {
  private readonly description = emptyDescription();
  private readonly events = new EventLog();
  private type: number | undefined;
  private axis: Axis | undefined;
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
    return {
      dmi: undefined,
      warnings: [],
      devices: [{ description: this.description, events: this.events }],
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
    const { description } = this;
    const [, label = "", number] =
      /^(Event type|Event code|Property type|Repeat type|\w+)\s+(-?\d+)\b/.exec(text) ?? [];
    const value = Number(number);
    const id = /^Input device ID: bus (0x\w+) vendor (0x\w+) product (0x\w+) version (0x\w+)/.exec(
      text,
    );
    const name = /^Input device name: "(.*)"$/s.exec(text)?.[1];
    const field = Object.hasOwn(AXIS_FIELDS, label) ? AXIS_FIELDS[label] : undefined;

    if (id) {
      const [bus, vendor, product, version] = id.slice(1).map(Number);
      Object.assign(description, { bus, vendor, product, version });
    } else if (name !== undefined) {
      if (this.named)
        throw line.error("a second recording starts here, but an evtest log holds only one");
      this.named = true;
      description.name = name;
    } else if (label === "Event type" || label === "Repeat type") {
      this.type = value;
      this.axis = undefined;
    } else if (label === "Event code" && this.type !== undefined) {
      addCode(description, this.type, value);
      if (this.type !== EV.ABS) return true;
      this.axis = { minimum: 0, maximum: 0, fuzz: 0, flat: 0, resolution: 0 };
      description.axes.set(value, this.axis);
    } else if (label === "Property type") {
      description.properties.add(value);
    } else if (field && this.axis) {
      if (!isInt32(value)) throw line.error(`the axis's ${field} is out of range`);
      this.axis[field] = value;
    } else {
      return false;
    }
    return true;
  }
}
