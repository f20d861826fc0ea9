// The pixel buffers and textures of the renderer contract, which keep the addon's images private.
import { TsinputError } from "../../system/index.js";
import type { Surface } from "../scene/surface.js";
import { addDamage, ORIGIN, rectangleAt, sameSize, type Rectangle } from "../util/geometry.js";
import { readArea, writeArea, type Image } from "./addon.js";
import type { PixelBuffer, Texture } from "./contract.js";
import type { Drawable } from "./paint.js";

/** Lends an image to a renderer. The loan ends with `render`, so that nothing is drawn late. */
export class LentImage implements PixelBuffer {
  width = 0;
  height = 0;
  stride = 0;
  private lent: Image | undefined;

  lend(image: Image): this {
    ({ width: this.width, height: this.height, stride: this.stride } = image);
    this.lent = image;
    return this;
  }

  expire(): void {
    this.lent = undefined;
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
    if (this.lent) return this.lent;
    throw new TsinputError("CLOSED", "A pixel buffer can be used only until `render` returns.");
  }
}

export class TrackedTexture extends LentImage implements Texture {
  /** This is undefined while all of it is damaged. */
  private damage: Rectangle[] | undefined;
  private opaque = false;
  private version: object | undefined;

  /**
   * Lends the current picture of a drawable. A surface's damage says what changed in its buffers
   * only for as long as they keep their size, format and geometry.
   */
  show({ key }: Drawable, image: Image): this {
    const version = (key as Partial<Surface>).geometry ?? image;
    if (version !== this.version || image.opaque !== this.opaque || !sameSize(image, this))
      this.damage = undefined;
    this.version = version;
    this.opaque = image.opaque;
    return this.lend(image);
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
