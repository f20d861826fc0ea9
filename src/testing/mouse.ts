import { PACE, PressableDevice } from "./virtual-device.js";

const NOTCH = 120;

export class VirtualMouse extends PressableDevice {
  protected readonly prefix = "BTN_";
  readonly #turned = { REL_WHEEL: 0, REL_HWHEEL: 0 };

  /** In the units of a 1000 dpi mouse, before acceleration, in one frame. */
  move(dx: number, dy: number): this {
    return this.frame({ REL_X: dx, REL_Y: dy }).wait(PACE.frame);
  }

  click(button = "left"): this {
    return this.press(button).release(button);
  }

  /** In notches, which may be fractions. Positive is down, and right. */
  scroll(vertical: number, horizontal = 0): this {
    this.#turn("REL_WHEEL", -vertical);
    this.#turn("REL_HWHEEL", horizontal);
    return this;
  }

  /** A high-resolution wheel sends the old event too, for each whole notch. */
  #turn(wheel: "REL_WHEEL" | "REL_HWHEEL", notches: number): void {
    for (let left = Math.round(NOTCH * notches); left !== 0;) {
      const step = Math.sign(left) * Math.min(Math.abs(left), NOTCH);
      const total = this.#turned[wheel] + step;
      this.#turned[wheel] = total % NOTCH;
      this.frame({ [`${wheel}_HI_RES`]: step, [wheel]: Math.trunc(total / NOTCH) }).wait(
        PACE.press,
      );
      left -= step;
    }
  }
}
