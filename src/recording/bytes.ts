// Reads a recording as a stream of bytes, undoing compression and UTF-16 on the way.
import { createReadStream } from "node:fs";
import { detectUtf16 } from "../system/index.js";
import { decompressed } from "./decompress.js";
import { detectRawDump } from "./formats/raw-dump.js";

/** This is enough to tell every kind of file. */
const HEAD_BYTES = 384;

type Chunks = AsyncIterable<Buffer>;

/** Returns at least the first `length` bytes, and a stream that still starts from the beginning. */
async function peek(chunks: Chunks, length: number): Promise<[head: Buffer, all: Chunks]> {
  const iterator = chunks[Symbol.asyncIterator]();
  let head: Buffer = Buffer.alloc(0);
  while (head.length < length) {
    const next = await iterator.next();
    if (next.done === true) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* all(): Chunks {
    try {
      yield head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return [head, all()];
}

async function* transcoded(chunks: Chunks, encoding: string): Chunks {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of chunks) yield Buffer.from(decoder.decode(chunk, { stream: true }));
}

/**
 * Streams a file, or standard input for "-", uncompressed. Text comes in an ASCII-compatible
 * encoding, and a raw dump comes with the size of its events.
 */
export async function openBytes(file: string): Promise<{ chunks: Chunks; eventSize?: number }> {
  const stream =
    file === "-" ? process.stdin : createReadStream(file, { highWaterMark: 256 * 1024 });
  try {
    let [head, chunks] = await peek(stream, HEAD_BYTES);
    // A dump starts with a time, which can look like any magic number.
    const inner = detectRawDump(head) === undefined ? decompressed(head, chunks) : undefined;
    if (inner) [head, chunks] = await peek(inner, HEAD_BYTES);
    const eventSize = detectRawDump(head);
    if (eventSize !== undefined) return { chunks, eventSize };
    const encoding = detectUtf16(head);
    return { chunks: encoding ? transcoded(chunks, encoding) : chunks };
  } catch (error) {
    stream.destroy();
    throw error;
  }
}
