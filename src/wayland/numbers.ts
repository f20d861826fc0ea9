// Helpers for values that do not fit Wayland's 32-bit arguments or its 4096-byte messages.
const WORD = 2 ** 32;
const CHUNK_BYTES = 4000;

/** Splits an integer of up to 53 bits into two 32-bit arguments. */
export const splitWords = (value: number): [high: number, low: number] => [
  Math.floor(value / WORD) >>> 0,
  value >>> 0,
];

export const joinWords = (high: number, low: number): number => high * WORD + low;

/** Reads a `wl_array` of 32-bit integers. */
export const int32sOf = (bytes: Uint8Array): number[] => [
  ...new Int32Array(bytes.slice(0, bytes.length & ~3).buffer),
];

/** Splits bytes into parts that each fit one message. */
export function* chunksOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let offset = 0; offset < bytes.length; offset += CHUNK_BYTES)
    yield bytes.subarray(offset, offset + CHUNK_BYTES);
}
