import { addDamage, ORIGIN, rectangleAt, type Rectangle } from "../util/geometry.js";
import type { Frame, Framebuffer } from "./contract.js";

/**
 * Holds the buffers that a monitor alternates between. Each gets only the damage since it was last
 * used.
 */
export class SwapChain<Buffer extends { readonly pixels: Framebuffer }> {
  private readonly stale = new Map<Buffer, Rectangle[]>();

  constructor(
    private readonly create: () => Buffer,
    private readonly destroy: (buffer: Buffer) => void,
  ) {}

  /** Brings a free buffer, or a new one, up to date. */
  next(frame: Frame, isFree: (buffer: Buffer) => boolean): Buffer {
    for (const areas of this.stale.values()) for (const it of frame.damage) addDamage(areas, it);
    const buffer = [...this.stale.keys()].find(isFree) ?? this.create();
    frame.copyTo(buffer.pixels, this.stale.get(buffer));
    this.stale.set(buffer, []);
    return buffer;
  }

  /** Notes that the monitor has shown a frame which is in none of these buffers. */
  invalidate(): void {
    for (const it of this.stale.keys()) this.stale.set(it, [rectangleAt(ORIGIN, it.pixels)]);
  }

  /** Adds a black buffer. Video memory may still hold an old frame when it is handed out. */
  addBlack(): Buffer {
    const buffer = this.create();
    this.stale.set(buffer, [rectangleAt(ORIGIN, buffer.pixels)]);
    buffer.pixels.clear();
    return buffer;
  }

  clear(): void {
    for (const buffer of this.stale.keys()) {
      buffer.pixels.close();
      this.destroy(buffer);
    }
    this.stale.clear();
  }
}
