// The public contract between the compositor and a rendering platform. The compositor decides what
// is visible and damaged, and a renderer only fills and draws. The built-in renderers use nothing
// else of the compositor.
import type { Options, PlatformMessage, ProbedModule } from "../../platform/index.js";
import type { Logger } from "../../system/index.js";
import type { Matrix, Rectangle, Size } from "../util/geometry.js";

/**
 * A way to draw frames: any ES module that exports `describe`, `addOptions`, `probe` and `create`,
 * by name or as its default export. examples/plain-renderer.mjs is a complete one.
 */
export interface RendererModule extends ProbedModule {
  /**
   * Creates the renderer. This is called only for the module that was chosen. If it throws, it must
   * first free what it has taken.
   */
  create(context: RendererContext): RenderingPlatform | Promise<RenderingPlatform>;
}

/** What the compositor gives to a renderer. */
export interface RendererContext {
  /** The options that the module declared, converted to their types and with their defaults. */
  readonly options: Options;
  /** The display's graphics card, such as "/dev/dri/card0", if it has one. */
  readonly device: string | undefined;
  /** The compositor's log. */
  readonly log: Logger;
}

/** A running renderer. It serves every output. */
export interface RenderingPlatform {
  /**
   * Runs the commands in order, and has finished when it returns. Those that do not blend cover
   * `damage` exactly, and the target's other pixels must stay as they are. If this throws for a
   * target in memory, the renderer is closed and pixman takes its place. If it throws for a dmabuf,
   * that monitor's frames are drawn in memory from then on.
   */
  render(target: PixelBuffer | Dmabuf, commands: readonly RenderCommand[], damage: Boxes): void;
  /** The renderer's support for dmabufs. Without it, it never gets one. */
  readonly dmabuf?: DmabufImporter | undefined;
  /**
   * Frees what the renderer keeps for a texture or an imported dmabuf, which is not used again. A
   * renderer without this gets a new texture in each command.
   */
  release?(source: Texture | Dmabuf): void;
  /** Runs one of the renderer's own operations, and returns its reply. */
  operation?(message: PlatformMessage): PlatformMessage | Promise<PlatformMessage>;
  /** Frees everything, including what has not been released. It is called once. */
  close(): void;
}

/** Boxes that do not overlap. Each is four integers: its left, top, right and bottom edges. */
export type Boxes = ArrayLike<number>;

/** One step of a frame. */
export type RenderCommand = FillCommand | DrawCommand;

/** Fills some of the target with one colour. */
export interface FillCommand {
  /** This tells it from a `DrawCommand`. */
  readonly kind: "fill";
  /** The target's pixels to fill. */
  readonly clip: Boxes;
  /** The colour, as 0xRRGGBB. */
  readonly colour: number;
}

/** Draws a picture on some of the target. */
export interface DrawCommand {
  /** This tells it from a `FillCommand`. */
  readonly kind: "draw";
  /** The target's pixels to draw. */
  readonly clip: Boxes;
  /** The picture. Only a dmabuf has `planes`. */
  readonly source: Texture | Dmabuf;
  /** The only pixels of the source that may be read. Beyond it, its edge is repeated. */
  readonly crop: Rectangle;
  /** Maps a point of the target to one that is measured from the corner of `crop`. */
  readonly toSource: Matrix;
  /** Whether the source is laid over the target by its alpha. Otherwise its alpha is ignored. */
  readonly blend: boolean;
}

/**
 * Pixels in memory. A pixel is four bytes: blue, green, red and alpha, by which the colours are
 * premultiplied. A target's alpha is unused. Outside `render`, the methods throw CLOSED.
 */
export interface PixelBuffer extends Size {
  /** The bytes from one row to the next, at the address that `withAddress` gives. */
  readonly stride: number;
  /**
   * Returns a copy of an area's pixels, row by row with no padding.
   * @throws TsinputError INVALID_ARGUMENT if the area is not inside the buffer.
   */
  read(area: Rectangle): Uint8Array;
  /**
   * Replaces an area's pixels, which are laid out as `read` returns them.
   * @throws TsinputError INVALID_ARGUMENT if the area is not inside the buffer, or has another size.
   */
  write(area: Rectangle, pixels: Uint8Array): void;
  /**
   * Calls `use` with the address of the first pixel, for native code. Only during that call, and on
   * this thread, is it safe from a client that shortens its file.
   */
  withAddress(use: (address: bigint) => void): void;
}

/**
 * A picture in memory, such as a surface's, which must not be written to. It is the same object in
 * each frame until it is released, though its size and pixels change.
 */
export interface Texture extends PixelBuffer {
  /** Returns the areas that have changed since the last call. At first that is all of it. */
  takeDamage(): readonly Rectangle[];
}

/** Imports dmabufs: those of clients to draw from, and those of monitors to draw into. */
export interface DmabufImporter {
  /** The DRM node on which clients should allocate. Without it they are sent no feedback. */
  readonly device: string | undefined;
  /** What clients are offered. */
  readonly formats: readonly DmabufFormat[];
  /**
   * Prepares a dmabuf for `render`, and throws if it cannot. The fds are open only during this
   * call, and a client can send any kind of file.
   */
  import(dmabuf: Dmabuf): void;
}

/** The layout of a dmabuf's pixels. */
export interface DmabufFormat {
  /** A code of the kernel's drm_fourcc.h. */
  readonly format: number;
  /** A format modifier. DRM_FORMAT_MOD_INVALID leaves the layout to the driver. */
  readonly modifier: bigint;
}

/** A buffer that is shared with a graphics card. */
export interface Dmabuf extends Size, DmabufFormat {
  /** It has one to four planes. */
  readonly planes: readonly {
    /** The file that holds the plane. */
    readonly fd: number;
    /** The bytes before the plane's first row. */
    readonly offset: number;
    /** The bytes from one row to the next. */
    readonly stride: number;
  }[];
}
