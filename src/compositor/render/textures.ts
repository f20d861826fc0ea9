// The pixel buffers and textures of the renderer contract, which keep the addon's images private.
import { TsinputError } from "../../system/index.js";
import type { Surface } from "../scene/surface.js";
import { addDamage, ORIGIN, rectangleAt, sameSize, type Rectangle } from "../util/geometry.js";
import { readArea, writeArea, type Image } from "./addon.js";
import type { PixelBuffer, Texture } from "./contract.js";
import type { Drawable } from "./paint.js";

/** Gives a renderer an image only until `render` returns, so that nothing is drawn late. */
export class ScopedPixelBuffer implements PixelBuffer {
  width = 0;
  height = 0;
  stride = 0;
  private attached: Image | undefined;

  attach(image: Image): this {
    ({ width: this.width, height: this.height, stride: this.stride } = image);
    this.attached = image;
    return this;
  }

  expire(): void {
    this.attached = undefined;
  }

  read(area: Rectangle): Uint8Array {
    return readArea(this.image, area);
  }

  write(area: Rectangle, pixels: Uint8Array): void {
    writeArea(this.image, area, pixels);
  }

  withAddress(use: (address: bigint) => void): void {
    const { memory, offset, stride, height } = this.image;
    memory.withAddress(offset, stride * height, use);
  }

  private get image(): Image {
    if (this.attached) return this.attached;
    throw new TsinputError("CLOSED", "A pixel buffer can be used only until `render` returns.");
  }
}

export class TrackedTexture extends ScopedPixelBuffer implements Texture {
  /** This is undefined while all of it is damaged. */
  private damage: Rectangle[] | undefined;
  private opaque = false;
  private version: object | undefined;

  /**
   * Attaches the current picture of a drawable. A surface's damage says what changed in its buffers
   * only for as long as they keep their size, format and geometry.
   */
  show({ key }: Drawable, image: Image): this {
    const version = (key as Partial<Surface>).geometry ?? image;
    if (version !== this.version || image.opaque !== this.opaque || !sameSize(image, this))
      this.damage = undefined;
    this.version = version;
    this.opaque = image.opaque;
    return this.attach(image);
  }

  /** Adds the damage of a commit. */
  changed({ buffer, geometry }: Surface, areas: readonly Rectangle[]): void {
    const image = buffer?.image;
    if (!image || geometry !== this.version || !sameSize(image, this)) this.damage = undefined;
    for (const area of areas) if (this.damage) addDamage(this.damage, area);
  }

  takeDamage(): readonly Rectangle[] {
    const { damage = [rectangleAt(ORIGIN, this)] } = this;
    this.damage = [];
    return damage;
  }
}
