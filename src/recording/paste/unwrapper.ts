import type { Format } from "../formats/format-reader.js";
import type { TextLine } from "../line.js";

/** No line of a recording is longer than this, or is wrapped into more pieces. */
const MAX_JOINED_LENGTH = 8192;
const MAX_PIECES = 256;

interface Piece extends TextLine {
  /** The line's length as it was pasted, with any quoting. */
  readonly width: number;
}

/** A mailer breaks a line at a space, and a terminal anywhere. Some mailers split long words too. */
const JOINS = {
  words: (texts: string[]) => texts.map((text) => text.trim()).join(" "),
  characters: (texts: string[]) => texts.join(""),
  longWord: ([first = "", ...rest]: string[]) => `${first.trimEnd()} ${rest.join("")}`,
};
type Join = keyof typeof JOINS;

const indentOf = ({ text }: TextLine): number => text.search(/\S/);

/**
 * Joins lines that were wrapped. It holds a line back together with those that may continue it, and
 * passes on the longest join that is a whole line of the format.
 */
export class Unwrapper {
  /** How many lines were joined, and the number of the first. */
  readonly joined = { count: 0, first: 0 };
  /** The format of the line that is held back. */
  format: Format | undefined;
  private pieces: Piece[] = [];
  private length = 0;
  private widest = 0;
  private sawContinuation = false;
  /** How many more of the wrapped lines so far looked broken at a fixed width than at a space. */
  private fixedWidthVotes = 0;

  constructor(private readonly emit: (line: TextLine) => void) {}

  /** Whether the lines that are held back still lack their end. */
  get isIncomplete(): boolean {
    const { pieces } = this;
    return pieces.length > 0 && pieces.every((_, last) => !this.wholeJoins(last + 1).length);
  }

  start(piece: Piece, format: Format): void {
    this.flush();
    this.format = format;
    this.add(piece);
  }

  /** Takes a line that does not start like one of a recording. */
  add(piece: Piece): void {
    this.length += piece.text.trim().length;
    if (
      this.pieces.length > 0 &&
      (this.length > MAX_JOINED_LENGTH || this.pieces.length === MAX_PIECES)
    )
      this.flush();
    this.sawContinuation ||= this.pieces.length > 0;
    if (this.format) this.pieces.push(piece);
    else this.emit(piece);
  }

  /** Takes a line only if it is the missing end of the one that is held back. */
  complete(piece: Piece): boolean {
    const mayBeWrapped = this.sawContinuation || this.format?.continues !== undefined;
    if (!mayBeWrapped || !this.isIncomplete) return false;
    const count = this.pieces.push(piece);
    const continues = this.format?.continues?.(
      this.pieces[0]?.text.trim() ?? "",
      piece.text.trim(),
    );
    if ((continues === true && count < MAX_PIECES) || this.wholeJoins(count).length > 0)
      return true;
    this.pieces.pop();
    return false;
  }

  flush(): void {
    const { pieces } = this;
    const [head] = pieces;
    const [count, join] = this.bestJoin();
    this.pieces = [];
    this.format = undefined;
    this.length = 0;
    if (!head) return;
    if (pieces.length > 1) this.fixedWidthVotes += head.width === this.widest ? 1 : -1;
    this.widest = Math.max(this.widest, head.width);
    if (count === 1) this.emit(head);
    else {
      const text = JOINS[join](pieces.slice(0, count).map((piece) => piece.text)).trim();
      // YAML itself may continue a line further in.
      if (indentOf(pieces[1] ?? head) <= indentOf(head) || join !== "words") {
        this.joined.first ||= head.number;
        this.joined.count++;
      }
      this.emit({ text: head.text.slice(0, indentOf(head)) + text, number: head.number });
    }
    for (const piece of pieces.slice(count)) this.emit(piece);
  }

  private bestJoin(): [count: number, join: Join] {
    const { pieces } = this;
    let best: [number, Join] = [1, "words"];
    if (pieces.length < 2) return best;
    let wasWhole = false;
    for (const [index, piece] of pieces.entries()) {
      // Only a line of the full width can have been broken within a word that looks whole.
      const isFull = (pieces[index - 1]?.width ?? 0) >= this.widest;
      const joins = this.wholeJoins(index + 1).filter(
        (join) => join === "words" || isFull || !wasWhole,
      );
      const [first] = joins;
      if (first === undefined) continue;
      if (index > 0 && !wasWhole && joins.length === 1)
        this.fixedWidthVotes += first === "characters" ? 2 : -2;
      const isFixedWidth = isFull && this.fixedWidthVotes > 1 && joins.includes("characters");
      best = [index + 1, isFixedWidth ? "characters" : first];
      wasWhole = true;
      // A comment could take any text for its end.
      if (/\s#/.test(piece.text) && !/^\s*#/.test(piece.text)) break;
      if (index > 0 && piece.text.includes("#")) break;
    }
    return best;
  }

  /** Returns the ways of joining the first `count` pieces that make a whole line. */
  private wholeJoins(count: number): Join[] {
    const texts = this.pieces.slice(0, count).map(({ text }) => text);
    if (texts.some((text) => text.length > MAX_JOINED_LENGTH)) return [];
    const joins: Join[] = ["words", "characters", "longWord"];
    return joins.slice(0, count).filter((join) => this.format?.isWhole(JOINS[join](texts).trim()));
  }
}
