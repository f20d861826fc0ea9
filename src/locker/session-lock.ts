// The client side of ext-session-lock-v1: the lock object, and a lock surface on every output.
import { writev } from "node:fs";
import { promisify } from "node:util";
import { system, TsinputError } from "../system/index.js";
import { shareBuffer, type Connection } from "../wayland/index.js";
import {
  ExtSessionLockManagerV1,
  type ExtSessionLockSurfaceV1,
  type ExtSessionLockV1,
} from "../wayland/protocols/ext-session-lock-v1.client.js";
import { WpSinglePixelBufferManagerV1 } from "../wayland/protocols/single-pixel-buffer-v1.client.js";
import { WpViewporter, type WpViewport } from "../wayland/protocols/viewporter.client.js";
import {
  WlCompositor,
  WlOutput,
  WlShm,
  WlShmFormat,
  type WlBuffer,
  type WlSurface,
} from "../wayland/protocols/wayland.client.js";

/** A size in surface coordinates, and the buffer scale that turns it into pixels. */
export interface Extent {
  readonly width: number;
  readonly height: number;
  readonly scale: number;
}

/** A memfd that holds 32-bit pixels for the whole extent. */
export interface Pixels extends Extent {
  readonly fd: number;
}

interface LockListener {
  /** The surface has been committed at a new extent, and shows the plain colour. */
  resized(surface: LockSurface): void;
  removed(surface: LockSurface): void;
  locked(): void;
  finished(): void;
  error(error: unknown): void;
}

const CHUNK_BYTES = 256 * 1024;
const RELEASE_SINCE = 3;
const MAX_SCALE = 8;

const sameExtent = (a: Extent, b: Extent): boolean =>
  a.width === b.width && a.height === b.height && a.scale === b.scale;

/** Fills a memfd with an opaque 0xRRGGBB on libuv's thread pool, because an 8K buffer has 132 MB. */
export async function plainColour(rgb: number, extent: Extent): Promise<Pixels> {
  const bytes = 4 * extent.width * extent.height * extent.scale ** 2;
  const chunk = new Uint32Array(CHUNK_BYTES / 4).fill(0xff000000 | rgb);
  const chunks = Array.from({ length: Math.ceil(bytes / CHUNK_BYTES) }, () => chunk);
  const fd = system().createMemoryFile("tsinput-lock");
  try {
    const { bytesWritten } = await promisify(writev)(fd, chunks);
    if (bytesWritten < bytes) throw new Error("There is no memory for the lock surface.");
    return { ...extent, fd };
  } catch (error) {
    system().close(fd);
    throw error;
  }
}

/** Attaches and commits a buffer, which is destroyed on its release. */
function commitBuffer(
  surface: WlSurface,
  buffer: WlBuffer,
  { width, height, scale }: Extent,
): void {
  surface.attach(buffer.listen({ release: () => buffer.destroy() }), 0, 0);
  surface.setBufferScale(scale);
  surface.damageBuffer(0, 0, width * scale, height * scale);
  surface.commit();
}

/** One output's ext_session_lock_surface_v1. */
export class LockSurface {
  readonly surface: WlSurface;
  outputName = "";
  /** The extent of the committed buffer. It is a new object after each resize. */
  extent: Extent = { width: 0, height: 0, scale: 1 };
  /** Resolves when every configure so far has been answered. */
  settled = Promise.resolve();
  private readonly role: ExtSessionLockSurfaceV1;
  private readonly viewport: WpViewport | undefined;
  private pending = this.extent;
  private pendingSerial: number | undefined;

  constructor(
    private readonly lock: SessionLock,
    private readonly output: WlOutput,
  ) {
    this.surface = lock.compositor.createSurface();
    this.viewport = lock.stretching?.viewporter.getViewport(this.surface);
    let scale = 1;
    output.listen({
      name: (name) => (this.outputName = name),
      scale: (factor) => (scale = Math.min(Math.max(factor, 1), MAX_SCALE)),
      done: () => this.update({ scale }),
    });
    this.role = lock.object.getLockSurface(this.surface, output).listen({
      configure: (serial, width, height) => {
        this.pendingSerial = serial;
        this.update({ width: Math.max(width, 1), height: Math.max(height, 1) });
      },
    });
  }

  destroy(): void {
    this.role.destroy();
    this.viewport?.destroy();
    this.surface.destroy();
    if (this.output.version >= RELEASE_SINCE) this.output.release();
  }

