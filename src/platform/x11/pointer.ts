// Turns XInput's motion and button events into pointer and scroll events.
import type { ScrollAxis } from "../../events/index.js";
import { DEGREES_PER_NOTCH, V120_PER_NOTCH, type DeviceContext } from "../common/host-device.js";
import { HostPresses } from "../common/host-presses.js";
import type { ScrollDelta, ScrollValuators } from "./scroll.js";
import { REPEATED_OR_EMULATED, type DeviceEvent } from "./xinput.js";

/** The kernel's codes of X's buttons 1 to 3, which are left, middle and right. */
const MAIN_BUTTONS = [0x110, 0x112, 0x111];
/** X's button 8 is BTN_SIDE, and the later ones follow it up to the last of a mouse's codes. */
const SIDE_BUTTONS = { first: 8, code: 0x113, lastCode: 0x11f };
const WHEEL_BUTTONS: Readonly<Record<number, ScrollDelta | undefined>> = {
  4: [-V120_PER_NOTCH, 0],
  5: [V120_PER_NOTCH, 0],
  6: [0, -V120_PER_NOTCH],
  7: [0, V120_PER_NOTCH],
};

const wheelAxis = (v120: number): ScrollAxis | null =>
  v120 === 0 ? null : { value: (v120 * DEGREES_PER_NOTCH) / V120_PER_NOTCH, v120, stop: false };

/**
 * The server sends each scroll twice, as a valuator and as a button, and marks the copy as emulated.
 * The original is used, unless it is a valuator whose earlier value is not known yet.
 */
export class X11Pointer {
  private readonly buttons: HostPresses<number>;
  private position: DeviceEvent | undefined;
  private pressedWindow: number | undefined;
  private lastMotionScrolled = false;

  constructor(
    private readonly context: DeviceContext<number>,
    private readonly valuators: ScrollValuators,
  ) {
    this.buttons = new HostPresses(context, "pointerButton");
  }

  motion(event: DeviceEvent): void {
    const delta = this.valuators.advance(event);
    this.lastMotionScrolled = delta !== undefined;
    if (event.flags & REPEATED_OR_EMULATED) return;
    this.moveTo(event);
    if (delta) this.scroll(event, delta);
  }

  button(event: DeviceEvent, pressed: boolean): void {
    const { detail, flags, time, wid } = event;
    const isEmulated = (flags & REPEATED_OR_EMULATED) !== 0;
    const notch = WHEEL_BUTTONS[detail];
    if (notch) {
      if (!pressed || (isEmulated && this.lastMotionScrolled)) return;
      this.moveTo(event);
      return this.scroll(event, notch);
    }
    const code = MAIN_BUTTONS[detail - 1] ?? SIDE_BUTTONS.code + detail - SIDE_BUTTONS.first;
    if (isEmulated || detail === 0 || code > SIDE_BUTTONS.lastCode) return;
    if (pressed) this.pressedWindow = wid;
    this.moveTo(event);
    this.buttons.set(code, pressed, time);
  }

  /** Releases the buttons if they were pressed in this window. */
  release(window: number): void {
    if (window === this.pressedWindow) this.buttons.releaseAll();
  }

  /** Makes the next event report its position, even if that has not changed within the window. */
  forgetPosition(): void {
    this.position = undefined;
  }

  private moveTo(event: DeviceEvent): void {
    const { id, build, send, time, mapPosition } = this.context;
    const { wid, x, y } = event;
    if (wid === this.position?.wid && x === this.position.x && y === this.position.y) return;
    this.position = event;
    const mapped = mapPosition(wid, x, y);
    if (mapped) send(build.pointerMotionAbsolute(id, time(event.time), ...mapped));
  }

  /** X does not say what scrolls, nor when a finger lifts, so every source counts as a wheel. */
  private scroll(event: DeviceEvent, [down, right]: ScrollDelta): void {
    const { id, build, send, time } = this.context;
    if (down !== 0 || right !== 0)
      send(build.scroll(id, time(event.time), "wheel", wheelAxis(down), wheelAxis(right)));
  }
}
