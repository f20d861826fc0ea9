import type { Canvas } from "./canvas.js";
import type { Area, KeyCap } from "./job.js";

const GAP = 3;
const FILL = { character: 0x323a48ff, function: 0x232a36ff, latched: 0x3f7fd9ff };

/** Draws the on-screen keyboard. No key lights up when pressed, since that would show the password. */
export const drawKeyboard =
  (area: Area, keys: readonly KeyCap[]) =>
  (canvas: Canvas): void => {
    canvas.roundedBox(0, 0, area.width, area.height + 20, 10, 0x0b0e14f0);
    for (const { label, style, x, y, width, height } of keys) {
      const textStyle = {
        size: (label.length > 2 ? 0.26 : 0.42) * Math.min(height, 1.4 * width),
        colour: 0xeef1f6ff,
        width: width - 2 * GAP,
      };
      const textHeight = canvas.text(label, 0, undefined, textStyle).height;
      canvas.roundedBox(x + GAP, y + GAP, width - 2 * GAP, height - 2 * GAP, 7, FILL[style]);
      canvas.text(label, x + width / 2, y + (height - textHeight) / 2, textStyle);
    }
  };
