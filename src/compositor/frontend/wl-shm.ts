// wl_shm. Buffers are drawn from the client's memory without a copy, so each is released only when
// another has replaced it.
import { ProtocolError, type Client, type ReceivedFd } from "../../wayland/index.js";
import {
  WlShm,
  WlShmError,
  WlShmFormat,
  type WlBuffer,
  type WlShmPool,
} from "../../wayland/protocols/wayland.server.js";
import type { Core } from "./core.js";
import { MAX_SIDE, charge } from "../clients/limits.js";
import { isImage, pixman, type Memory, type Pixels } from "../render/addon.js";
import type { ClientBuffer } from "../scene/surface.js";

const FORMATS: readonly number[] = [WlShmFormat.argb8888, WlShmFormat.xrgb8888];

const buffers = new WeakMap<WlBuffer, ClientBuffer>();

export const bufferOf = (object: WlBuffer): ClientBuffer => buffers.get(object) as ClientBuffer;

/** Creates a buffer. `use` takes a reference to its pool, and returns a function that drops it. */
export function createBuffer(object: WlBuffer, image: Pixels, use: () => () => void): void {
  let holds = 0;
  let releases: (() => void)[] = [];
  object.onDestroy(use());
  buffers.set(object, {
    image,
    get alive() {
      return object.alive;
    },
    hold() {
      if (holds++ === 0)
        releases = [
          use(),
          charge(
            object.client,
            "MiB of shown buffers",
            Math.floor((image.width * image.height) / 2 ** 18),
          ),
        ];
    },
    drop() {
      if (--holds > 0) return;
      object.sendRelease();
      releases.forEach((step) => step());
    },
    verify() {
      if (isImage(image) && image.memory.isTruncated(image.offset + image.stride * image.height))
        object.postError(WlShmError.invalidFd, "the pool's file is shorter than the buffer");
    },
  });
}

function map(shm: WlShm, file: ReceivedFd, size: number): Memory {
  if (size <= 0)
    throw new ProtocolError(shm, WlShmError.invalidStride, `${size} is no size for a pool`);
  try {
    return new (pixman().Memory)(file.fd, size, 0);
  } catch {
    throw new ProtocolError(shm, WlShmError.invalidFd, "the pool's file cannot be mapped");
  }
}

/** Charges a client for a mapping. Returns a function that takes a reference, the last of which closes it. */
export function countReferences(client: Client, memory: Pick<Memory, "close">): () => () => void {
  const refund = charge(client, "mapped pools");
  let users = 0;
  return () => {
    users++;
    return () => {
      if (--users > 0) return;
      memory.close();
      refund();
    };
  };
}

function createPool(object: WlShmPool, memory: Memory, size: number): void {
  const use = countReferences(object.client, memory);
  object.onDestroy(use());
  object.handle({
    createBuffer(buffer, offset, width, height, stride, format) {
      const refuse = (problem: string): never => {
        throw new ProtocolError(
          object,
          WlShmError.invalidStride,
          `a buffer of ${width} by ${height} ${problem}`,
        );
      };
      if (!FORMATS.includes(format))
        throw new ProtocolError(
          object,
          WlShmError.invalidFormat,
          `the format ${format} is not offered`,
        );
      if (Math.min(width, height) < 1 || Math.max(width, height) > MAX_SIDE)
        refuse(`needs sides from 1 to ${MAX_SIDE}`);
      if (stride < 4 * width || stride % 4 !== 0 || offset % 4 !== 0)
        refuse(`cannot have the stride ${stride} and the offset ${offset}`);
      if (offset < 0 || offset + stride * height > size) refuse("does not fit its pool");
      createBuffer(
        buffer,
        { memory, offset, width, height, stride, opaque: format === WlShmFormat.xrgb8888 },
        use,
      );
    },
    resize(wanted) {
      try {
        memory.grow(Math.max(wanted, 0));
        size = wanted;
      } catch {
        throw new ProtocolError(
          object,
          WlShmError.invalidFd,
          `a pool of ${size} bytes cannot get ${wanted}`,
        );
      }
    },
  });
}

export function serveShm({ server }: Core): void {
  server.addGlobal(WlShm, {
    version: 1,
    bind(shm) {
      shm.handle({
        createPool: (pool, file, size) => createPool(pool, map(shm, file, size), size),
      });
      for (const format of FORMATS) shm.sendFormat(format as WlShmFormat);
    },
  });
}