  private update(change: Partial<Extent>): void {
    this.pending = { ...this.pending, ...change };
    this.settled = this.settled
      .then(() => this.commitPending())
      .catch((error: unknown) => this.lock.listener.error(error));
  }

  /** A configure is acknowledged only with its buffer, since a commit at any other size is an error. */
  private async commitPending(): Promise<void> {
    const { lock, pending } = this;
    if (pending.width === 0) return;
    const isResized = !sameExtent(pending, this.extent);
    const pixels =
      isResized && !this.viewport ? await plainColour(lock.background, pending) : undefined;
    if (!this.surface.alive || !sameExtent(pending, this.pending)) {
      if (pixels) system().close(pixels.fd);
      return;
    }
    if (this.pendingSerial !== undefined) this.role.ackConfigure(this.pendingSerial);
    this.pendingSerial = undefined;
    if (!isResized) {
      this.surface.commit();
      return;
    }
    this.viewport?.setDestination(pending.width, pending.height);
    if (pixels) lock.present(this.surface, pixels);
    else lock.presentSinglePixel(this.surface);
    this.extent = pending;
    lock.surfaces.add(this);
    lock.listener.resized(this);
  }
}

export class SessionLock {
  readonly compositor: WlCompositor;
  readonly object: ExtSessionLockV1;
  /** The lock surfaces that have a buffer. */
  readonly surfaces = new Set<LockSurface>();
  /** With these, the plain colour is one stretched pixel, which takes no memory or time to fill. */
  readonly stretching:
    | { readonly viewporter: WpViewporter; readonly pixels: WpSinglePixelBufferManagerV1 }
    | undefined;
  private readonly created = new Set<LockSurface>();
  private readonly shm: WlShm;

  /** Requests the lock. Every surface starts with `background`, as 0xRRGGBB. */
  constructor(
    private readonly connection: Connection,
    readonly background: number,
    readonly listener: LockListener,
  ) {
    if (connection.versionOf(ExtSessionLockManagerV1) === 0) {
      const message =
        "This compositor does not offer ext-session-lock-v1, or not to this program, so the screen is not locked. Without it, a crash of the locker would unlock.";
      throw new TsinputError("UNSUPPORTED", message);
    }
    this.compositor = connection.bind(WlCompositor, { version: 4, minimum: 4 });
    this.shm = connection.bind(WlShm, { version: 1 });
    if (
      connection.versionOf(WpViewporter) > 0 &&
      connection.versionOf(WpSinglePixelBufferManagerV1) > 0
    )
      this.stretching = {
        viewporter: connection.bind(WpViewporter, { version: 1 }),
        pixels: connection.bind(WpSinglePixelBufferManagerV1, { version: 1 }),
      };
    this.object = connection.bind(ExtSessionLockManagerV1, { version: 1 }).lock();
    this.object.listen({ locked: () => listener.locked(), finished: () => listener.finished() });
    connection.bindEach(WlOutput, (output) => this.addSurface(output), { version: 4 });
  }

  /** Resolves when every lock surface has answered the configures that it has received. */
  async settled(): Promise<void> {
    await Promise.all([...this.created].map((it) => it.settled));
  }

  /** Attaches and commits the pixels, and closes their fd. */
  present(surface: WlSurface, pixels: Pixels, format: WlShmFormat = WlShmFormat.xrgb8888): void {
    const { fd, width, height, scale } = pixels;
    const size = { width: width * scale, height: height * scale };
    try {
      commitBuffer(surface, shareBuffer(this.shm, fd, size, format), pixels);
    } finally {
      system().close(fd);
    }
  }

  /** Attaches and commits one pixel of the plain colour, for a surface that has a viewport. */
  presentSinglePixel(surface: WlSurface): void {
    const channel = (shift: number): number => ((this.background >> shift) & 0xff) * 0x01010101;
    const buffer = this.stretching?.pixels.createU32RgbaBuffer(
      channel(16),
      channel(8),
      channel(0),
      0xffffffff,
    );
    if (buffer) commitBuffer(surface, buffer, { width: 1, height: 1, scale: 1 });
  }

  /** Unlocks the session, and resolves when the compositor has handled that. */
  async unlock(): Promise<void> {
    this.object.unlockAndDestroy();
    await this.connection.roundtrip();
  }

  private addSurface(output: WlOutput): () => void {
    const surface = new LockSurface(this, output);
    this.created.add(surface);
    return () => {
      this.created.delete(surface);
      if (this.surfaces.delete(surface)) this.listener.removed(surface);
      surface.destroy();
    };
  }
}
