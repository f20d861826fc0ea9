// What Wayland's 32-bit words and short messages make awkward.
const WORD = 2 ** 32;
const CHUNK_BYTES = 4000;

export const splitWords = (value: number): [high: number, low: number] => [
  Math.floor(value / WORD) >>> 0,
  value >>> 0,
];

export const joinWords = (high: number, low: number): number => high * WORD + low;

export const int32sOf = (bytes: Uint8Array): number[] => [
  ...new Int32Array(bytes.slice(0, bytes.length & ~3).buffer),
];

/** Parts that each fit a message. */
export function* chunksOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
}
