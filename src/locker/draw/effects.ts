// swaylock-effects' blur and pixelate, on opaque 32-bit pixels. Neither cairo nor gdk-pixbuf has them.
import type { Effect } from "../settings.js";

/** The running mean of a changing set of pixels. */
class Mean {
  private red = 0;
  private green = 0;
  private blue = 0;
  private count = 0;

  /** A `weight` of -1 removes a pixel that was added. */
  add(pixel: number, weight: 1 | -1): void {
    this.red += weight * ((pixel >> 16) & 0xff);
    this.green += weight * ((pixel >> 8) & 0xff);
    this.blue += weight * (pixel & 0xff);
    this.count += weight;
  }

  get pixel(): number {
    const share = 1 / this.count;
    return (
      (0xff << 24) |
      ((this.red * share + 0.5) << 16) |
      ((this.green * share + 0.5) << 8) |
      (this.blue * share + 0.5)
    );
  }
}

/** Box-blurs each row and writes it as a column, so that a second call completes the blur. */
function blurAndTranspose(from: Int32Array, to: Int32Array, width: number, radius: number): void {
  const height = from.length / width;
  for (let y = 0; y < height; y++) {
    const row = y * width;
    const mean = new Mean();
    for (let x = -radius; x < width; x++) {
      if (x + radius < width) mean.add(from[row + x + radius] ?? 0, 1);
      if (x > radius) mean.add(from[row + x - radius - 1] ?? 0, -1);
      if (x >= 0) to[x * height + y] = mean.pixel;
    }
  }
}

function pixelate(pixels: Int32Array, width: number, size: number): void {
  const height = pixels.length / width;
  for (let top = 0; top < height; top += size) {
    for (let left = 0; left < width; left += size) {
      const bottom = Math.min(top + size, height);
      const right = Math.min(left + size, width);
      const mean = new Mean();
      for (let y = top; y < bottom; y++)
        for (let x = left; x < right; x++) mean.add(pixels[y * width + x] ?? 0, 1);
      for (let y = top; y < bottom; y++)
        pixels.fill(mean.pixel, y * width + left, y * width + right);
    }
  }
}

/** Applies an effect in place. `unit` is the number of pixels that one unit of its size spans. */
export function applyEffect(effect: Effect, pixels: Int32Array, width: number, unit: number): void {
  if (effect.kind === "pixelate") return pixelate(pixels, width, Math.ceil(effect.size * unit));
  const height = pixels.length / width;
  const radius = Math.min(Math.ceil(effect.radius * unit), Math.max(width, height));
  const transposed = new Int32Array(pixels.length);
  for (let pass = 0; pass < effect.passes; pass++) {
    blurAndTranspose(pixels, transposed, width, radius);
    blurAndTranspose(transposed, pixels, height, radius);
  }
}
