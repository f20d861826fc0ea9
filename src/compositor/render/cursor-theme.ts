// Cursors come from the user's theme through libXcursor. Without one, each is a built-in arrow.
import { libc, SharedLibrary } from "../../system/index.js";
import { clamp, type Point } from "../util/geometry.js";
import { createImage, type Image } from "./addon.js";

const xcursor = new SharedLibrary("libXcursor.so.1");
const DEFAULT_SIZE = 24;

/**
 * Older themes have only the X11 names of these CSS cursors. Those are tried first, because
 * libXcursor takes a name that the theme lacks from the system's default theme.
 */
const X11_NAMES: Readonly<Partial<Record<string, string>>> = {
  default: "left_ptr",
  help: "question_arrow",
  pointer: "hand2",
  progress: "left_ptr_watch",
  wait: "watch",
  cell: "plus",
  crosshair: "cross",
  text: "xterm",
  alias: "dnd-link",
  copy: "dnd-copy",
  move: "dnd-move",
  "no-drop": "dnd-none",
  "not-allowed": "crossed_circle",
  grab: "hand1",
  grabbing: "fleur",
  "e-resize": "right_side",
  "n-resize": "top_side",
  "ne-resize": "top_right_corner",
  "nw-resize": "top_left_corner",
  "s-resize": "bottom_side",
  "se-resize": "bottom_right_corner",
  "sw-resize": "bottom_left_corner",
  "w-resize": "left_side",
  "ew-resize": "sb_h_double_arrow",
  "ns-resize": "sb_v_double_arrow",
  "nesw-resize": "fd_double_arrow",
  "nwse-resize": "bd_double_arrow",
  "col-resize": "sb_h_double_arrow",
  "row-resize": "sb_v_double_arrow",
  "all-scroll": "fleur",
  "all-resize": "fleur",
};

interface CursorImage {
  readonly image: Image;
  readonly hotspot: Point;
}

function imageOf(width: number, height: number, pixels: Uint32Array, hotspot: Point): CursorImage {
  const image = createImage({ width, height }, { opaque: false });
  image.memory.write(0, new Uint8Array(pixels.buffer));
  return { image, hotspot };
}

function fromTheme(name: string | undefined, size: number): CursorImage | undefined {
  const theme = process.env.XCURSOR_THEME || "default";
  const found =
    name !== undefined && xcursor.load()
      ? xcursor.pointer("XcursorLibraryLoadImage", name, theme, size)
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
  private readonly size = Number(process.env.XCURSOR_SIZE) || DEFAULT_SIZE;
  private readonly images = new Map<string, CursorImage>();

  /** Returns a cursor by its CSS name, at an output's scale so that it is sharp. */
  at(scale: number, shape = "default"): CursorImage {
    const size = clamp(Math.round(this.size * scale), 8, 256);
    const key = `${shape} ${size}`;
    const image =
      this.images.get(key) ??
      fromTheme(X11_NAMES[shape], size) ??
      fromTheme(shape, size) ??
      fromTheme("left_ptr", size) ??
      arrow(size);
    this.images.set(key, image);
    return image;
  }

  close(): void {
    for (const { image } of this.images.values()) image.memory.close();
  }
}
