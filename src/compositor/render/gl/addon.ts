import { lazy, loadAddon } from "../../../system/index.js";
import type { PixelBuffer } from "../contract.js";

/** Draws into the bound framebuffer. Each box is its left, top, right and bottom edges. */
export interface Painter {
  begin(width: number, height: number): void;
  fill(clip: Int32Array, rgb: number): void;
  /** `placement` is the shader's `toTexture`, row by row, and then its `bounds`. */
  draw(
    clip: Int32Array,
    texture: number,
    placement: Float32Array,
    smooth: boolean,
    swapRedAndBlue: boolean,
    blend: boolean,
  ): void;
}

/** This is the interface of native/gl. Every call needs a current context, and a `Painter` first. */
interface GlAddon {
  Painter: new (solidProgram: number, texturedProgram: number) => Painter;
  /** Copies boxes of the pixels at `address` to the same place in a texture. */
  upload(source: PixelBuffer, address: bigint, boxes: Int32Array, texture: number): void;
  /** Copies boxes of the bound framebuffer to the same place in the pixels at `address`. */
  readBack(target: PixelBuffer, address: bigint, boxes: Int32Array): void;
}

export const glAddon: () => GlAddon = lazy(() => loadAddon("gl") as GlAddon);
