import type { LineError, TextLine } from "../line.js";

/** Counts lines of one kind, and keeps the first as an example. */
class Tally {
  count = 0;
  first: TextLine | undefined;

  add(line: TextLine | undefined, count = 1): void {
    this.first ??= line;
    this.count += count;
  }

  /** Returns "line 4 (text)", or "3 lines, starting with line 4 (text)". */
  toString(): string {
    const example = `line ${this.first?.number ?? 0} (${this.first?.text.trim().slice(0, 80) ?? ""})`;
    return this.count === 1 ? example : `${this.count} lines, starting with ${example}`;
  }
}

/** Collects what was left out of a text, for one warning of each kind. */
export class Omissions {
  private readonly foreign = new Tally();
  /** Text after the recording's last line is not worth a warning, so it waits here for another. */
  private trailing = new Tally();
  private readonly cuts = new Tally();
  private readonly incomplete = new Tally();
  private beforeRecording: TextLine | undefined;

  text(line: TextLine): void {
    this.trailing.add(line);
  }

  cut(line: TextLine): void {
    this.cuts.add(line);
  }

  /** Notes the end of an event's line. Before the recording, only the last such line counts. */
  fragment(line: TextLine, inRecording: boolean): void {
    if (inRecording) this.incomplete.add(line);
    else this.beforeRecording = line;
  }

  damaged({ line = 0, message }: LineError): void {
    this.incomplete.add({ number: line, text: message });
  }

  /** Notes that the recording goes on. */
  resume(): void {
    if (this.beforeRecording) this.incomplete.add(this.beforeRecording);
    this.beforeRecording = undefined;
    if (this.trailing.count === 0) return;
    this.foreign.add(this.trailing.first, this.trailing.count);
    this.trailing = new Tally();
  }

  summary(joined: { count: number; first: number }): string[] {
    const { foreign, cuts, incomplete } = this;
    return [
      joined.count > 0 && `joined wrapped lines again: ${joined.count}, from line ${joined.first}`,
      foreign.count > 0 && `skipped other text within the recording: ${String(foreign)}`,
      cuts.count > 0 && `part of the recording was left out at ${String(cuts)}`,
      incomplete.count > 0 && `skipped what is damaged or cut short: ${String(incomplete)}`,
    ].filter((warning) => warning !== false);
  }
}
