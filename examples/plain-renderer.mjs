// A rendering platform in plain JavaScript. It is slow, and takes the nearest pixel when it scales.
//
//   tsinput compositor --renderer ./examples/plain-renderer.mjs -- foot

/** @import { Boxes, DrawCommand, PixelBuffer, RendererModule } from "tsinput/compositor" */

/** @type {(boxes: Boxes) => { x: number, y: number, width: number, height: number }[]} */
const areasOf = (boxes) =>
  Array.from({ length: boxes.length / 4 }, (_, index) => {
    const [x, y, right, bottom] = [0, 1, 2, 3].map((edge) => boxes[4 * index + edge]);
    return { x, y, width: right - x, height: bottom - y };
  });

/** @type {(value: number, size: number) => number} */
const nearest = (value, size) => Math.max(0, Math.min(Math.floor(value), size - 1));

/** @type {(target: PixelBuffer, command: DrawCommand) => void} */
function draw(target, { clip, source, crop, toSource: [a, b, c, d, e, f], blend }) {
  // A renderer with no `dmabuf` member gets only pixels in memory.
  const from = /** @type {PixelBuffer} */ (source).read(crop);
  for (const area of areasOf(clip)) {
    const pixels = target.read(area);
    for (let at = 0; at < pixels.length; at += 4) {
      const x = area.x + ((at / 4) % area.width) + 0.5;
      const y = area.y + Math.floor(at / 4 / area.width) + 0.5;
      const row = nearest(d * x + e * y + f, crop.height);
      const start = 4 * (row * crop.width + nearest(a * x + b * y + c, crop.width));
      const kept = blend ? 1 - from[start + 3] / 255 : 0;
      for (let channel = 0; channel < 3; channel++) {
        const value = from[start + channel] + kept * pixels[at + channel];
        pixels[at + channel] = Math.min(255, Math.round(value));
      }
    }
    target.write(area, pixels);
  }
}

/** @type {(target: PixelBuffer, clip: Boxes, colour: number) => void} */
function fill(target, clip, colour) {
  for (const area of areasOf(clip)) {
    const pixels = new Uint32Array(area.width * area.height).fill(colour);
    target.write(area, new Uint8Array(pixels.buffer));
  }
}

/** @type {RendererModule} */
export default {
  describe: () => ({ name: "example:plain", version: "1.0.0" }),
  addOptions() {},
  probe: () => ({ priority: "experimental", reason: "it is slow" }),
  create: () => ({
    render(given, commands) {
      const target = /** @type {PixelBuffer} */ (given);
      for (const command of commands) {
        if (command.kind === "fill") fill(target, command.clip, command.colour);
        else draw(target, command);
      }
    },
    close() {},
  }),
};
