// The on-screen keyboard's geometry and state. It sends key codes to the password keyboard, so dead
// keys work and no text is made here.
import { MODIFIER_BITS, type PasswordKeyboard, type VirtualKeys } from "../seat/index.js";
import { codeRange } from "../system/index.js";
import type { Area, KeyCap } from "./draw/job.js";
import type { Extent } from "./session-lock.js";

const PADDING = 3;
const ROW_UNITS = 14.5;

/** The action is a key code or a switch. A key without a label gets the keymap's. */
type Key = readonly [action: number | "Shift" | "AltGr" | "layout", units: number, label?: string];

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

function* placeKeys(area: Area): Generator<{ key: Key } & Area> {
  const unit = (area.width - 2 * PADDING) / ROW_UNITS;
  const height = (area.height - 2 * PADDING) / ROWS.length;
  for (const [index, row] of ROWS.entries()) {
    let x = PADDING;
    for (const key of row) {
      yield { key, x, y: PADDING + index * height, width: key[1] * unit, height };
      x += key[1] * unit;
    }
  }
}

/** Returns the keyboard's place at the bottom of a lock surface. */
export function keyboardArea(surface: Extent): Area {
  const width = Math.min(surface.width, 1100);
  const height = Math.max(1, Math.round(Math.min(0.4 * surface.height, 0.5 * surface.width, 330)));
  return { x: (surface.width - width) >> 1, y: surface.height - height, width, height };
}

export class TouchKeyboard {
  /** These modifiers apply to the next key only. */
  private latched = 0;
  private layout: number;
  private readonly keys: VirtualKeys;

  /** Starts with the keymap and layout that are in use. */
  constructor(keyboard: PasswordKeyboard) {
    this.keys = keyboard.createVirtualKeys();
    this.layout = this.keys.initialLayout;
  }

  /** Handles a touch at a position in the lock surface's coordinates. */
  press(area: Area, surfaceX: number, surfaceY: number): void {
    const [x, y] = [surfaceX - area.x, surfaceY - area.y];
    const action = [...placeKeys(area)].find(
      (it) => x >= it.x && y >= it.y && x < it.x + it.width && y < it.y + it.height,
    )?.key[0];
    if (action === undefined) return;
    if (action === "layout") this.layout = (this.layout + 1) % (this.keys.layouts.length || 1);
    else if (typeof action === "string") this.latched ^= MODIFIER_BITS[action];
    else {
      this.keys.tap(action, this.latched, this.layout);
      this.latched = 0;
    }
  }

  keyCaps(area: Area): KeyCap[] {
    const { keys, latched, layout } = this;
    return Array.from(placeKeys(area), ({ key: [action, units, given], ...place }): KeyCap => {
      const label =
        given ??
        (typeof action === "number" ? keys.label(action, latched, layout) : keys.layouts[layout]) ??
        "";
      if ((action === "Shift" || action === "AltGr") && latched & MODIFIER_BITS[action])
        return { ...place, label, style: "latched" };
      return { ...place, label, style: units === 1 || label === "" ? "character" : "function" };
    });
  }
}
