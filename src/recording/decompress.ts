// Undoes gzip, xz and zstd. Node 20 has only the first, so the others use the system's libraries.
import { pipeline, Readable } from "node:stream";
import { libc, SharedLibrary } from "../system/index.js";
import { LIMITS } from "./limits.js";
import { LineError } from "./line.js";

type Chunks = AsyncIterable<Buffer>;

const BUFFER_BYTES = 256 * 1024;
/** `xz -9` needs 65 MiB to decompress. zstd's own default limit is 128 MiB. */
const XZ_MEMORY_LIMIT = 256n * 1024n * 1024n;
const LZMA = {
  STREAM_BYTES: 256,
  CONCATENATED: 8,
  RUN: 0,
  OK: 0,
  MEMLIMIT_ERROR: 6,
  BUF_ERROR: 10,
};

const liblzma = new SharedLibrary("liblzma.so.5");
const libzstd = new SharedLibrary("libzstd.so.1");

interface Decoder {
  /** Decodes as much as fits. Returns how many bytes it took and how many it gave. */
  step(input: Buffer, output: Buffer): [taken: number, given: number];
  close(): void;
}

/** memmove returns its first argument. A large Buffer's memory never moves. */
const addressOf = (buffer: Buffer): bigint => libc.pointer("memmove", buffer, buffer, 0n);

/** Writes a pointer and a size, which is how both libraries describe a buffer. */
function writeSpan(struct: Buffer, offset: number, buffer: Buffer): void {
  struct.writeBigUInt64LE(addressOf(buffer), offset);
  struct.writeBigUInt64LE(BigInt(buffer.length), offset + 8);
}

function xzDecoder(): Decoder {
  const [NEXT_IN, NEXT_OUT] = [0, 24];
  const stream = Buffer.alloc(LZMA.STREAM_BYTES);
  const check = (status: number): void => {
    if (status === LZMA.OK || status === LZMA.BUF_ERROR) return;
    const problem = status === LZMA.MEMLIMIT_ERROR ? "needs more than 256 MiB" : "is damaged";
    throw new LineError(undefined, `the xz data ${problem}`);
  };
  check(liblzma.int("lzma_stream_decoder", stream, XZ_MEMORY_LIMIT, LZMA.CONCATENATED));
  return {
    step(input, output) {
      writeSpan(stream, NEXT_IN, input);
      writeSpan(stream, NEXT_OUT, output);
      check(liblzma.int("lzma_code", stream, LZMA.RUN));
      const left = (offset: number): number => stream.readUInt32LE(offset + 8);
      return [input.length - left(NEXT_IN), output.length - left(NEXT_OUT)];
    },
    close: () => liblzma.void("lzma_end", stream),
  };
}

function zstdDecoder(): Decoder {
  const POSITION = 16;
  const context = libzstd.pointer("ZSTD_createDStream");
  return {
    step(input, output) {
      const [source, target] = [Buffer.alloc(24), Buffer.alloc(24)];
      writeSpan(source, 0, input);
      writeSpan(target, 0, output);
      const status = libzstd.pointer("ZSTD_decompressStream", context, target, source);
      if (libzstd.int("ZSTD_isError", status) !== 0) {
        const cause = libzstd.text("ZSTD_getErrorName", status) ?? "";
        throw new LineError(undefined, `the zstd data is damaged: ${cause}`);
      }
      return [source.readUInt32LE(POSITION), target.readUInt32LE(POSITION)];
    },
    close: () => libzstd.void("ZSTD_freeDStream", context),
  };
}

/** Like gzip here, a truncated file yields its readable part. */
async function* decoded(chunks: Chunks, library: SharedLibrary, open: () => Decoder): Chunks {
  if (!library.load())
    throw new LineError(undefined, `it is compressed, and ${library.soname} is not installed`);
  const decoder = open();
  const output = Buffer.alloc(BUFFER_BYTES);
  let total = 0;
  try {
    for await (let input of chunks) {
      for (let full = false; full || input.length > 0;) {
        const [taken, given] = decoder.step(input, output);
        input = input.subarray(taken);
        full = given === output.length;
        total += given;
        if (total > LIMITS.decompressedBytes)
          throw new LineError(undefined, "it expands to more than 1 GiB. Decompress it first");
        yield Buffer.from(output.subarray(0, given));
      }
    }
  } finally {
    decoder.close();
  }
}

async function* gunzipped(chunks: Chunks): Chunks {
  const { constants, createGunzip } = await import("node:zlib");
  // Z_SYNC_FLUSH yields the readable part of a truncated file, in place of an error.
  const gunzip = createGunzip({ finishFlush: constants.Z_SYNC_FLUSH, chunkSize: BUFFER_BYTES });
  yield* pipeline(Readable.from(chunks), gunzip, () => undefined);
}

/** Returns the decompressed stream if `head`, its first bytes, has a known magic number. */
export function decompressed(head: Buffer, chunks: Chunks): Chunks | undefined {
  const magic = head.toString("hex", 0, 6);
  if (magic.startsWith("1f8b")) return gunzipped(chunks);
  if (magic === "fd377a585a00") return decoded(chunks, liblzma, xzDecoder);
  // pzstd starts with a frame that decoders skip.
  if (/^(28b52ffd|5.2a4d18)/.test(magic)) return decoded(chunks, libzstd, zstdDecoder);
  const archive = /^(504b0304|425a683.3141)/.exec(magic) && (head[0] === 0x50 ? "zip" : "bzip2");
  if (archive) throw new LineError(undefined, `this is a ${archive} file. Unpack it first`);
  return undefined;
}
