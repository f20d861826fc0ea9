// A keyboard on the screen. Its keys go through the seat like any others, so dead keys work and no text is made here.
import { describeDevice } from "../devices/index.js";
import { KeyLabels, MODIFIER_BITS, type Seat } from "../seat/index.js";
import { codeRange } from "../system/index.js";
import type { Canvas } from "./draw/canvas.js";

const DEVICE = 2 ** 30;
const GAP = 3;
const ROW_UNITS = 14.5;

type Action = "Shift" | "AltGr" | "layout";
/** What it does, how wide it is, and its label if that is not the keymap's. */
type Key = readonly [does: number | Action, units: number, label?: string];

const plain = (...codes: number[]): Key[] => codes.map((code) => [code, 1]);
const ROWS: readonly (readonly Key[])[] = [
  [...plain(41, ...codeRange(2, 13)), [14, 1.5, "⌫"]],
  [[1, 1.5, "Esc"], ...plain(...codeRange(16, 27), 43)],
  [...plain(...codeRange(30, 40)), [28, 3.5, "Enter"]],
  [["Shift", 1.75, "⇧"], ...plain(86, ...codeRange(44, 53)), ["Shift", 1.75, "⇧"]],
  [
    ["layout", 3],
    [57, 9, ""],
    ["AltGr", 2.5, "AltGr"],
  ],
];

interface Size {
  readonly width: number;
  readonly height: number;
}

function* placeKeys({ width, height }: Size): Generator<{ key: Key; x: number; y: number } & Size> {
  const [unit, rowHeight] = [(width - 2 * GAP) / ROW_UNITS, (height - 2 * GAP) / ROWS.length];
  for (const [index, row] of ROWS.entries()) {
    let x = GAP;
    for (const key of row) {
      yield { key, x, y: GAP + index * rowHeight, width: key[1] * unit, height: rowHeight };
      x += key[1] * unit;
    }
  }
}

export const keyboardSize = ({ width, height }: Size): Size => ({
  width: Math.min(width, 1100),
  height: Math.max(1, Math.round(Math.min(0.4 * height, 0.5 * width, 330))),
});

export class TouchKeyboard {
  /** Each holds for one key. */
  private modifiers = 0;
  private hasKeymap = false;
  private layout: number;
  private readonly layouts: readonly string[];
  private readonly labels: KeyLabels;

  /** It takes the keymap and layout that are in use. */
  constructor(private readonly seat: Seat) {
    const { keymap, layouts, modifiers } = seat.keyboard;
    this.labels = new KeyLabels(keymap);
    this.layouts = layouts;
    this.layout = modifiers.layout;
    const info = describeDevice(DEVICE, { name: "On-screen keyboard", capabilities: ["keyboard"] });
    seat.handleEvent({ type: "device-added", device: DEVICE, time: seat.clock.now(), info });
  }

  /** Changes whenever its picture does. */
  get state(): string {
    return `${this.mask} ${this.layout}`;
  }

  press(size: Size, x: number, y: number): void {
    const does = [...placeKeys(size)].find(
      (it) => x >= it.x && y >= it.y && x < it.x + it.width && y < it.y + it.height,
    )?.key[0];
    if (does === undefined) return;
    if (does === "layout") this.layout = (this.layout + 1) % Math.max(this.layouts.length, 1);
    else if (typeof does === "string") this.modifiers ^= MODIFIER_BITS[does];
    else {
      this.sync();
      for (const pressed of [true, false])
        this.seat.handleEvent({
          type: "key",
          device: DEVICE,
          time: this.seat.clock.now(),
          code: does,
          pressed,
          seatCount: Number(pressed),
        });
      this.modifiers = 0;
      // The seat takes the key after the touch that it is handling, and shares modifiers between keyboards.
      queueMicrotask(() => this.sync());
    }
  }

  /** No key lights up when it is pressed, since that would show the password. */
  draw(canvas: Canvas, size: Size): void {
    canvas.roundedBox(0, 0, size.width, size.height + 20, 10, 0x0b0e14f0);
    for (const { key, x, y, width, height } of placeKeys(size)) {
      const [does, , given] = key;
      const isOn =
        typeof does === "string" &&
        does !== "layout" &&
        (this.modifiers & MODIFIER_BITS[does]) !== 0;
      const label =
        given ??
        (typeof does === "number"
          ? this.labels.of(does, this.mask, this.layout)
          : (this.layouts[this.layout] ?? ""));
      const style = {
        size: (label.length > 2 ? 0.26 : 0.42) * Math.min(height, 1.4 * width),
        colour: 0xeef1f6ff,
        width: width - 2 * GAP,
      };
      canvas.roundedBox(
        x + GAP,
        y + GAP,
        width - 2 * GAP,
        height - 2 * GAP,
        7,
        isOn ? 0x3f7fd9ff : key[1] === 1 || label === "" ? 0x323a48ff : 0x232a36ff,
      );
      canvas.text(
        label,
        x + width / 2,
        y + (height - canvas.text(label, 0, undefined, style).height) / 2,
        style,
      );
    }
  }

  private get mask(): number {
    return this.modifiers | this.seat.keyboard.modifiers.locked;
  }

  private sync(): void {
    const { locked } = this.seat.keyboard.modifiers;
    // Not sooner: the seat adds a device only after the event that it is handling.
    if (!this.hasKeymap) this.seat.keyboardState?.(DEVICE, { keymap: this.labels.keymap });
    this.hasKeymap = true;
    this.seat.keyboardState?.(DEVICE, {
      modifiers: { depressed: this.modifiers, latched: 0, locked, layout: this.layout },
    });
  }
}
