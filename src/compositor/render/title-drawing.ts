// The process that draws titles with pango. title-process.ts starts it and sends it each job.
import { constants } from "node:os";
import { libc, messageOf, refuseDebuggerSignal, SharedLibrary } from "../../system/index.js";
import type { TitleJob, TitleReply } from "./title-process.js";

const cairo = new SharedLibrary("libcairo.so.2");
const gobject = new SharedLibrary("libgobject-2.0.so.0");
const pango = new SharedLibrary("libpango-1.0.so.0");
const pangoCairo = new SharedLibrary("libpangocairo-1.0.so.0");

const PR_SET_PDEATHSIG = 1;
const ARGB32 = 0;
const PANGO_SCALE = 1024;
const ELLIPSIZE_END = 3;

function draw({ text, fontSize, maxWidth, height }: TitleJob): TitleReply {
  const pixels = new Uint32Array(maxWidth * height);
  const create = "cairo_image_surface_create_for_data";
  const target = cairo.pointer(create, pixels, ARGB32, maxWidth, height, 4 * maxWidth);
  const context = cairo.pointer("cairo_create", target);
  const layout = pangoCairo.pointer("pango_cairo_create_layout", context);
  const font = pango.pointer("pango_font_description_from_string", `sans-serif ${fontSize}px`);
  pango.void("pango_layout_set_font_description", layout, font);
  pango.void("pango_font_description_free", font);
  pango.void("pango_layout_set_width", layout, maxWidth * PANGO_SCALE);
  pango.void("pango_layout_set_ellipsize", layout, ELLIPSIZE_END);
  pango.void("pango_layout_set_text", layout, text, -1);
  // A title that runs from right to left lies at the right end of the layout.
  const extents = new Int32Array(4);
  pango.void("pango_layout_get_pixel_extents", layout, 0n, extents);
  const [left = 0, , textWidth = 0, textHeight = 0] = extents;
  cairo.void("cairo_set_source_rgb", context, { double: 1 }, { double: 1 }, { double: 1 });
  cairo.void("cairo_move_to", context, { double: -left }, { double: (height - textHeight) >> 1 });
  pangoCairo.void("pango_cairo_show_layout", context, layout);
  gobject.void("g_object_unref", layout);
  cairo.void("cairo_destroy", context);
  cairo.void("cairo_surface_destroy", target);

  const width = Math.max(1, Math.min(textWidth, maxWidth));
  const rows = Array.from({ length: height }, (_, row) =>
    Buffer.from(pixels.buffer, 4 * maxWidth * row, 4 * width),
  );
  return { width, base64: Buffer.concat(rows).toString("base64") };
}

refuseDebuggerSignal();
libc.int("prctl", PR_SET_PDEATHSIG, BigInt(constants.signals.SIGKILL));
process.on("message", (job: TitleJob) => {
  try {
    process.send?.(draw(job));
  } catch (error) {
    const advice = "Titles need pango: `sudo apt-get install libpangocairo-1.0-0` on Debian.";
    process.send?.({ error: `${messageOf(error)} ${advice}` } satisfies TitleReply);
  }
});
