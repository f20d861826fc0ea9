import { isUtf8 } from "node:buffer";
import { closeSync, openSync, readSync } from "node:fs";
import { fileProblem, TsinputError, type ErrorCode } from "./errors.js";

/**
 * Detects UTF-16 from a file's first four bytes, and returns the encoding's name. Every format that
 * tsinput reads starts with ASCII, so the zero bytes reveal it even without a byte-order mark.
 */
export function detectUtf16([first, second, third, fourth]: Uint8Array): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first && !second && third && fourth === 0))
    return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second && !third && fourth))
    return "utf-16be";
  return undefined;
}

function readAtMost(file: string, limit: number): Buffer {
  const fd = openSync(file, "r");
  try {
    const chunks: Buffer[] = [];
    for (let total = 0; total <= limit;) {
      const chunk = Buffer.allocUnsafe(256 * 1024);
      const length = readSync(fd, chunk);
      if (length === 0) break;
      chunks.push(chunk.subarray(0, length));
      total += length;
    }
    return Buffer.concat(chunks);
  } finally {
    closeSync(fd);
  }
}

/**
 * Reads a whole file in UTF-8, UTF-16 or Latin-1, and normalises its line endings. Throws a
 * TsinputError with `code` if the file cannot be read or is larger than `maxBytes`.
 */
export function readSmallText(file: string, maxBytes: number, code: ErrorCode): string {
  let bytes: Buffer;
  try {
    bytes = readAtMost(file, maxBytes);
  } catch (cause) {
    throw new TsinputError(code, `${file}: ${fileProblem(cause)}.`, { cause });
  }
  if (bytes.length > maxBytes)
    throw new TsinputError(code, `${file}: it is larger than the limit of ${maxBytes / 1024} KiB.`);
  const encoding = detectUtf16(bytes) ?? (isUtf8(bytes) ? "utf-8" : "latin1");
  return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, "\n");
}
