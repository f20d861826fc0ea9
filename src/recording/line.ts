import { isUtf8 } from "node:buffer";
import { stripVTControlCharacters } from "node:util";
import { LIMITS } from "./limits.js";

const TAB = 9;
const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
const ESCAPE = 27;
const SPACE = 32;
const PLUS = 43;
const COMMA = 44;
const MINUS = 45;
/** Nearly every line is shorter than this. */
const HEAD_BYTES = 1024;

const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;
const fromUtf8 = (latin1: string): string => Buffer.from(latin1, "latin1").toString();

/** Returns the offset of the first byte that is no space, tab or U+00A0. */
function skipSpaces(bytes: Buffer, offset: number, end: number): number {
  for (; offset < end; offset++) {
    const byte = bytes[offset];
    if (byte === SPACE || byte === TAB || byte === 0xa0) continue;
    if (byte !== 0xc2 || bytes[offset + 1] !== 0xa0) break;
  }
  return offset;
}

/** An error in a recording's text. `readRecording` adds the file's name. */
export class LineError extends Error {
  constructor(
    readonly line: number | undefined,
    message: string,
  ) {
    super(message);
  }
}

/** A line that starts like one of a recording and does not parse. It may have been cut short. */
export class DamagedLine extends LineError {}

export class SecondRecording extends LineError {
  constructor(line: number, detail = "") {
    super(line, `a second recording starts here${detail}`);
  }
}

/** A line that has been decoded, freed of a mail's quoting, and joined if it was wrapped. */
export interface TextLine {
  readonly text: string;
  readonly number: number;
}

/**
 * A scanner over the current line. Event rows are nearly all of a recording, so they are scanned as
 * bytes, and only the other lines are made into strings.
 */
export class Line {
  number = 0;
  /** Whether `text` had to fall back to Latin-1. */
  isLatin1 = false;
  private bytes: Buffer = Buffer.alloc(0);
  private start = 0;
  private end = 0;
  private offset = 0;

  static of({ text, number }: TextLine): Line {
    const [line, bytes] = [new Line(), Buffer.from(text)];
    line.number = number - 1;
    line.reset(bytes, 0, bytes.length);
    return line;
  }

  reset(bytes: Buffer, start: number, end: number): void {
    this.number++;
    if (end - start > LIMITS.lineBytes) {
      throw new LineError(this.number, `the line is longer than ${LIMITS.lineBytes} bytes`);
    }
    // Files that were joined, or saved twice, have byte-order marks after the first line too.
    while (
      end - start >= 3 &&
      bytes[start] === 0xef &&
      bytes[start + 1] === 0xbb &&
      bytes[start + 2] === 0xbf
    )
      start += 3;
    if (bytes[start] === ESCAPE) {
      bytes = Buffer.from(stripVTControlCharacters(bytes.toString("latin1", start, end)), "latin1");
      [start, end] = [0, bytes.length];
    }
    this.isLatin1 = false;
    this.bytes = bytes;
    this.offset = this.start = start;
    this.end = end;
  }

  /**
   * Decodes the whole line. Names from old systems are Latin-1, and web pages make spaces U+00A0.
   */
  text(): string {
    const bytes = this.bytes.subarray(this.start, this.end);
    this.isLatin1 = !isUtf8(bytes);
    const text = this.isLatin1
      ? bytes.toString("latin1").replace(UTF8_SEQUENCE, fromUtf8)
      : bytes.toString();
    return text.replaceAll("\u00a0", " ");
  }

  /** Returns the whole line without decoding it, which is faster than `text`. */
  ascii(): string {
    return this.bytes.toString("latin1", this.start, this.end);
  }

  rewind(): void {
    this.offset = this.start;
  }

  /** Returns whether the next line could hold the rest of a number that ends this one. */
  mayContinue(): boolean {
    const { bytes, end } = this;
    const next = bytes[end + 1] === LINE_FEED ? bytes[end + 2] : bytes[end + 1];
    return next === undefined || (next >= 48 && next <= 57) || (next >= 97 && next <= 102);
  }

