// The pixman renderer, which draws on the CPU from where each buffer lies.
import { VERSION, type ModuleDescription, type ProbeResult } from "../../platform/index.js";
import { pixman, type BoxList, type RawImage } from "./addon.js";
import type {
  DrawCommand,
  PixelBuffer,
  RenderCommand,
  RenderingPlatform,
  Texture,
} from "./contract.js";

export const describe = (): ModuleDescription => ({ name: "pixman", version: VERSION });

export const addOptions = (): void => undefined;

export const probe = (): ProbeResult => ({ priority: "supported", reason: "it needs no GPU" });

function draw(target: RawImage, { clip, source, crop, toSource, blend }: DrawCommand): void {
  const texture = source as Texture;
  const { stride } = texture;
  const { x, y, width, height } = crop;
  texture.withAddress((corner) => {
    const address = corner + BigInt(y * stride + 4 * x);
    const image = { address, width, height, stride, opaque: !blend };
    pixman().draw(target, clip as BoxList, image, toSource, blend);
  });
}

function render(target: PixelBuffer, commands: readonly RenderCommand[]): void {
  const { width, height, stride } = target;
  target.withAddress((address) => {
    const image = { address, width, height, stride, opaque: true };
    for (const command of commands) {
      if (command.kind === "fill") pixman().fill(image, command.clip as BoxList, command.colour);
      else draw(image, command);
    }
  });
}

const PLATFORM: RenderingPlatform = { render, close: () => undefined };

/** It has no state, so every compositor gets the same one. */
export const create = (): RenderingPlatform => PLATFORM;
