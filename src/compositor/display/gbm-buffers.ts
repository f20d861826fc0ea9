// The buffers that a GPU draws one monitor's frames into. libgbm is loaded when the first is needed.
import { realpathSync } from "node:fs";
import { system } from "../../system/index.js";
import { createGbmDevice, fourcc, gbm, MODIFIER_IMPLICIT, MODIFIER_LINEAR } from "../util/gbm.js";
import type { Size } from "../util/geometry.js";
import type { Dmabuf } from "./contract.js";
import { drm } from "./drm-addon.js";

const XRGB8888 = fourcc("XR24");
const USE = { scanout: 1, rendering: 4, linear: 16 };

/** Returns whether a DRM node belongs to the same device as the card that `fd` is open on. */
function isSameDevice(fd: number, node: string | undefined): boolean {
  const deviceOf = (file: string): string =>
    realpathSync(`/sys/class/drm/${realpathSync(file).split("/").at(-1) ?? ""}/device`);
  return node !== undefined && deviceOf(node) === deviceOf(`/proc/self/fd/${fd}`);
}

export class GbmBuffers {
  /** This maps each buffer to the id of its framebuffer. */
  private readonly ids = new Map<Dmabuf, number>();
  private readonly undo: (() => void)[] = [];
  private device = 0n;

  constructor(private readonly fd: number) {}

  idOf(buffer: Dmabuf): number {
    const id = this.ids.get(buffer);
    if (id === undefined) throw new Error("The buffer has been freed.");
    return id;
  }

  /** Returns a buffer other than the framebuffer `shown`, for a renderer that draws on `node`. */
  next(size: Size, shown: number | undefined, node: string | undefined): Dmabuf {
    for (const [buffer, id] of this.ids) if (id !== shown) return buffer;
    return this.create(size, node);
  }

  clear(): void {
    this.ids.clear();
    while (this.undo.length > 0) this.undo.pop()?.();
  }

  close(): void {
    this.clear();
    if (this.device) gbm.void("gbm_device_destroy", this.device);
    this.device = 0n;
  }

  private create({ width, height }: Size, node: string | undefined): Dmabuf {
    const { fd: card, undo } = this;
    this.device ||= createGbmDevice(card);
    // Another GPU would not know this one's own tiling.
    const isLinear = !isSameDevice(card, node);
    const use = USE.scanout | USE.rendering | (isLinear ? USE.linear : 0);
    const object = gbm.pointer("gbm_bo_create", this.device, width, height, XRGB8888, use);
    if (!object) throw new Error(`GBM cannot allocate a buffer of ${width}x${height}.`);
    undo.push(() => gbm.void("gbm_bo_destroy", object));
    const stride = gbm.int("gbm_bo_get_stride", object);
    const handle = gbm.int("gbm_bo_get_handle", object);
    const id = drm().addFramebuffer(card, width, height, stride, handle);
    undo.push(() => drm().removeFramebuffer(card, id));
    // The first export sets a dmabuf's access, and Mesa's software driver would make it read-only.
    const writable = drm().exportBuffer(card, handle);
    undo.push(() => system().close(writable));
    const fd = gbm.int("gbm_bo_get_fd", object);
    if (fd < 0) throw new Error("GBM cannot export a buffer.");
    undo.push(() => system().close(fd));
    const modifier = isLinear ? MODIFIER_LINEAR : MODIFIER_IMPLICIT;
    const buffer = {
      width,
      height,
      format: XRGB8888,
      modifier,
      planes: [{ fd, offset: 0, stride }],
    };
    this.ids.set(buffer, id);
    return buffer;
  }
}
