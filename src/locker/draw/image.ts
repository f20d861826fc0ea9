// Decodes an --image with gdk-pixbuf, scales it to an output and applies the effects.
import { statSync } from "node:fs";
import { fileProblem, libc } from "../../system/index.js";
import type { Extent } from "../session-lock.js";
import type { Settings } from "../settings.js";
import { ARGB32, cairo, gobject, rasterize, type Canvas } from "./canvas.js";
import { applyEffect } from "./effects.js";
import { FfiLibrary } from "./ffi.js";

const pixbuf = new FfiLibrary("libgdk_pixbuf-2.0.so.0");
const MAX_PIXELS = 64_000_000;
const EXTEND = { REPEAT: 1, PAD: 3 };

/** Converts gdk-pixbuf's RGB or RGBA bytes to cairo's premultiplied words. */
function toSurface(image: bigint): bigint {
  const [width = 0, height = 0, stride = 0, channels = 0] = [
    "width",
    "height",
    "rowstride",
    "n_channels",
  ].map((it) => pixbuf.int(`gdk_pixbuf_get_${it}`, image));
  const surface = cairo.pointer("cairo_image_surface_create", ARGB32, width, height);
  const [from, to] = [
    pixbuf.pointer("gdk_pixbuf_get_pixels", image),
    cairo.pointer("cairo_image_surface_get_data", surface),
  ];
  const [bytes, words] = [new Uint8Array(width * channels), new Uint32Array(width)];
  for (let y = 0; y < height && to !== 0n; y++) {
    libc.pointer("memcpy", bytes, from + BigInt(y * stride), BigInt(bytes.length));
    for (let x = 0, offset = 0; x < width; x++, offset += channels) {
      const alpha = channels > 3 ? (bytes[offset + 3] ?? 0) : 255;
      words[x] =
        (alpha << 24) |
        ((((bytes[offset] ?? 0) * alpha) / 255) << 16) |
        ((((bytes[offset + 1] ?? 0) * alpha) / 255) << 8) |
        (((bytes[offset + 2] ?? 0) * alpha) / 255);
    }
    libc.pointer("memcpy", to + BigInt(4 * y * width), words, BigInt(words.byteLength));
  }
  cairo.void("cairo_surface_mark_dirty", surface);
  return surface;
}

/** Returns the image as a cairo surface. Throws a phrase that says why it cannot. */
function decode(file: string): bigint {
  try {
    if (!statSync(file).isFile()) throw new Error("it is not a file");
  } catch (cause) {
    throw new Error(fileProblem(cause), { cause });
  }
  if (!pixbuf.load()) throw new Error("images need gdk-pixbuf, which is not installed");
  const [width, height] = [new Int32Array(1), new Int32Array(1)];
  if (pixbuf.pointer("gdk_pixbuf_get_file_info", file, width, height) === 0n)
    throw new Error("it cannot be read, or is no image that gdk-pixbuf knows");
  if ((width[0] ?? 0) * (height[0] ?? 0) > MAX_PIXELS)
    throw new Error(`it has more than ${MAX_PIXELS / 1e6} million pixels`);
  const stored = pixbuf.pointer("gdk_pixbuf_new_from_file", file, 0n);
  if (stored === 0n) throw new Error("it is damaged");
  const upright =
    pixbuf.pointer("gdk_pixbuf_apply_embedded_orientation", stored) ||
    gobject.pointer("g_object_ref", stored);
  const surface = toSurface(upright);
  for (const it of [stored, upright]) gobject.void("g_object_unref", it);
  return surface;
}

/** Outputs usually share one image, so the last one stays decoded. */
let last: { readonly file: string; readonly image: bigint } | undefined;

function load(file: string): bigint {
  if (last?.file === file) return last.image;
  if (last) cairo.void("cairo_surface_destroy", last.image);
  last = undefined;
  last = { file, image: decode(file) };
  return last.image;
}

/** Draws the image, and returns by how much it was enlarged, in surface coordinates. */
function drawScaled(
  canvas: Canvas,
  { width, height, scale }: Extent,
  image: bigint,
  scaling: Settings["scaling"],
): number {
  const [imageWidth = 1, imageHeight = 1] = ["width", "height"].map(
    (it) => cairo.int(`cairo_image_surface_get_${it}`, image) || 1,
  );
  const fits = [width / imageWidth, height / imageHeight] as const;
  const uniform =
    { fill: Math.max(...fits), fit: Math.min(...fits) }[scaling as string] ?? 1 / scale;
  const [x, y] = scaling === "stretch" ? fits : [uniform, uniform];
  const centred = (room: number): number => Math.round((room * scale) / 2) / scale;
  if (scaling !== "tile")
    canvas.call("translate", centred(width - imageWidth * x), centred(height - imageHeight * y));
  canvas.call("scale", x, y);
  cairo.void("cairo_set_source_surface", canvas.context, image, { double: 0 }, { double: 0 });
  cairo.void(
    "cairo_pattern_set_extend",
    cairo.pointer("cairo_get_source", canvas.context),
    scaling === "tile" ? EXTEND.REPEAT : EXTEND.PAD,
  );
  if (scaling !== "tile") {
    canvas.call("rectangle", 0, 0, imageWidth, imageHeight);
    canvas.call("clip");
  }
  canvas.call("paint");
  return Math.max(x, y);
}

/** Returns the opaque pixels of a whole lock surface. */
export function renderImage(file: string, extent: Extent, settings: Settings): Int32Array {
  const image = load(file);
  let zoom = 1;
  const pixels = rasterize(extent, settings.font, (canvas) => {
    canvas.colour((settings.background << 8) | 0xff);
    canvas.call("paint");
    zoom = drawScaled(canvas, extent, image, settings.scaling);
  });
  // An effect grows with an enlarged image, which would otherwise be readable through it.
  const unit = extent.scale * Math.max(zoom, 1);
  for (const effect of settings.effects)
    applyEffect(effect, pixels, extent.width * extent.scale, unit);
  return pixels;
}
