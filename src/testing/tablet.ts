import { TsinputError } from "../system/index.js";
import { interpolate, toAxisValues, type NormalizedPoint } from "./touch.js";
import { MODELS } from "./models.js";
import { PACE, kernelName, VirtualDevice, type FrameValues } from "./virtual-device.js";

const SERIAL = 0x1234;
/** The value of ABS_MISC that a Wacom pad reports while a finger is on it. */
const PAD_IN_USE = 15;

/**
 * A pen on a tablet of 200 by 120 mm. Positions run from 0 to 1. As with a real pen, libinput takes
 * it out of proximity if it sends nothing for a while.
 */
export class VirtualPen extends VirtualDevice {
  private tool: string | undefined;

  /**
   * Brings the pen into proximity at a position, or moves it there. With a `pressure` above 0, up
   * to 1, the tip touches. Tilt is in degrees.
   */
  moveTo(x: number, y: number, { pressure = 0, tiltX = 0, tiltY = 0, eraser = false } = {}): this {
    const [ABS_X, ABS_Y] = toAxisValues(MODELS.pen, [x, y]);
    const tool = eraser ? "BTN_TOOL_RUBBER" : "BTN_TOOL_PEN";
    if (tool !== (this.tool ?? tool)) this.leave();
    this.tool = tool;
    const touches = pressure > 0;
    return this.send({
      ...{ ABS_X, ABS_Y, ABS_PRESSURE: 1000 * pressure, ABS_DISTANCE: touches ? 0 : 20 },
      ...{ ABS_TILT_X: tiltX, ABS_TILT_Y: tiltY, BTN_TOUCH: Number(touches), [tool]: 1 },
    });
  }

  /** Brings the pen into proximity, draws a straight line, and takes it out of proximity. */
  draw(from: NormalizedPoint, to: NormalizedPoint, { pressure = 0.5, eraser = false } = {}): this {
    this.moveTo(...from, { eraser });
    for (let step = 0; step <= 20; step++)
      this.moveTo(...interpolate(from, to, step / 20), { pressure, eraser });
    // libinput averages the last few positions, so the pen rests at the end.
    for (let step = 0; step < 4; step++)
      this.moveTo(...to, { pressure: pressure + 0.002 * (step % 2), eraser });
    return this.moveTo(...to, { eraser }).leave();
  }

  /** Clicks a button on the pen's barrel. The pen must be in proximity. */
  click(button = "stylus"): this {
    const name = kernelName(button, "BTN_");
    return this.send({ [name]: 1 }).send({ [name]: 0 });
  }

  /** Takes the pen out of proximity. */
  leave(): this {
    const tool = this.tool;
    this.tool = undefined;
    return tool ? this.send({ ABS_PRESSURE: 0, BTN_TOUCH: 0, [tool]: 0 }).wait(PACE.settle) : this;
  }

  private send(changes: FrameValues): this {
    return this.frame(changes, { MSC_SERIAL: SERIAL }).wait(PACE.frame);
  }
}

/** A tablet pad with three buttons, a ring and a strip. */
export class VirtualPad extends VirtualDevice {
  /** Clicks the button 0, 1 or 2. Throws INVALID_ARGUMENT for any other. */
  click(number = 0): this {
    if (![0, 1, 2].includes(number))
      throw new TsinputError("INVALID_ARGUMENT", `The pad has the buttons 0 to 2, not ${number}.`);
    for (const value of [1, 0]) this.frame({ [`BTN_${number}`]: value }).wait(PACE.press);
    return this;
  }

  /** Touches the ring at each angle, in degrees clockwise from the top, and lifts the finger. */
  ring(...angles: number[]): this {
    // The ring has 72 steps, and starts at the left.
    return this.slide(
      "ABS_WHEEL",
      angles.map((angle) => (((Math.round(angle / 5) + 18) % 72) + 72) % 72),
    );
  }

  /**
   * Touches the strip at each position, from 0 at its top to 1, and lifts the finger. The strip has
   * 13 steps.
   */
  strip(...positions: number[]): this {
    return this.slide(
      "ABS_RX",
      positions.map((position) => 2 ** Math.round(12 * position)),
    );
  }

  private slide(axis: string, values: number[]): this {
    for (const value of values)
      this.frame({ [axis]: value, ABS_MISC: PAD_IN_USE }).wait(PACE.frame);
    return this.frame({ [axis]: 0, ABS_MISC: 0 }).wait(PACE.press);
  }
}
