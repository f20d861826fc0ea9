import { TsinputError } from "../system/index.js";
import { between, onAxes, type Spot } from "./fingers.js";
import { MODELS } from "./models.js";
import { PACE, pressName, VirtualDevice, type Changes } from "./virtual-device.js";

const SERIAL = 0x1234;
/** What a Wacom pad reports for as long as a finger is on it. */
const PAD_IN_USE = 15;

/** Positions run from 0 to 1. As with a real pen, libinput takes a silent one to have left. */
export class VirtualPen extends VirtualDevice {
  #tool: string | undefined;

  /** Brings it near, or moves it there. With a `pressure` above 0, up to 1, it touches. */
  moveTo(x: number, y: number, { pressure = 0, tiltX = 0, tiltY = 0, eraser = false } = {}): this {
    const [ABS_X, ABS_Y] = onAxes(MODELS.pen, [x, y]);
    const tool = eraser ? "BTN_TOOL_RUBBER" : "BTN_TOOL_PEN";
    if (tool !== (this.#tool ?? tool)) this.leave();
    this.#tool = tool;
    const touches = pressure > 0;
    return this.#send({
      ...{ ABS_X, ABS_Y, ABS_PRESSURE: 1000 * pressure, ABS_DISTANCE: touches ? 0 : 20 },
      ...{ ABS_TILT_X: tiltX, ABS_TILT_Y: tiltY, BTN_TOUCH: Number(touches), [tool]: 1 },
    });
  }

  /** Comes near, draws a line, and leaves. */
  draw(from: Spot, to: Spot, { pressure = 0.5, eraser = false } = {}): this {
    this.moveTo(...from, { eraser });
    for (let step = 0; step <= 20; step++)
      this.moveTo(...between(from, to, step / 20), { pressure, eraser });
    // libinput averages the last few positions.
    for (let step = 0; step < 4; step++)
      this.moveTo(...to, { pressure: pressure + 0.002 * (step % 2), eraser });
    return this.moveTo(...to, { eraser }).leave();
  }

  /** A button on its barrel, while it is near. */
  click(button = "stylus"): this {
    const name = pressName(button, "BTN_");
    return this.#send({ [name]: 1 }).#send({ [name]: 0 });
  }

  leave(): this {
    const tool = this.#tool;
    this.#tool = undefined;
    return tool ? this.#send({ ABS_PRESSURE: 0, BTN_TOUCH: 0, [tool]: 0 }).wait(PACE.settle) : this;
  }

  #send(changes: Changes): this {
    return this.frame(changes, { MSC_SERIAL: SERIAL }).wait(PACE.frame);
  }
}

/** Three buttons, a ring and a strip. */
export class VirtualPad extends VirtualDevice {
  click(number = 0): this {
    if (![0, 1, 2].includes(number))
      throw new TsinputError("INVALID_ARGUMENT", `The pad has the buttons 0 to 2, not ${number}.`);
    for (const value of [1, 0]) this.frame({ [`BTN_${number}`]: value }).wait(PACE.press);
    return this;
  }

  /** Touches the ring at each angle, in degrees clockwise from the top, and lifts the finger. */
  ring(...angles: number[]): this {
    // The ring has 72 steps, and starts at the left.
    return this.#slide(
      "ABS_WHEEL",
      angles.map((angle) => (((Math.round(angle / 5) + 18) % 72) + 72) % 72),
    );
  }

  /** The same for the strip, from 0 at its top to 1. It has 13 places. */
  strip(...positions: number[]): this {
    return this.#slide(
      "ABS_RX",
      positions.map((position) => 2 ** Math.round(12 * position)),
    );
  }

  #slide(axis: string, values: number[]): this {
    for (const value of values)
      this.frame({ [axis]: value, ABS_MISC: PAD_IN_USE }).wait(PACE.frame);
    return this.frame({ [axis]: 0, ABS_MISC: 0 }).wait(PACE.press);
  }
}
