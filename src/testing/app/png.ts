// Encodes, decodes and compares pictures, with pngjs and pixelmatch. Both load on first use.
import type Pixelmatch from "pixelmatch";
import type * as Pngjs from "pngjs";
import type { Screenshot } from "../../compositor/index.js";
import { requirePackage } from "../../system/index.js";

/** A picture with four bytes for each pixel: red, green, blue and alpha. */
export interface Rgba {
  readonly width: number;
  readonly height: number;
  readonly data: Buffer;
}

/** The synchronous functions take and give plain pictures, although their types ask for a stream. */
interface Codec {
  read(png: Buffer): Rgba;
  write(image: Rgba, options: Pngjs.PackerOptions): Buffer;
}

const codec = (): Codec => (requirePackage("#pngjs") as { PNG: { sync: Codec } }).PNG.sync;

export const decodePng = (png: Uint8Array): Rgba => codec().read(Buffer.from(png));

export const encodePng = (image: Rgba): Buffer =>
  // A fixed filter and zlib's usual strategy are several times as fast as the defaults.
  codec().write(image, { filterType: 1, deflateLevel: 6, deflateStrategy: 0 });

export function screenshotToPng({ width, height, pixels }: Screenshot): Buffer {
  const data = Buffer.allocUnsafe(4 * pixels.length);
  pixels.forEach((pixel, index) => data.writeUInt32BE(pixel * 256 + 255, 4 * index));
  return encodePng({ width, height, data });
}

/** Counts the pixels that differ between pictures of one size, and draws them in red. */
export function differenceOf(
  first: Rgba,
  second: Rgba,
  threshold: number,
): { count: number; image: Rgba } {
  const { pixelmatch } = requirePackage("#pixelmatch") as { pixelmatch: typeof Pixelmatch };
  const { width, height } = first;
  const data = Buffer.alloc(4 * width * height);
  // Most pixels of small text look like anti-aliasing, so leaving those out could miss a wrong digit.
  const count = pixelmatch(first.data, second.data, data, width, height, {
    threshold,
    includeAA: true,
  });
  return { count, image: { width, height, data } };
}
