// The client's side of ext-session-lock: a surface on every output, for as long as that exists.
import { ftruncateSync, writeSync } from "node:fs";
import { system, TsinputError } from "../system/index.js";
import { shareBuffer, type Connection } from "../wayland/index.js";
import {
  ExtSessionLockManagerV1,
  type ExtSessionLockV1,
} from "../wayland/protocols/ext-session-lock-v1.client.js";
import {
  WlCompositor,
  WlOutput,
  WlShm,
  WlShmFormat,
  type WlSurface,
} from "../wayland/protocols/wayland.client.js";

export interface Extent {
  readonly width: number;
  readonly height: number;
  readonly scale: number;
}

/** Fills a file of 32-bit pixels, of the extent times its scale. */
export type Painter = (fd: number) => void;

/** An output's lock surface, once it has been configured. */
export interface Cover extends Extent {
  readonly surface: WlSurface;
  readonly name: string;
}

interface LockListener {
  /** It has a new extent, and must be shown again. */
  resized(cover: Cover): void;
  removed(cover: Cover): void;
  locked(): void;
  finished(): void;
}

const CHUNK_PIXELS = 64 * 1024;
const RELEASE_SINCE = 3;

export const plainColour =
  (rgb: number, { width, height, scale }: Extent): Painter =>
  (fd) => {
    const chunk = new Uint32Array(CHUNK_PIXELS).fill(0xff000000 | rgb);
    for (let left = width * height * scale ** 2; left > 0; left -= CHUNK_PIXELS)
      writeSync(fd, chunk, 0, 4 * Math.min(left, CHUNK_PIXELS));
  };

export class SessionLock {
  readonly compositor: WlCompositor;
  readonly covers = new Set<Cover>();
  private readonly shm: WlShm;
  private readonly object: ExtSessionLockV1;

  /** Asks for the lock. */
  constructor(
    private readonly connection: Connection,
    private readonly listener: LockListener,
  ) {
    if (connection.versionOf(ExtSessionLockManagerV1) === 0) {
      const message =
        "This compositor does not offer ext-session-lock-v1, or not to this program, so the screen is not locked. Without it, a crash of the locker would unlock.";
      throw new TsinputError("UNSUPPORTED", message);
    }
    this.compositor = connection.bind(WlCompositor, { version: 4, minimum: 4 });
    this.shm = connection.bind(WlShm, { version: 1 });
    this.object = connection.bind(ExtSessionLockManagerV1, { version: 1 }).lock();
    this.object.listen({ locked: () => listener.locked(), finished: () => listener.finished() });
    connection.bindEach(WlOutput, (output) => this.cover(output), { version: 4 });
  }

  /** Each picture has a file of its own, which goes when the compositor is done with it. */
  show(
    surface: WlSurface,
    { width, height, scale }: Extent,
    paint: Painter,
    format: WlShmFormat = WlShmFormat.xrgb8888,
  ): void {
    const pixels = { width: width * scale, height: height * scale };
    const fd = system().createMemoryFile("tsinput-lock");
    try {
      ftruncateSync(fd, 4 * pixels.width * pixels.height);
      paint(fd);
      const buffer = shareBuffer(this.shm, fd, pixels, format);
      surface.attach(buffer.listen({ release: () => buffer.destroy() }), 0, 0);
    } finally {
      system().close(fd);
    }
    surface.setBufferScale(scale);
    surface.damageBuffer(0, 0, pixels.width, pixels.height);
    surface.commit();
  }

  /** Resolves only when the compositor has handled it. */
  async unlock(): Promise<void> {
    this.object.unlockAndDestroy();
    await this.connection.roundtrip();
  }

  private cover(output: WlOutput): () => void {
    const { covers, listener } = this;
    const cover = {
      surface: this.compositor.createSurface(),
      name: "",
      width: 0,
      height: 0,
      scale: 1,
    };
    let scale = 1;
    output.listen({
      name: (name) => (cover.name = name),
      scale: (factor) => (scale = Math.min(Math.max(factor, 1), 8)),
      done() {
        if (scale === cover.scale) return;
        cover.scale = scale;
        if (covers.has(cover)) listener.resized(cover);
      },
    });
    const role = this.object.getLockSurface(cover.surface, output).listen({
      configure(serial, width, height) {
        role.ackConfigure(serial);
        covers.add(
          Object.assign(cover, { width: Math.max(width, 1), height: Math.max(height, 1) }),
        );
        listener.resized(cover);
      },
    });
    return () => {
      if (covers.delete(cover)) listener.removed(cover);
      role.destroy();
      cover.surface.destroy();
      if (output.version >= RELEASE_SINCE) output.release();
    };
  }
}
