// The default cursor comes from the user's theme through libXcursor, or else is a built-in arrow.
import { libc, SharedLibrary } from "../../system/index.js";
import { clamp, type Point } from "../util/geometry.js";
import { createImage, type Image } from "./addon.js";

const xcursor = new SharedLibrary("libXcursor.so.1");
const DEFAULT_SIZE = 24;

interface CursorImage {
  readonly image: Image;
  readonly hotspot: Point;
}

function imageOf(width: number, height: number, pixels: Uint32Array, hotspot: Point): CursorImage {
  const image = createImage({ width, height }, { opaque: false });
  image.memory.write(0, new Uint8Array(pixels.buffer));
  return { image, hotspot };
}

function fromTheme(size: number): CursorImage | undefined {
  const theme = process.env.XCURSOR_THEME || "default";
  const found = xcursor.load()
    ? xcursor.pointer("XcursorLibraryLoadImage", "left_ptr", theme, size)
    : 0n;
  if (found === 0n) return undefined;
  // An XcursorImage is seven words, and then the address of its pixels.
  const head = new Uint32Array(10);
  libc.pointer("memcpy", head, found, BigInt(head.byteLength));
  const [, , width = 0, height = 0, x = 0, y = 0] = head;
  const pixels = new Uint32Array(width * height);
  libc.pointer(
    "memcpy",
    pixels,
    new BigUint64Array(head.buffer)[4] ?? 0n,
    BigInt(pixels.byteLength),
  );
  xcursor.void("XcursorImageDestroy", found);
  return imageOf(width, height, pixels, { x, y });
}

function arrow(size: number): CursorImage {
  const length = 0.75 * size;
  const border = Math.max(1, size / DEFAULT_SIZE);
  const pixels = Uint32Array.from({ length: size * size }, (_, index) => {
    const [x, y] = [index % size, Math.floor(index / size)];
    const depth = Math.min(x, y - x, length - y - 0.4 * x);
    if (depth < 0) return 0;
    return depth < border ? 0xff000000 : 0xffffffff;
  });
  return imageOf(size, size, pixels, { x: 0, y: 0 });
}

export class CursorTheme {
  private readonly images = new Map<number, CursorImage>();

  /** Returns the cursor at an output's scale, so that it is sharp. */
  at(scale: number): CursorImage {
    const size = clamp(
      Math.round((Number(process.env.XCURSOR_SIZE) || DEFAULT_SIZE) * scale),
      8,
      256,
    );
    const image = this.images.get(size) ?? fromTheme(size) ?? arrow(size);
    this.images.set(size, image);
    return image;
  }

  close(): void {
    for (const { image } of this.images.values()) image.memory.close();
  }
}
