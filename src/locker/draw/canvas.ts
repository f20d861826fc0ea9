// Draws with cairo and pango through FFI, which is fast enough: a picture is a few hundred calls.
import type { Extent } from "../session-lock.js";
import { FfiLibrary } from "./ffi.js";

export const cairo = new FfiLibrary("libcairo.so.2");
export const gobject = new FfiLibrary("libgobject-2.0.so.0");
const pango = new FfiLibrary("libpango-1.0.so.0");
const pangoCairo = new FfiLibrary("libpangocairo-1.0.so.0");

export const ARGB32 = 0;
const PANGO = { SCALE: 1024, CENTRE: 1, WRAP_WORD_CHAR: 2, ELLIPSIZE_END: 3 };
const ROUND_CAP = 1;

export function checkDrawingLibraries(): void {
  if (![cairo, gobject, pango, pangoCairo].every((it) => it.load()))
    throw new Error("cairo and pango are not installed (on Debian, libpangocairo-1.0-0)");
}

interface TextStyle {
  readonly size: number;
  readonly colour: number;
  readonly weight?: number;
  readonly font?: string | undefined;
  /** The text is centred in this width, and wraps onto at most `lines` lines. */
  readonly width: number;
  readonly lines?: number;
}

/** A cairo context. Colours are 0xRRGGBBAA, and lengths are in the surface's coordinates. */
export class Canvas {
  constructor(
    readonly context: bigint,
    private readonly font: string,
  ) {}

  /** Calls cairo_NAME with the context and these numbers as doubles. */
  call(name: string, ...numbers: number[]): void {
    cairo.void(`cairo_${name}`, this.context, ...numbers.map((double) => ({ double })));
  }

  colour(rgba: number): void {
    this.call("set_source_rgba", ...[24, 16, 8, 0].map((shift) => ((rgba >>> shift) & 0xff) / 255));
  }

  roundedBox(
    x: number,
    y: number,
    width: number,
    height: number,
    radius: number,
    fill: number,
    border = 0,
  ): void {
    this.call("new_path");
    for (const [corner, [right, low]] of (
      [
        [1, 1],
        [0, 1],
        [0, 0],
        [1, 0],
      ] as const
    ).entries()) {
      const start = (corner * Math.PI) / 2;
      this.call(
        "arc",
        x + (right ? width - radius : radius),
        y + (low ? height - radius : radius),
        radius,
        start,
        start + Math.PI / 2,
      );
    }
    this.call("close_path");
    this.colour(fill);
    this.call("fill_preserve");
    this.stroke(1, border);
  }

  arc(
    x: number,
    y: number,
    radius: number,
    thickness: number,
    colour: number,
    from = 0,
    length = 2 * Math.PI,
  ): void {
    this.call("new_path");
    this.call("arc", x, y, radius, from, from + length);
    this.stroke(thickness, colour);
  }

  /** Draws plain text centred on `x` with its top at `y`, and returns its size. Without `y` it only measures. */
  text(
    text: string,
    x: number,
    y: number | undefined,
    { size, colour, font: family = this.font, weight = 400, width, lines = 1 }: TextStyle,
  ): { width: number; height: number } {
    const layout = pangoCairo.pointer("pango_cairo_create_layout", this.context);
    const font = pango.pointer("pango_font_description_new");
    pango.void("pango_font_description_set_family", font, family);
    pango.void("pango_font_description_set_weight", font, weight);
    pango.void("pango_font_description_set_absolute_size", font, { double: size * PANGO.SCALE });
    pango.void("pango_layout_set_font_description", layout, font);
    pango.void("pango_font_description_free", font);
    const properties = {
      width: Math.round(width * PANGO.SCALE),
      height: -lines,
      alignment: PANGO.CENTRE,
      wrap: PANGO.WRAP_WORD_CHAR,
      ellipsize: PANGO.ELLIPSIZE_END,
    };
    for (const [name, value] of Object.entries(properties))
      pango.void(`pango_layout_set_${name}`, layout, value);
    pango.void("pango_layout_set_text", layout, text.replace(/\p{Cc}/gu, " "), -1);
    const [textWidth, textHeight] = [new Int32Array(1), new Int32Array(1)];
    pango.void("pango_layout_get_pixel_size", layout, textWidth, textHeight);
    if (y !== undefined) {
      this.colour(colour);
      this.call("move_to", x - width / 2, y);
      pangoCairo.void("pango_cairo_show_layout", this.context, layout);
    }
    gobject.void("g_object_unref", layout);
    return { width: textWidth[0] ?? 0, height: textHeight[0] ?? 0 };
  }

  private stroke(thickness: number, colour: number): void {
    cairo.void("cairo_set_line_cap", this.context, ROUND_CAP);
    this.call("set_line_width", thickness);
    this.colour(colour);
    this.call("stroke");
  }
}

/** Runs `draw` on a transparent canvas, and returns its pixels as premultiplied ARGB. */
export function rasterize(
  extent: Extent,
  font: string,
  draw: (canvas: Canvas) => void,
): Int32Array {
  const { scale } = extent;
  const [width, height] = [extent.width * scale, extent.height * scale];
  const pixels = new Int32Array(width * height);
  const create = "cairo_image_surface_create_for_data";
  const target = cairo.pointer(create, pixels, ARGB32, width, height, 4 * width);
  const canvas = new Canvas(cairo.pointer("cairo_create", target), font);
  try {
    canvas.call("scale", scale, scale);
    draw(canvas);
    const status = cairo.int("cairo_status", canvas.context);
    if (status !== 0)
      throw new Error(`cairo reports ${cairo.text("cairo_status_to_string", status) ?? ""}`);
    return pixels;
  } finally {
    canvas.call("destroy");
    cairo.void("cairo_surface_destroy", target);
  }
}
