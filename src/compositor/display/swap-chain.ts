import type { Image } from "../render/addon.js";
import { copy, fill, whole } from "../render/paint.js";
import { Region } from "../render/region.js";

/**
 * Holds the buffers that a monitor alternates between. Each gets only the damage since it was last
 * used.
 */
export class SwapChain<Buffer extends { readonly image: Image }> {
  private readonly stale = new Map<Buffer, Region>();

  constructor(
    private readonly create: () => Buffer,
    private readonly destroy: (buffer: Buffer) => void,
  ) {}

  /** Brings a free buffer, or a new one, up to date. */
  next(frame: Image, damage: Region, isFree: (buffer: Buffer) => boolean): Buffer {
    for (const [it, region] of this.stale) this.stale.set(it, region.unite(damage));
    const buffer = [...this.stale.keys()].find(isFree) ?? this.create();
    copy(buffer.image, this.stale.get(buffer) ?? whole(frame), frame);
    this.stale.set(buffer, Region.EMPTY);
    return buffer;
  }

  /** Adds a black buffer. Video memory may still hold an old frame when it is handed out. */
  addBlack(): Buffer {
    const buffer = this.create();
    const all = whole(buffer.image);
    this.stale.set(buffer, all);
    fill(buffer.image, all, 0);
    return buffer;
  }

  clear(): void {
    for (const buffer of this.stale.keys()) {
      buffer.image.memory.close();
      this.destroy(buffer);
    }
    this.stale.clear();
  }
}
