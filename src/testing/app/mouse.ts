// The mouse and the touchpad of a launched application.
import { centreOf, contains } from "../../compositor/automation/index.js";
import type { Point } from "../../events/index.js";
import { MODELS } from "../models.js";
import { VirtualMouse } from "../mouse.js";
import { VirtualTouchpad, type SwipeDirection } from "../touchpad.js";
import { between, distance, LazyDevice } from "./device.js";
import type { AppMouse, AppTouchpad, MouseButton, WindowPoint } from "./types.js";

const MOVE_STEPS = 6;
/** How far along a drag each step goes. It starts and ends slowly, as toolkits need. */
const DRAG_STEPS = Array.from(
  { length: 24 },
  (_, step) => (1 - Math.cos((Math.PI * (step + 1)) / 24)) / 2,
);
/** A drag rests this many milliseconds after its press and before its release. */
const DRAG_REST_MS = 150;

export class Mouse extends LazyDevice<VirtualMouse> implements AppMouse {
  moveTo(x: number, y: number): Promise<void> {
    return this.act((mouse) => this.move(mouse, this.host.toLayout([x, y])));
  }

  click(x: number, y: number, { button = "left" }: { button?: MouseButton } = {}): Promise<void> {
    return this.pressAt([x, y], (mouse) => this.host.driver.play(() => mouse.click(button)));
  }

  doubleClick(x: number, y: number): Promise<void> {
    return this.pressAt([x, y], (mouse) =>
      this.host.driver.playTogether(() => mouse.click().click()),
    );
  }

  down(button: MouseButton = "left"): Promise<void> {
    return this.act((mouse) => this.host.driver.play(() => mouse.press(button)));
  }

  up(button: MouseButton = "left"): Promise<void> {
    return this.act((mouse) => this.host.driver.play(() => mouse.release(button)));
  }

  async dragTo(
    from: WindowPoint,
    to: WindowPoint,
    { button = "left" }: { button?: MouseButton } = {},
  ): Promise<void> {
    const { driver, waiter } = this.host;
    await this.act(async (mouse) => {
      const [start, end] = [this.host.toLayout(from), this.host.toLayout(to)];
      await this.move(mouse, start);
      await this.separately(start, async () => {
        await driver.play(() => mouse.press(button).wait(DRAG_REST_MS));
        for (const progress of DRAG_STEPS) {
          // The source must start the drag, and the target accept it, while the button is down.
          await waiter.caughtUp();
          await this.move(mouse, between(start, end, progress), 1);
        }
        await driver.play(() => mouse.wait(DRAG_REST_MS));
        await waiter.caughtUp();
        await driver.play(() => mouse.release(button));
      });
    });
  }

  scroll(vertical: number, horizontal = 0): Promise<void> {
    return this.act((mouse) => this.host.driver.play(() => mouse.scroll(vertical, horizontal)));
  }

  protected create(): VirtualMouse {
    return new VirtualMouse(this.host.driver, MODELS.mouse);
  }

  private pressAt(
    point: WindowPoint,
    press: (mouse: VirtualMouse) => Promise<void>,
  ): Promise<void> {
    return this.act(async (mouse) => {
      const target = this.host.toLayout(point);
      await this.move(mouse, target);
      // An application may find what is under the pointer only after it has handled the motion.
      await this.host.waiter.caughtUp();
      await this.separately(target, () => press(mouse));
    });
  }

  private async move(mouse: VirtualMouse, target: Point, steps = MOVE_STEPS): Promise<void> {
    const { pointer } = this.host.automation.compositor.seat;
    const start = { x: pointer.x, y: pointer.y };
    if (distance(start, target) === 0) return;
    // A mouse moves by whole pixels, so the fraction that is left is a warp.
    const whole = { x: Math.round(target.x - start.x), y: Math.round(target.y - start.y) };
    const rest = { x: target.x - whole.x, y: target.y - whole.y };
    if (steps > 1 && distance(rest, start) > 0) pointer.warp(rest.x, rest.y);
    await this.host.driver.play(() => {
      const along = (total: number, step: number): number =>
        Math.round((total * (step + 1)) / steps) - Math.round((total * step) / steps);
      for (let step = 0; step < steps; step++)
        mouse.move(along(whole.x, step), along(whole.y, step));
    });
  }
}

export class Touchpad extends LazyDevice<VirtualTouchpad> implements AppTouchpad {
  tap(options?: { fingers?: number; count?: number }): Promise<void> {
    return this.perform((pad) => pad.tap(options));
  }

  scroll(direction: SwipeDirection, options?: { distance?: number }): Promise<void> {
    return this.perform((pad) => pad.scroll(direction, options));
  }

  swipe(
    direction: SwipeDirection,
    options?: { fingers?: number; distance?: number },
  ): Promise<void> {
    return this.perform((pad) => pad.swipe(direction, options));
  }

  pinch(scale: number, options?: { fingers?: number; rotation?: number }): Promise<void> {
    return this.perform((pad) => pad.pinch(scale, options));
  }

  hold(options?: { fingers?: number; duration?: number }): Promise<void> {
    return this.perform((pad) => pad.hold(options));
  }

  protected create(): VirtualTouchpad {
    return new VirtualTouchpad(this.host.driver, MODELS.touchpad);
  }

  private perform(gesture: (pad: VirtualTouchpad) => unknown): Promise<void> {
    return this.act((pad) => {
      const { frontWindow, compositor } = this.host.automation;
      const { pointer } = compositor.seat;
      // A gesture beside the window would reach nobody.
      if (frontWindow && !contains(frontWindow.area, pointer)) {
        const { x, y } = centreOf(frontWindow.area);
        pointer.warp(x, y);
      }
      return this.host.driver.play(() => gesture(pad));
    });
  }
}
