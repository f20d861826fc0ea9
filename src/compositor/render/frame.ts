// The frames and framebuffers of the display contract, which keep the addon's images private.
import { TsinputError } from "../../system/index.js";
import type { Frame, Framebuffer, FramebufferLayout } from "../display/contract.js";
import { ORIGIN, rectangleAt } from "../util/geometry.js";
import type { Rectangle } from "../util/geometry.js";
import { pixman, readArea, type Image } from "./addon.js";
import { copy, fill, whole } from "./paint.js";
import { Region } from "./region.js";

const images = new WeakMap<Framebuffer, Image>();

export function mapFramebuffer(fd: number, layout: FramebufferLayout): Framebuffer {
  const { width, height, stride = 4 * width, offset = 0 } = layout;
  const isWhole = [fd, width, height, stride / 4, offset].every(Number.isSafeInteger);
  if (!isWhole || Math.min(fd, offset, width - 1, height - 1, stride - 4 * width) < 0) {
    const message = `Fd ${fd} cannot hold a framebuffer of ${width}x${height} with a stride of ${stride} at ${offset}.`;
    throw new TsinputError("INVALID_ARGUMENT", message);
  }
  const memory = new (pixman().Memory)(fd, stride * height, offset);
  const image = { memory, offset: 0, width, height, stride, opaque: true };
  const clear = (): void => fill(image, whole(image), 0);
  const framebuffer = { width, height, clear, close: () => memory.close() };
  images.set(framebuffer, image);
  return framebuffer;
}

/** Lends an image to a monitor. It may be a client's buffer, so the loan ends with `present`. */
export class PresentedFrame implements Frame {
  readonly width: number;
  readonly height: number;
  private rectangles: readonly Rectangle[] | undefined;

  constructor(
    private source: Image | undefined,
    private readonly region: Region,
  ) {
    ({ width: this.width, height: this.height } = this.image);
  }

  get damage(): readonly Rectangle[] {
    return (this.rectangles ??= this.region.rectangles);
  }

  read(area = rectangleAt(ORIGIN, this)): Uint8Array {
    return readArea(this.image, area);
  }

  copyTo(target: Framebuffer, areas?: readonly Rectangle[]): void {
    const { image } = this;
    const into = images.get(target);
    if (!into)
      throw new TsinputError("INVALID_ARGUMENT", "A framebuffer comes from mapFramebuffer.");
    const common = whole(image).intersect(whole(into));
    copy(into, areas ? Region.of(areas).intersect(common) : common, image);
  }

  expire(): void {
    this.source = undefined;
  }

  private get image(): Image {
    if (this.source) return this.source;
    throw new TsinputError("CLOSED", "A frame can be read only until `present` returns.");
  }
}
