import { lazy, loadAddon } from "../../system/index.js";
import type { Matrix, Size } from "../util/geometry.js";

/** This is a memory mapping. Reading past the end of its file gives zeros from then on. */
export interface Memory {
  grow(bytes: number): void;
  /** Returns whether the file is shorter than `bytes`, or has ever been found too short. */
  isTruncated(bytes: number): boolean;
  read(offset: number, bytes: number): Uint8Array;
  write(offset: number, bytes: Uint8Array): void;
  close(): void;
}

/** An image has 32-bit pixels of premultiplied ARGB. */
export interface Image extends Size {
  readonly memory: Memory;
  readonly offset: number;
  readonly stride: number;
  /** If this is true, the alpha channel is ignored. */
  readonly opaque: boolean;
}

/** Each box is four numbers: its left, top, right and bottom edges. */
export type Boxes = Int32Array | readonly number[];

/** This is the interface of native/render. */
interface RenderAddon {
  /** Maps a file, or private memory if the fd is -1. The caller keeps the fd. */
  Memory: new (fd: number, bytes: number, offset: number) => Memory;
  unite(first: Boxes, second: Boxes): Boxes;
  intersect(first: Boxes, second: Boxes): Boxes;
  subtract(first: Boxes, second: Boxes): Boxes;
  fill(target: Image, clip: Boxes, rgb: number): void;
  /** Copies or blends `source`. `toSource` maps the target's pixels to the source's. */
  draw(target: Image, clip: Boxes, source: Image, toSource: Matrix, blend: boolean): void;
}

export const pixman: () => RenderAddon = lazy(() => loadAddon("render") as RenderAddon);

/**
 * Creates an image in private memory, or at the start of a file. The caller closes its `memory`.
 */
export function createImage({ width, height }: Size, { opaque = true, fd = -1 } = {}): Image {
  const memory = new (pixman().Memory)(fd, 4 * width * height, 0);
  return { memory, offset: 0, width, height, stride: 4 * width, opaque };
}
