import { EV } from "../../system/index.js";
import { EventLog } from "../event-log.js";
import {
  isInt32,
  isUint16,
  storeEvent,
  type Contents,
  type FormatReader,
} from "./format-reader.js";
import { LineError, type Line } from "../line.js";
import { Listing } from "./listing.js";
import { addCode, emptyDescription, type DeviceDescription } from "../recording.js";

const BITS_PER_LINE = 64;

function numbers(fields: string[], radix: 10 | 16): number[] {
  const pattern = radix === 16 ? /^[\da-f]+$/i : /^[-+]?\d+$/;
  return fields.map((field) => (pattern.test(field) ? Number.parseInt(field, radix) : NaN));
}

/** Parses the N:, I:, P:, B: and A: lines. A bit mask continues over as many lines as it needs. */
class DescriptionLines {
  readonly description: DeviceDescription = emptyDescription();
  /** The axes whose line has no resolution, as before version 1.2 of the format. */
  readonly withoutResolution = new Set<number>();
  private readonly linesOfMask = new Map<number | "P", number>();

  read(letter: string, rest: string, lineNumber: number): void {
    const fields = rest.replace(/#.*/, "").trim().split(/\s+/);
    const check = (valid: boolean, expected: string): void => {
      if (!valid) throw new LineError(lineNumber, `expected "${letter}: " and ${expected}`);
    };
    const hex = numbers(fields, 16);
    const isMask = (bytes: number[]): boolean =>
      bytes.length === 8 && bytes.every((byte) => byte <= 0xff);

    if (letter === "N") {
      this.description.name = rest.trim();
    } else if (letter === "I") {
      check(hex.length === 4 && hex.every(isUint16), "bus, vendor, product and version in hex");
      const [bus, vendor, product, version] = hex;
      Object.assign(this.description, { bus, vendor, product, version });
    } else if (letter === "P") {
      check(isMask(hex), "eight bytes in hex");
      for (const bit of this.bits("P", hex)) this.description.properties.add(bit);
    } else if (letter === "B") {
      const [type = NaN, ...mask] = hex;
      check(isUint16(type) && isMask(mask), "an event type and eight bytes in hex");
      if (type !== EV.SYN)
        for (const code of this.bits(type, mask)) addCode(this.description, type, code);
    } else if (letter === "A") {
      const [code = NaN] = hex;
      const values = numbers(fields.slice(1), 10);
      const [minimum = 0, maximum = 0, fuzz = 0, flat = 0, resolution = 0] = values;
      const valid = isUint16(code) && [4, 5].includes(values.length) && values.every(isInt32);
      check(valid, "an axis in hex, then its minimum, maximum, fuzz, flat and resolution");
      this.description.axes.set(code, { minimum, maximum, fuzz, flat, resolution });
      if (values.length === 4) this.withoutResolution.add(code);
    }
  }

  private bits(mask: number | "P", bytes: number[]): number[] {
    const earlier = this.linesOfMask.get(mask) ?? 0;
    this.linesOfMask.set(mask, earlier + 1);
    return Array.from({ length: BITS_PER_LINE }, (_, bit) => bit)
      .filter((bit) => ((bytes[bit >> 3] ?? 0) >> (bit & 7)) & 1)
      .map((bit) => earlier * BITS_PER_LINE + bit);
  }
}

/** Reads the format that evemu-record and evemu-describe write. */
export class EvemuReader implements FormatReader {
  private lines = new DescriptionLines();
  /** A description that is commented out, as for tools that read only events, is the fallback. */
  private readonly commented = new DescriptionLines();
  private readonly listing = new Listing();
  private readonly events = new EventLog();
  private dmi: string | undefined;
  private named = false;

  static recognises(text: string): boolean {
    return /^\s*(# EVEMU \d|# DMI: dmi:|(# )?N: |[IPBA]: [\da-f]+ -?[\da-f]+ |E: \d)/i.test(text);
  }

  read(line: Line): ReturnType<FormatReader["read"]> {
    if (line.consume("E:")) {
      const seconds = line.integer();
      const microseconds = line.consume(".") ? line.integer() : NaN;
      const [type, code, last] = [line.integer(16), line.integer(16), line.integer()];
      const value = line.atEnd() ? last : NaN;
      storeEvent(this.events, line.number, seconds, microseconds, type, code, value);
      return "data";
    }
    const text = line.text().trimStart();
    this.dmi ??= /^# DMI: (dmi:\S*)/.exec(text)?.[1];
    const [, comment, letter, rest = ""] = /^(# )?([NIPBALS]):(?: (.*))?$/s.exec(text) ?? [];
    if (text.startsWith("#") && this.events.length === 0) this.listing.readComment(text);
    if (letter === undefined) return text === "" || text.startsWith("#") ? "blank" : "foreign";
    if (comment !== undefined) {
      try {
        this.commented.read(letter, rest, line.number);
      } catch {
        // A line that does not parse was an ordinary comment.
      }
      return "blank";
    }
    if (letter === "N") this.beginDescription(rest, line);
    if (letter === "L" || letter === "S") this.readState(letter, rest, line);
    else this.lines.read(letter, rest, line.number);
    return "data";
  }

  finish(): Contents {
    const { description, withoutResolution } =
      this.lines.description.codes.size > 0 ? this.lines : this.commented;
    const { axes } = this.listing.description;
    const device = {
      description,
      events: this.events,
      headerState: this.listing.state,
      commentedResolutions: new Map(
        [...withoutResolution].map((code) => [code, axes.get(code)?.resolution ?? 0]),
      ),
    };
    return { dmi: this.dmi, warnings: [], devices: [device] };
  }

  private readState(letter: "L" | "S", rest: string, line: Line): void {
    const [, code, value] = /^\s*([\da-f]{1,4})\s+(\d+)\s*(#.*)?$/i.exec(rest) ?? [];
    if (code === undefined) throw line.error(`expected "${letter}: ", a code in hex and its state`);
    const type = letter === "L" ? EV.LED : EV.SW;
    this.listing.setValue(type, Number.parseInt(code, 16), Number(value));
  }

  /** Starts a description. It may be repeated, as when a .desc file and its events are joined. */
  private beginDescription(name: string, line: Line): void {
    if (this.named && (name.trim() !== this.lines.description.name || this.events.length > 0)) {
      throw line.error("a second recording starts here, but an evemu file holds only one");
    }
    if (this.named) this.lines = new DescriptionLines();
    this.named = true;
  }
}
