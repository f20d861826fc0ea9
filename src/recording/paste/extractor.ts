// Finds a recording among other text, and hands each of its lines to the reader for its format.
import { evemu } from "../formats/evemu.js";
import { evtest } from "../formats/evtest.js";
import type { Contents, Format, FormatReader } from "../formats/format-reader.js";
import { getevent } from "../formats/getevent.js";
import { libinputRecord } from "../formats/libinput-record.js";
import { LIMITS } from "../limits.js";
import { DamagedLine, LineError, SecondRecording, type Line, type TextLine } from "../line.js";
import {
  DEBUG_EVENTS,
  endsInCutMark,
  HID_RECORDER,
  isEndOfEvent,
  landmarkOf,
  unquote,
  withoutKernelMessage,
} from "./foreign-text.js";
import { Omissions } from "./omissions.js";
import { Unwrapper } from "./unwrapper.js";

const FORMATS = [libinputRecord, evemu, evtest, getevent];
const NOT_A_RECORDING =
  "this is not a recording from `libinput record`, evemu, evtest or getevent, nor a raw dump";

/** Only evemu can be told by a comment. */
const recognise = (text: string): Format | undefined =>
  (text[0] === "#" ? [evemu] : FORMATS).find((format) => format.recognises(text));

/** The lines of one format. A text may have several, such as a description and an excerpt. */
interface Source {
  readonly format: Format;
  reader: FormatReader;
  lines: number;
}

export class Extractor {
  private readonly sources = new Map<Format, Source>();
  private active: Source | undefined;
  /** This is the active reader while nothing is held back, and rows can go straight to it. */
  private direct: FormatReader | undefined;
  private readonly unwrapper = new Unwrapper((line) => this.accept(line));
  private readonly omissions = new Omissions();
  private readonly notes: string[] = [];
  /** What has come since the last line of the recording: other text, or a sign of missing lines. */
  private gap: "text" | "cut" | undefined;
  /** A damaged line is an error only if the recording goes straight on after it. */
  private damage: DamagedLine | undefined;
  private otherLines = 0;
  private hadGap = false;
  private lastLogLine = -Infinity;
  private inHidRecording = false;
  private lookalike: string | undefined;
  private ended = false;

  visit(line: Line): void {
    if (this.direct?.scan?.(line) === true || this.ended) return;
    this.direct = undefined;
    const pasted = line.text();
    if (!this.active && pasted.includes("\0"))
      throw new LineError(line.number, `a zero byte is no text, so ${NOT_A_RECORDING}`);
    if (++this.otherLines > (this.active ? LIMITS.otherLines : LIMITS.preambleLines)) {
      if (!this.active) throw this.notARecording();
      throw new LineError(
        line.number,
        `more than ${LIMITS.otherLines} lines in a row hold no events`,
      );
    }
    const piece = { text: unquote(pasted), number: line.number, width: pasted.length };
    const text = piece.text.trim();
    if (line.isLatin1 && /^(N|name|Input device name):/.test(text))
      this.notes.push(`the name in line ${line.number} is not UTF-8, and is read as Latin-1`);

    const { unwrapper } = this;
    if (this.isHidRecording(text)) {
      unwrapper.flush();
      this.skip(piece, "text");
      return;
    }
    const format = text === "" ? undefined : this.formatOf(text);
    if (!format) {
      if (text === "" && unwrapper.isIncomplete) return;
      if (text === "" || landmarkOf(text)) unwrapper.flush();
      if (text !== "") unwrapper.add(piece);
    } else if (!unwrapper.complete(piece)) {
      unwrapper.flush();
      if (this.scan(line)) return;
      const kept = format === getevent ? piece.text : withoutKernelMessage(piece.text);
      if (kept !== piece.text)
        this.omissions.text({ ...piece, text: piece.text.slice(kept.length) });
      unwrapper.start(kept === piece.text ? piece : { ...piece, text: kept }, format);
    }
  }

  /** Returns what each format's reader found, starting with the one that has the most events. */
  finish(): [Contents, ...Contents[]] {
    this.unwrapper.flush();
    if (this.damage) this.omissions.damaged(this.damage);
    if (this.gap === "cut") this.active?.reader.cut(true);
    const [main, ...others] = [...this.sources.values()].sort(
      (a, b) => b.reader.eventCount - a.reader.eventCount || b.lines - a.lines,
    );
    if (!main || (this.lookalike !== undefined && main.lines < 2)) throw this.notARecording();
    const contents = main.reader.finish();
    const warnings = [...this.omissions.summary(this.unwrapper.joined), ...contents.warnings];
    for (const { format, reader } of others) {
      if (reader.eventCount > 0)
        warnings.push(`the text also has fewer events from ${format.name}, which are left out`);
    }
    const isCutShort = warnings.some((warning) => warning.includes("cut short"));
    if (!isCutShort && contents.devices.some(({ store }) => store.log.unfinished > 0))
      warnings.push("the file is cut short: its last frame has no SYN_REPORT, and is left out");
    const rest = others.flatMap(({ reader }) => {
      try {
        return reader.finish();
      } catch (error) {
        // It was other text that began like a recording.
        if (error instanceof LineError) return [];
        throw error;
      }
    });
    const cutShort = this.damage !== undefined;
    return [{ ...contents, cutShort, warnings: [...this.notes, ...warnings] }, ...rest];
  }

