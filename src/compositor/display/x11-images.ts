// The two ways in which the x11 display gives pixels to the server: MIT-SHM, and core PutImage.
import { messageOf, TsinputError } from "../../system/index.js";
import type { WindowClient, X11Callback, X11Connection } from "../../x11/index.js";
import { sameSize, type Rectangle } from "../util/geometry.js";
import type { DisplayContext, Frame, Framebuffer } from "./contract.js";
import { withMemoryFile } from "./memory-file.js";

const Z_PIXMAP = 2;
const DEPTH = 24;
const TRUE_COLOR = 4;
const LSB_FIRST = 0;
/** This many pixels fit in a PutImage request that does not use BIG-REQUESTS. */
const PIXELS_PER_REQUEST = 65_000;

interface Visual {
  readonly class: number;
  readonly red_mask: number;
}

export interface ImageClient extends WindowClient {
  readonly display: {
    readonly image_byte_order: number;
    readonly format: Readonly<Record<number, { readonly bits_per_pixel: number } | undefined>>;
    readonly screen: readonly {
      readonly root: number;
      readonly depths: Readonly<Record<number, Readonly<Record<number, Visual>> | undefined>>;
    }[];
  };
  ReleaseID(id: number): void;
  PutImage(
    format: number,
    drawable: number,
    gc: number,
    ...image: [
      width: number,
      height: number,
      x: number,
      y: number,
      leftPad: 0,
      depth: number,
      data: Buffer,
    ]
  ): void;
}

interface Shm {
  AttachFd(segment: number, fd: number, readOnly: boolean, callback?: X11Callback<void>): void;
  Detach(segment: number): void;
  PutImage(drawable: number, gc: number, image: Readonly<Record<string, number>>): void;
}

/** Draws areas of frames into one window. */
export interface Uploader {
  put(frame: Frame, areas: readonly Rectangle[]): void;
  close(): void;
}

interface Target {
  readonly client: ImageClient;
  readonly window: number;
  readonly gc: number;
}

/** One segment is enough, because the next frame comes only after the server has read the last. */
class ShmUploader implements Uploader {
  private segment: { readonly id: number; readonly pixels: Framebuffer } | undefined;

  constructor(
    private readonly target: Target,
    private readonly shm: Shm,
    private readonly context: DisplayContext,
  ) {}

  put(frame: Frame, areas: readonly Rectangle[]): void {
    if (this.segment && !sameSize(this.segment.pixels, frame)) this.close();
    const { id, pixels } = (this.segment ??= this.attach(frame));
    frame.copyTo(pixels, areas);
    for (const { x, y, width, height } of areas) {
      this.shm.PutImage(this.target.window, this.target.gc, {
        ...{ shmseg: id, offset: 0, format: Z_PIXMAP, depth: DEPTH },
        ...{ totalWidth: frame.width, totalHeight: frame.height },
        ...{ srcX: x, srcY: y, srcWidth: width, srcHeight: height, dstX: x, dstY: y },
      });
    }
  }

  close(): void {
    if (!this.segment) return;
    const { id, pixels } = this.segment;
    this.segment = undefined;
    pixels.close();
    this.shm.Detach(id);
    this.target.client.ReleaseID(id);
  }

  private attach({ width, height }: Frame): { id: number; pixels: Framebuffer } {
    return withMemoryFile(4 * width * height, (fd) => {
      const pixels = this.context.mapFramebuffer(fd, { width, height });
      const id = this.target.client.AllocID();
      try {
        this.shm.AttachFd(id, fd, true);
      } catch (error) {
        pixels.close();
        throw error;
      }
      return { id, pixels };
    });
  }
}

function coreUploader({ client, window, gc }: Target): Uploader {
  return {
    put(frame, areas) {
      for (const { x, y: top, width, height: allRows } of areas) {
        const rows = Math.floor(PIXELS_PER_REQUEST / width);
        for (let y = top; y < top + allRows; y += rows) {
          const height = Math.min(rows, top + allRows - y);
          const { buffer, byteOffset, byteLength } = frame.read({ x, y, width, height });
          const data = Buffer.from(buffer, byteOffset, byteLength);
          client.PutImage(Z_PIXMAP, window, gc, width, height, x, y, 0, DEPTH, data);
        }
      }
    },
    close: () => undefined,
  };
}

/** A remote server offers MIT-SHM too, so only attaching a segment shows that it works. */
async function loadShm(connection: X11Connection<ImageClient>): Promise<Shm> {
  const shm = await connection.optionalExtension<Shm>("shm");
  if (!shm) throw new Error("the server lacks MIT-SHM");
  if (!connection.passesFds) throw new Error("the server is remote");
  const id = connection.client.AllocID();
  await connection.request((done) => withMemoryFile(1, (fd) => shm.AttachFd(id, fd, true, done)));
  shm.Detach(id);
  return shm;
}

/** Throws UNSUPPORTED unless the screen's pixels are laid out as a frame's are. */
export function checkPixelFormat({ client, screen }: X11Connection<ImageClient>): void {
  const { image_byte_order: byteOrder, format, screen: screens } = client.display;
  const { depths = {} } = screens.find(({ root }) => root === screen.root) ?? {};
  const visual = depths[DEPTH]?.[screen.root_visual];
  const isRgb = visual?.class === TRUE_COLOR && visual.red_mask === 0xff0000;
  if (isRgb && byteOrder === LSB_FIRST && format[DEPTH]?.bits_per_pixel === 32) return;
  const message = `The X screen must have depth 24 and little-endian XRGB pixels, and this one has depth ${screen.root_depth}.`;
  throw new TsinputError("UNSUPPORTED", message);
}

/** Returns a function that makes the best uploader that works on this connection. */
export async function chooseUploader(
  connection: X11Connection<ImageClient>,
  context: DisplayContext,
): Promise<(window: number) => Uploader> {
  const { client, screen } = connection;
  const gc = client.AllocID();
  client.CreateGC(gc, screen.root, {});
  try {
    const shm = await loadShm(connection);
    context.log.info("Frames go to the X server through MIT-SHM.");
    return (window) => new ShmUploader({ client, window, gc }, shm, context);
  } catch (error) {
    context.log.info(`Frames go to the X server through PutImage: ${messageOf(error)}.`);
    return (window) => coreUploader({ client, window, gc });
  }
}
