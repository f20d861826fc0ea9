// These are the control characters, the line separators and Unicode's bidirectional marks.
const UNSAFE = /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;

/** Escapes untrusted text for a terminal. The escapes are JSON's, so JSON stays valid. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Escapes untrusted text as `printable` does, but keeps its newlines. */
export function printableLines(text: string): string {
  return text.split("\n").map(printable).join("\n");
}
