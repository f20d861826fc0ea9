// single-pixel-buffer-v1. Each buffer is drawn from a small pool of the compositor's own.
import type { Extension } from "../../wayland/index.js";
import { WpSinglePixelBufferManagerV1 } from "../../wayland/protocols/single-pixel-buffer-v1.server.js";
import { createImage } from "../render/addon.js";
import { offer } from "./core.js";
import { countReferences, createBuffer } from "./wl-shm.js";

const toByte = (channel: number): number => Math.round((channel / 0xffffffff) * 0xff);

export const singlePixelBuffer = (): Extension =>
  offer(WpSinglePixelBufferManagerV1, 1, (manager) =>
    manager.handle({
      createU32RgbaBuffer(object, red, green, blue, alpha) {
        const image = createImage({ width: 1, height: 1 }, { opaque: toByte(alpha) === 0xff });
        image.memory.write(0, Uint8Array.from([blue, green, red, alpha], toByte));
        createBuffer(object, image, countReferences(object.client, image.memory));
      },
    }),
  );