  /** Skips spaces, then consumes `ascii` if it comes next. Returns whether it did. */
  consume(ascii: string): boolean {
    const { bytes, end } = this;
    const offset = (this.offset = skipSpaces(bytes, this.offset, end));
    if (offset + ascii.length > end) return false;
    for (let index = 0; index < ascii.length; index++) {
      if (bytes[offset + index] !== ascii.charCodeAt(index)) return false;
    }
    this.offset += ascii.length;
    return true;
  }

  /** Skips spaces, then consumes an integer. Returns NaN if none comes next. */
  integer(radix: 10 | 16 = 10): number {
    const { bytes, end } = this;
    let offset = skipSpaces(bytes, this.offset, end);
    const sign = bytes[offset];
    if (offset < end && (sign === MINUS || sign === PLUS)) offset++;
    const first = offset;
    let value = 0;
    for (; offset < end; offset++) {
      const byte = bytes[offset] as number;
      const letter = byte | 0x20;
      if (byte >= 48 && byte <= 57) value = value * radix + byte - 48;
      else if (radix === 16 && letter >= 97 && letter <= 102) value = value * 16 + letter - 87;
      else break;
    }
    this.offset = offset;
    if (offset === first) return NaN;
    return sign === MINUS ? 0 - value : value;
  }

  /** Consumes as many integers as `values` holds, with commas between. A missing one is NaN. */
  integers(values: Float64Array): void {
    if (this.plainIntegers(values)) return;
    for (let index = 0; index < values.length; index++)
      values[index] = index === 0 || this.consume(",") ? this.integer() : NaN;
  }

  /** Returns whether only spaces or a comment remain. */
  atEnd(): boolean {
    return this.consume("#") || this.offset === this.end;
  }

  /** Does the work of `integers` in one loop if they are written as a program would. */
  private plainIntegers(values: Float64Array): boolean {
    const { bytes, end } = this;
    let { offset } = this;
    for (let index = 0; index < values.length; index++) {
      if (index > 0 && bytes[offset++] !== COMMA) return false;
      let byte = bytes[offset] ?? 0;
      while (byte === SPACE) byte = bytes[++offset] ?? 0;
      const isNegative = byte === MINUS;
      if (isNegative) byte = bytes[++offset] ?? 0;
      const first = offset;
      let value = 0;
      for (; byte >= 48 && byte <= 57; byte = bytes[++offset] ?? 0) value = value * 10 + byte - 48;
      if (offset === first || offset > end) return false;
      values[index] = isNegative ? 0 - value : value;
    }
    this.offset = offset;
    return true;
  }
}

/** Calls `visit` for each line, whether it ends with LF, CRLF or CR. The Line is reused. */
export async function forEachLine(
  chunks: AsyncIterable<Buffer>,
  visit: (line: Line) => void,
): Promise<void> {
  const line = new Line();
  let afterReturn = false;
  /** Visits the lines that end in `bytes`, and returns what follows them. */
  const visitLines = (bytes: Buffer): Buffer => {
    let start = 0;
    let feed = bytes.indexOf(LINE_FEED);
    let carriage = bytes.indexOf(CARRIAGE_RETURN);
    while (feed >= 0 || carriage >= 0) {
      const isFeed = carriage < 0 || (feed >= 0 && feed < carriage);
      const end = isFeed ? feed : carriage;
      if (!(isFeed && afterReturn && end === start)) {
        line.reset(bytes, start, end);
        visit(line);
      }
      afterReturn = !isFeed;
      start = end + 1;
      if (isFeed) feed = bytes.indexOf(LINE_FEED, start);
      else carriage = bytes.indexOf(CARRIAGE_RETURN, start);
    }
    return bytes.subarray(start);
  };
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    // Only the start of a chunk is copied to complete a line, unless the line goes on past that.
    const head = chunk.subarray(0, rest.length === 0 ? 0 : HEAD_BYTES);
    rest = visitLines(Buffer.concat([rest, head]));
    rest = visitLines(
      rest.length <= head.length
        ? chunk.subarray(head.length - rest.length)
        : Buffer.concat([rest, chunk.subarray(head.length)]),
    );
    // `reset` throws for a line this long, so that one with no end is not buffered for ever.
    if (rest.length > LIMITS.lineBytes) line.reset(rest, 0, rest.length);
  }
  if (rest.length === 0) return;
  line.reset(rest, 0, rest.length);
  visit(line);
}
