import { PACE, PressableDevice } from "./virtual-device.js";

/** One notch of a wheel, in the units of REL_WHEEL_HI_RES. */
const NOTCH = 120;

/**
 * A mouse with five buttons and two high-resolution wheels. Buttons are named as "BTN_LEFT" or as
 * "left".
 */
export class VirtualMouse extends PressableDevice {
  protected readonly prefix = "BTN_";
  private readonly turned = { REL_WHEEL: 0, REL_HWHEEL: 0 };

  /**
   * Moves in one frame. The distances are in the counts of a 1000 dpi mouse, before acceleration.
   */
  move(dx: number, dy: number): this {
    return this.frame({ REL_X: dx, REL_Y: dy }).wait(PACE.frame);
  }

  /** Presses and releases a button. */
  click(button = "left"): this {
    return this.press(button).release(button);
  }

  /** Turns the wheels by notches, which may be fractions. Positive values are down and right. */
  scroll(vertical: number, horizontal = 0): this {
    this.turn("REL_WHEEL", -vertical);
    this.turn("REL_HWHEEL", horizontal);
    return this;
  }

  /** A high-resolution wheel also sends the legacy event for each whole notch. */
  private turn(wheel: "REL_WHEEL" | "REL_HWHEEL", notches: number): void {
    for (let left = Math.round(NOTCH * notches); left !== 0;) {
      const step = Math.sign(left) * Math.min(Math.abs(left), NOTCH);
      const total = this.turned[wheel] + step;
      this.turned[wheel] = total % NOTCH;
      this.frame({ [`${wheel}_HI_RES`]: step, [wheel]: Math.trunc(total / NOTCH) }).wait(
        PACE.press,
      );
      left -= step;
    }
  }
}