  /** Tries to go back to reading rows straight from their bytes. */
  private scan(line: Line): boolean {
    const reader = this.active?.reader;
    line.rewind();
    if (this.gap || this.damage || this.ended || reader?.scan?.(line) !== true) return false;
    this.omissions.resume();
    this.otherLines = 0;
    this.direct = reader;
    return true;
  }

  private isHidRecording(text: string): boolean {
    this.inHidRecording =
      (text[1] === ":" && HID_RECORDER.line.test(text)) ||
      (this.inHidRecording && (text === "" || HID_RECORDER.rest.test(text)));
    if (this.inHidRecording) this.lookalike = HID_RECORDER.problem;
    return this.inHidRecording;
  }

  /** Returns the format of which this may be the start of a line or a comment. */
  private formatOf(text: string): Format | undefined {
    const { format = this.active?.format } = this.unwrapper;
    if (format && text[0] !== "#" && this.sourceOf(format).reader.claims(text, false))
      return format;
    const recognised = recognise(text);
    return recognised ?? (text[0] === "#" && !landmarkOf(text) ? format : undefined);
  }

  private sourceOf(format: Format): Source {
    const source = this.sources.get(format) ?? { format, reader: format.createReader(), lines: 0 };
    this.sources.set(format, source);
    return source;
  }

  private accept(line: TextLine): void {
    if (this.ended) return;
    const text = line.text.trim();

    const interrupted = this.gap !== undefined;
    // A line such as "kernel: usb 1-2: reset" is the journal's, though YAML has that key too.
    const isLog = text.startsWith("kernel: ") && !text.endsWith('"') && landmarkOf(text) === "log";
    if (this.active && text[0] !== "#" && !isLog && this.active.reader.claims(text, interrupted)) {
      this.read(this.active, line);
      return;
    }
    const [format, landmark] = [recognise(text), landmarkOf(text)];
    if (format && format !== this.active?.format) {
      if (this.active) this.gap ??= "text";
      else this.gap = undefined;
      this.active = this.sourceOf(format);
      if (text[0] === "#") this.active.reader.readOther(line, false);
      else this.read(this.active, line);
    } else if (landmark) this.skip(line, landmark);
    else if (text[0] !== "#" && isEndOfEvent(text) && !this.continuesYaml(line))
      this.skip(line, "fragment");
    else if (this.active?.reader.readOther(line, interrupted) !== true) this.skip(line, "text");
  }

  /** YAML in another style has lists of numbers that end as an event's row does. */
  private continuesYaml(line: TextLine): boolean {
    const { active, gap } = this;
    return active?.format === libinputRecord && active.reader.readOther(line, gap !== undefined);
  }

  private read(source: Source, line: TextLine): void {
    if (this.damage && !this.gap) throw this.damage;
    if (this.damage) this.omissions.damaged(this.damage);
    if (this.gap) source.reader.cut(this.gap === "cut" || !!this.damage);
    this.hadGap ||= this.gap !== undefined;
    this.omissions.resume();
    this.gap = this.damage = undefined;
    this.otherLines = 0;
    source.lines++;
    try {
      source.reader.read(line);
    } catch (error) {
      if (error instanceof DamagedLine) {
        this.damage = error;
        if (endsInCutMark(line.text.trim())) this.gap = "cut";
      } else if (error instanceof SecondRecording && this.hadGap)
        this.chooseRecording(source, line, error);
      else throw error;
    }
  }

  /** Of two recordings with other text between them, the first that has events is read. */
  private chooseRecording(source: Source, line: TextLine, second: SecondRecording): void {
    this.ended = source.reader.eventCount > 0;
    const place = `line ${second.line ?? line.number}`;
    this.notes.push(
      this.ended
        ? `a second recording starts in ${place}, and is left out`
        : `a second description starts in ${place}, and replaces the first`,
    );
    if (this.ended) return;
    source.reader = source.format.createReader();
    source.reader.read(line);
  }

  private skip(line: TextLine, kind: "fence" | "cut" | "log" | "fragment" | "text"): void {
    if (line.text.includes("_") && DEBUG_EVENTS.line.test(line.text))
      this.lookalike ??= DEBUG_EVENTS.problem;
    if (kind === "fragment") this.omissions.fragment(line, this.active !== undefined);
    if (!this.active) return;
    if (kind === "cut") this.omissions.cut(line);
    else if (kind !== "fragment") this.omissions.text(line);
    // Wrapped ends hide no missing events. That of a row's comment has no words in lower case.
    const isLog = kind === "log" || (kind === "text" && line.number === this.lastLogLine + 1);
    if (isLog) this.lastLogLine = line.number;
    else if (kind === "cut" || kind === "fragment") this.gap = "cut";
    else if (kind === "fence" || /[a-z]{3}|\P{ASCII}/u.test(line.text)) this.gap ??= "text";
  }

  private notARecording(): LineError {
    return new LineError(undefined, this.lookalike ?? NOT_A_RECORDING);
  }
}
