import { lazy, loadAddon } from "../../system/index.js";
import type { Matrix, Size } from "../util/geometry.js";

/** A mapping. Reading past the end of its file gives zeros and sets `faulted`. */
export interface Memory {
  grow(bytes: number): void;
  faulted(): boolean;
  read(offset: number, bytes: number): Uint8Array;
  write(offset: number, bytes: Uint8Array): void;
  close(): void;
}

/** 32-bit pixels of premultiplied ARGB. */
export interface Image extends Size {
  readonly memory: Memory;
  readonly offset: number;
  readonly stride: number;
  /** Its alpha is to be ignored. */
  readonly opaque: boolean;
}

/** The left, top, right and bottom edges of each box. */
export type Boxes = Int32Array;

/** native/render. */
interface RenderAddon {
  /** With an fd of -1 it is private. The fd stays the caller's. */
  Memory: new (fd: number, bytes: number, offset: number) => Memory;
  unite(first: Boxes, second: Boxes): Boxes;
  intersect(first: Boxes, second: Boxes): Boxes;
  subtract(first: Boxes, second: Boxes): Boxes;
  fill(target: Image, clip: Boxes, rgb: number): void;
  /** `toSource` takes the target's pixels to the source's. */
  draw(target: Image, clip: Boxes, source: Image, toSource: Matrix, blend: boolean): void;
}

export const pixman: () => RenderAddon = lazy(() => loadAddon("render") as RenderAddon);

/** In private memory, or at the start of a file. Close its `memory` when it is done with. */
export function createImage({ width, height }: Size, { opaque = true, fd = -1 } = {}): Image {
  const memory = new (pixman().Memory)(fd, 4 * width * height, 0);
  return { memory, offset: 0, width, height, stride: 4 * width, opaque };
}
