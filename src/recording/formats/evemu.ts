// Reads the format that evemu-record and evemu-describe write.
import { EV } from "../../system/index.js";
import { DamagedLine, Line, SecondRecording, type TextLine } from "../line.js";
import { addCode, emptyDescription, type DeviceDescription } from "../recording.js";
import { EventStore } from "./event-store.js";
import type { Contents, Format, FormatReader } from "./format-reader.js";
import { isInt32, isUint16 } from "./numbers.js";
import { isListingEntry, Listing } from "./listing.js";

const DESCRIPTION_LINE = /^(# )?([NIPBALS]):(?: (.*))?$/s;
const WHOLE_LINE =
  /^(N:( .*)?|# DMI: dmi:\S+|(E: +-?\d+\.-?\d+( +[\da-f]+){2} +-?\d+|I:( +[\da-f]{4}){4}|P:( +[\da-f]{2}){8}|B:( +[\da-f]{2}){9}|A: +[\da-f]{2}( +-?\d+){4,5}|[LS]: +[\da-f]{2} +\d+)\s*(#.*)?)$/is;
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
  private keysAreCut = false;

  read(letter: string, rest: string, lineNumber: number): void {
    const fields = rest.replace(/#.*/, "").trim().split(/\s+/);
    const check = (valid: boolean, expected: string): void => {
      if (!valid) throw new DamagedLine(lineNumber, `expected "${letter}: " and ${expected}`);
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

  /** Notes that lines are missing, after which a line of the keys' mask has no known position. */
  cut(): void {
    this.keysAreCut = true;
  }

  private bits(mask: number | "P", bytes: number[]): number[] {
    if (mask === EV.KEY && this.keysAreCut) return [];
    const earlier = this.linesOfMask.get(mask) ?? 0;
    this.linesOfMask.set(mask, earlier + 1);
    return Array.from({ length: BITS_PER_LINE }, (_, bit) => bit)
      .filter((bit) => ((bytes[bit >> 3] ?? 0) >> (bit & 7)) & 1)
      .map((bit) => earlier * BITS_PER_LINE + bit);
  }
}

class EvemuReader implements FormatReader {
  private lines = new DescriptionLines();
  /** A description that is commented out, as for tools that read only events, is the fallback. */
  private readonly commented = new DescriptionLines();
  private readonly listing = new Listing();
  private readonly store = new EventStore();
  private dmi: string | undefined;
  /** apt and udevadm print "N:" lines too, so a name counts only once a description follows it. */
  private nextName: TextLine | undefined;
  private begun = false;
  private abridged = false;

  get eventCount(): number {
    return this.store.log.length;
  }

  scan(line: Line): boolean {
    return line.consume("E:") && !line.mayContinue() && this.readEvent(line, false);
  }

  claims(text: string, interrupted: boolean): boolean {
    if (/^(E:\s*(-?\d|$)|N:( (?!input\/)|$)|[IPBALS]: [\da-fA-F]{2,4}( |$))/.test(text))
      return true;
    return !interrupted && /^[IPBALS]:( [^/]*)?$/.test(text);
  }

  read(source: TextLine): void {
    const line = Line.of(source);
    if (line.consume("E:")) {
      this.readEvent(line, true);
      return;
    }
    const [, , letter = "", rest = ""] = DESCRIPTION_LINE.exec(source.text.trim()) ?? [];
    if (letter === "N") this.nextName = { text: rest.trim(), number: source.number };
    else if (letter === "L" || letter === "S") this.readState(letter, rest, source.number);
    else {
      if (this.abridged && !this.begun && letter === "B") this.lines.cut();
      this.beginDescription();
      this.lines.read(letter, rest, source.number);
    }
  }

  readOther(line: TextLine): boolean {
    const text = line.text.trim();
    if (!text.startsWith("#")) return false;
    this.dmi ??= /^# DMI: (dmi:\S*)/.exec(text)?.[1];
    if (this.eventCount === 0) this.listing.read(text.slice(1).trim());
    const [, , letter, rest = ""] = DESCRIPTION_LINE.exec(text) ?? [];
    try {
      if (letter !== undefined) this.commented.read(letter, rest, line.number);
    } catch {
      // A line that does not parse was an ordinary comment.
    }
    return true;
  }

  cut(marked: boolean): void {
    if (marked || this.eventCount > 0) this.store.cut();
    if (!marked || this.eventCount > 0) return;
    this.abridged = true;
    this.listing.cut();
    if (this.begun) this.lines.cut();
  }

  finish(): Contents {
    const isCommented =
      this.lines.description.codes.size === 0 && this.commented.description.codes.size > 0;
    const { description, withoutResolution } = isCommented ? this.commented : this.lines;
    const listed = this.listing.description;
    description.name ||= this.nextName?.text ?? "";
    if (this.abridged) {
      for (const [type, codes] of listed.codes)
        if (type !== EV.SYN) for (const code of codes) addCode(description, type, code);
      for (const [code, axis] of listed.axes)
        if (!description.axes.has(code)) description.axes.set(code, axis);
    }
    const device = {
      description,
      store: this.store,
      abridged: this.abridged,
      headerState: this.listing.state,
      commentedResolutions: new Map(
        [...withoutResolution].map((code) => [code, listed.axes.get(code)?.resolution ?? 0]),
      ),
    };
    return { dmi: this.dmi, warnings: [], devices: [device] };
  }

  /** Reads what follows "E:". An incomplete line gives false, or an error if it is `final`. */
  private readEvent(line: Line, final: boolean): boolean {
    const seconds = line.integer();
    const microseconds = line.consume(".") ? line.integer() : NaN;
    const [type, code, last] = [line.integer(16), line.integer(16), line.integer()];
    const value = line.atEnd() ? last : NaN;
    if (!final && Number.isNaN(seconds + microseconds + type + code + value)) return false;
    this.store.add(line.number, seconds, microseconds, type, code, value);
    return true;
  }

  private readState(letter: "L" | "S", rest: string, number: number): void {
    const [, code, value] = /^\s*([\da-f]{1,4})\s+(\d+)\s*(#.*)?$/i.exec(rest) ?? [];
    if (code === undefined)
      throw new DamagedLine(number, `expected "${letter}: ", a code in hex and its state`);
    const type = letter === "L" ? EV.LED : EV.SW;
    this.listing.setValue(type, Number.parseInt(code, 16), Number(value));
  }

  /** Starts a description. It may be repeated, as when a .desc file and its events are joined. */
  private beginDescription(): void {
    const { nextName: name, begun } = this;
    this.nextName = undefined;
    this.begun = true;
    if (!name) return;
    const earlier = this.lines.description.name;
    if (begun && earlier !== "") {
      if (name.text !== earlier || this.eventCount > 0)
        throw new SecondRecording(name.number, ", but an evemu file holds only one");
      this.lines = new DescriptionLines();
    }
    this.lines.description.name = name.text;
  }
}

export const evemu: Format = {
  name: "evemu",
  recognises: (text) =>
    /^(# EVEMU \d|# DMI:( dmi:|$)|# Input device name:|(# )?N: (?!input\/)|[IPBA]: [\da-f]+ -?[\da-f]+ |E: \d+\.)/i.test(
      text,
    ),
  isWhole: (text) =>
    WHOLE_LINE.test(text) || (text[0] === "#" && isListingEntry(text.slice(1).trim())),
  createReader: () => new EvemuReader(),
};
