import { lazy, loadAddon, TsinputError } from "../../system/index.js";
import { intersection, isEmpty, ORIGIN, rectangleAt, sameRectangle } from "../util/geometry.js";
import type { Matrix, Rectangle, Size } from "../util/geometry.js";
import type { Dmabuf } from "./contract.js";

/** This is a memory mapping. Reading past the end of its file gives zeros from then on. */
export interface Memory {
  grow(bytes: number): void;
  /** Returns whether the file is shorter than `bytes`, or has ever been found too short. */
  isTruncated(bytes: number): boolean;
  read(offset: number, bytes: number): Uint8Array;
  write(offset: number, bytes: Uint8Array): void;
  /** Calls `use` with the address of some bytes, which are safe to use until it returns. */
  withAddress(offset: number, bytes: number, use: (address: bigint) => void): void;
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

/** This is an image at an address that `withAddress` has given. */
export interface RawImage extends Omit<Image, "memory" | "offset"> {
  readonly address: bigint;
}

export interface ClientDmabuf extends Dmabuf {
  readonly opaque: boolean;
}

/** These are the pixels of a client's buffer, or of one of the compositor's own pictures. */
export type Pixels = Image | ClientDmabuf;

export const isImage = (pixels: Image | Dmabuf): pixels is Image => "memory" in pixels;

/** Each box is four numbers: its left, top, right and bottom edges. A plain array holds only one. */
export type BoxList = Int32Array | readonly number[];

/** This is the interface of native/render. */
interface RenderAddon {
  /** Maps a file, or private memory if the fd is -1. The caller keeps the fd. */
  Memory: new (fd: number, bytes: number, offset: number) => Memory;
  unite(first: BoxList, second: BoxList): BoxList;
  intersect(first: BoxList, second: BoxList): BoxList;
  subtract(first: BoxList, second: BoxList): BoxList;
  fill(target: Image | RawImage, clip: BoxList, rgb: number): void;
  /** Copies or blends `source`. `toSource` maps the target's pixels to the source's. */
  draw(
    target: Image | RawImage,
    clip: BoxList,
    source: Image | RawImage,
    toSource: Matrix,
    blend: boolean,
  ): void;
}

export const pixman: () => RenderAddon = lazy(() => loadAddon("render") as RenderAddon);

/**
 * Creates an image in private memory, or at the start of a file. The caller closes its `memory`.
 */
export function createImage({ width, height }: Size, { opaque = true, fd = -1 } = {}): Image {
  const memory = new (pixman().Memory)(fd, 4 * width * height, 0);
  return { memory, offset: 0, width, height, stride: 4 * width, opaque };
}

/** Returns the offset of each row of an area, and throws unless that lies inside the image. */
function rowsOf(image: Image, area: Rectangle): number[] {
  const { x, y, width, height } = area;
  const isInside = sameRectangle(intersection(area, rectangleAt(ORIGIN, image)), area);
  if (isEmpty(area) || !isInside || ![x, y, width, height].every(Number.isInteger)) {
    const message = `${width}x${height} at ${x},${y} is not an area of a ${image.width}x${image.height} frame.`;
    throw new TsinputError("INVALID_ARGUMENT", message);
  }
  return Array.from(
    { length: height },
    (_, row) => image.offset + (y + row) * image.stride + 4 * x,
  );
}

/** Copies an area's pixels, row by row with no padding. */
export function readArea(image: Image, area: Rectangle): Uint8Array {
  const rows = rowsOf(image, area);
  const length = 4 * area.width;
  if (length === image.stride) return image.memory.read(rows[0] ?? 0, length * rows.length);
  const pixels = new Uint8Array(length * rows.length);
  rows.forEach((offset, row) => pixels.set(image.memory.read(offset, length), row * length));
  return pixels;
}

export function writeArea(image: Image, area: Rectangle, pixels: Uint8Array): void {
  const rows = rowsOf(image, area);
  const length = 4 * area.width;
  if (!(pixels.BYTES_PER_ELEMENT === 1 && pixels.length === length * rows.length)) {
    const message = `${area.width}x${area.height} pixels take a Uint8Array of ${length * rows.length} bytes.`;
    throw new TsinputError("INVALID_ARGUMENT", message);
  }
  rows.forEach((offset, row) =>
    image.memory.write(offset, pixels.subarray(row * length, (row + 1) * length)),
  );
}
