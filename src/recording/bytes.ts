// Reads a recording as a stream of bytes, undoing compression and UTF-16 on the way.
import { closeSync, open, read } from "node:fs";
import { promisify } from "node:util";
import { detectUtf16 } from "../system/index.js";
import { decompressed } from "./decompress.js";
import { detectRawDump } from "./formats/raw-dump.js";

/** This is enough to tell every kind of file. */
const HEAD_BYTES = 384;
const CHUNK_BYTES = 256 * 1024;

type Chunks = AsyncIterable<Buffer>;

const readAsync = promisify(read);

/**
 * Reads a file without Node's streams, which take longer to load than a small recording does. Each
 * chunk is read while the one before it is parsed.
 */
async function* chunksOf(file: string): AsyncGenerator<Buffer> {
  const fd = await promisify(open)(file, "r");
  const readChunk = (): Promise<Buffer> => {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    const reading = readAsync(fd, chunk, 0, CHUNK_BYTES, null);
    return reading.then(({ bytesRead }) => chunk.subarray(0, bytesRead));
  };
  let next = readChunk();
  try {
    for (let chunk = await next; chunk.length > 0; chunk = await next) {
      next = readChunk();
      // A failure is thrown when its chunk is due.
      next.catch(() => undefined);
      yield chunk;
    }
  } finally {
    // A FIFO's read may never end, so an error does not wait for it.
    void next.catch(() => undefined).then(() => closeSync(fd));
  }
}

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
  const stream: AsyncIterableIterator<Buffer> =
    file === "-" ? process.stdin[Symbol.asyncIterator]() : chunksOf(file);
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
    await stream.return?.();
    throw error;
  }
}
