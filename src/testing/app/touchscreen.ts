// The touchscreen and the pen of a launched application.
import type { Point } from "../../events/index.js";
import { invalid } from "../errors.js";
import { MODELS, touchAxes } from "../models.js";
import { VirtualPen } from "../tablet.js";
import { VirtualTouchscreen, type NormalizedPoint } from "../touch.js";
import { PACE } from "../virtual-device.js";
import { between, distance, LazyDevice } from "./device.js";
import type { AppPen, AppTouchscreen, PenOptions, PenPoint, WindowPoint } from "./types.js";
import { checkDuration } from "./waiter.js";

/** Its axes are so fine that a position reaches the application unrounded. */
const FINE_TOUCHSCREEN = {
  ...MODELS.touchscreen,
  axes: touchAxes(5_999_999, 3_999_999, 20_000, 10),
};
const MILLISECONDS = { tap: 40, longPress: 1000, stroke: 400, rest: 150 };
/** The fingers of a pinch are at most this many pixels from its centre. */
const PINCH_RADIUS = 100;
const PIXELS_PER_PEN_FRAME = 4;
/** libinput averages this many of a pen's positions. */
const PEN_SMOOTHING = 4;

const clamped = ({ x, y }: Point): NormalizedPoint => [
  Math.min(Math.max(x, 0), 1),
  Math.min(Math.max(y, 0), 1),
];

export class Touchscreen extends LazyDevice<VirtualTouchscreen> implements AppTouchscreen {
  tap(x: number, y: number): Promise<void> {
    return this.tapAt([x, y], 1);
  }

  doubleTap(x: number, y: number): Promise<void> {
    return this.tapAt([x, y], 2);
  }

  longPress(x: number, y: number, { duration = MILLISECONDS.longPress } = {}): Promise<void> {
    const { driver, waiter } = this.host;
    return this.act(async (screen) => {
      checkDuration("The duration", duration);
      const point = this.onScreen([x, y]);
      await this.separately(this.host.toLayout([x, y]), async () => {
        await driver.play(() => screen.touch(point));
        // The application's timer starts only when it has read the touch.
        await waiter.caughtUp();
        await driver.play(() => screen.wait(duration));
        await waiter.caughtUp();
        await driver.play(() => screen.touch());
      });
    });
  }

  dragTo(from: WindowPoint, to: WindowPoint, options?: { duration?: number }): Promise<void> {
    const at = (progress: number): WindowPoint[] => [
      [from[0] + (to[0] - from[0]) * progress, from[1] + (to[1] - from[1]) * progress],
    ];
    return this.slide(at, options?.duration, MILLISECONDS.rest);
  }

  async pinch(x: number, y: number, scale: number): Promise<void> {
    if (!(scale > 0 && Number.isFinite(scale)))
      throw invalid(`The scale must be above 0, not ${scale}.`);
    const first = PINCH_RADIUS / Math.max(1, scale);
    const at = (progress: number): WindowPoint[] =>
      [-1, 1].map((side) => [x + side * first * (1 + (scale - 1) * progress), y]);
    await this.slide(at, undefined, MILLISECONDS.rest);
  }

  stroke(
    at: (progress: number) => readonly WindowPoint[],
    options?: { duration?: number },
  ): Promise<void> {
    return this.slide(at, options?.duration, 0);
  }

  touch(...points: WindowPoint[]): Promise<void> {
    return this.act((screen) =>
      this.host.driver.play(() => screen.touch(...points.map((it) => this.onScreen(it)))),
    );
  }

  protected create(): VirtualTouchscreen {
    return new VirtualTouchscreen(this.host.driver, FINE_TOUCHSCREEN);
  }

  private onScreen(point: WindowPoint): NormalizedPoint {
    const { x, y } = this.host.toLayout(point);
    // Newer libwayland rounds a coordinate down, which would put one just short into the pixel before.
    return clamped(this.host.automation.normalize({ x: x + 0.001, y: y + 0.001 }));
  }

  private tapAt(at: WindowPoint, count: number): Promise<void> {
    return this.act((screen) => {
      const point = this.onScreen(at);
      return this.separately(this.host.toLayout(at), () =>
        this.host.driver.playTogether(() => {
          for (let done = 0; done < count; done++)
            screen.touch(point).wait(MILLISECONDS.tap).touch().wait(MILLISECONDS.tap);
        }),
      );
    });
  }

  private slide(
    at: (progress: number) => readonly WindowPoint[],
    duration = MILLISECONDS.stroke,
    rest: number,
  ): Promise<void> {
    return this.act(async (screen) => {
      const steps = Math.max(1, Math.round(checkDuration("The duration", duration) / PACE.frame));
      const frames = Array.from({ length: steps + 1 }, (_, step) =>
        at(step / steps).map((point) => this.onScreen(point)),
      );
      const [start = [0, 0]] = at(0);
      await this.separately(this.host.toLayout(start), () =>
        this.host.driver.play(() => {
          for (const points of frames) screen.touch(...points);
          screen.wait(rest).touch();
        }),
      );
    });
  }
}

export class Pen extends LazyDevice<VirtualPen> implements AppPen {
  tap(x: number, y: number, options?: PenOptions): Promise<void> {
    return this.draw([[x, y]], options);
  }

  draw(points: readonly PenPoint[], { pressure = 0.5, ...pose }: PenOptions = {}): Promise<void> {
    return this.act(async (pen) => {
      const corners = points.map(([x, y, own = pressure]) => {
        if (!(own > 0 && own <= 1))
          throw invalid(`A pressure must be above 0 and at most 1, not ${own}.`);
        return { ...this.host.toLayout([x, y]), pressure: own };
      });
      const [first, last] = [corners[0], corners.at(-1)];
      if (!first || !last) throw invalid("A stroke needs a point.");
      const moveTo = (point: Point, pressure: number): unknown =>
        pen.moveTo(...clamped(this.host.automation.normalize(point)), { ...pose, pressure });
      // The kernel leaves out a frame that changes nothing, so a resting pen's pressure wavers.
      const rest = (corner: typeof first): void => {
        for (let frame = 0; frame < PEN_SMOOTHING; frame++)
          moveTo(corner, corner.pressure - 0.002 * ((frame + 1) % 2));
      };
      await this.host.driver.play(() => {
        moveTo(first, 0);
        rest(first);
        for (const [index, to] of corners.slice(1).entries()) {
          const from = corners[index] ?? first;
          const steps = Math.ceil(distance(from, to) / PIXELS_PER_PEN_FRAME);
          for (let step = 1; step <= steps; step++)
            moveTo(
              between(from, to, step / steps),
              from.pressure + ((to.pressure - from.pressure) * step) / steps,
            );
        }
        rest(last);
        moveTo(last, 0);
        pen.leave();
      });
    });
  }

  protected create(): VirtualPen {
    return new VirtualPen(this.host.driver, MODELS.pen);
  }
}
