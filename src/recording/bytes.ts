// Reads a recording as a stream of bytes, undoing gzip and UTF-16 on the way.
import { createReadStream } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { detectUtf16 } from "../system/index.js";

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

async function gunzipped(chunks: Chunks): Promise<Chunks> {
  const { constants, createGunzip } = await import("node:zlib");
  // Z_SYNC_FLUSH yields the readable part of a truncated file, in place of an error.
  const gunzip = createGunzip({ finishFlush: constants.Z_SYNC_FLUSH, chunkSize: 256 * 1024 });
  return pipeline(Readable.from(chunks), gunzip, () => undefined);
}

async function* transcoded(chunks: Chunks, encoding: string): Chunks {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of chunks) yield Buffer.from(decoder.decode(chunk, { stream: true }));
}

/** Streams a file, or standard input for "-", uncompressed and in an ASCII-compatible encoding. */
export async function* readText(file: string): Chunks {
  const stream: Chunks =
    file === "-" ? process.stdin : createReadStream(file, { highWaterMark: 256 * 1024 });
  let [head, chunks] = await peek(stream, 4);
  if (head[0] === 0x1f && head[1] === 0x8b) [head, chunks] = await peek(await gunzipped(chunks), 4);
  const encoding = detectUtf16(head);
  yield* encoding ? transcoded(chunks, encoding) : chunks;
}
