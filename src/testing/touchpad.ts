import { invalid } from "./errors.js";
import { TouchDevice, type NormalizedPoint } from "./touch.js";
import { PACE } from "./virtual-device.js";

const SIZE_MM = { width: 100, height: 70 };
const FINGER_GAP_MM = 12;
const HEADINGS = { left: [-1, 0], right: [1, 0], up: [0, -1], down: [0, 1] } as const;

/** The direction in which the fingers move. */
export type SwipeDirection = "left" | "right" | "up" | "down";

/** Converts an offset from the middle of the touchpad, in millimetres, to a position. */
function fromCentre(x: number, y: number): NormalizedPoint {
  if (Math.abs(x) <= SIZE_MM.width / 2 && Math.abs(y) <= SIZE_MM.height / 2)
    return [0.5 + x / SIZE_MM.width, 0.5 + y / SIZE_MM.height];
  throw invalid("That takes a finger off the touchpad, which is 100 by 70 mm.");
}

const row = (fingers: number, x = 0, y = 0): NormalizedPoint[] =>
  Array.from({ length: fingers }, (_, index) =>
    fromCentre(x + FINGER_GAP_MM * (index - (fingers - 1) / 2), y),
  );

function unitVector(direction: SwipeDirection): readonly [number, number] {
  if (Object.hasOwn(HEADINGS, direction)) return HEADINGS[direction];
  throw invalid(`The direction must be left, right, up or down, not "${direction}".`);
}

/**
 * A clickpad of 100 by 70 mm. Distances are in millimetres, and gestures are centred on it. A
 * method throws INVALID_ARGUMENT if a finger would leave the pad.
 */
export class VirtualTouchpad extends TouchDevice {
  /** Moves one finger, and lifts it. */
  move(dx: number, dy: number): this {
    return this.slide(1, dx, dy);
  }

  /**
   * Taps `count` times. libinput turns that into clicks only if the device's `tap` setting is on.
   */
  tap({ fingers = 1, count = 1 } = {}): this {
    for (let done = 0; done < count; done++)
      this.touch(...row(fingers))
        .wait(20)
        .touch()
        .wait(60);
    return this.wait(PACE.settle);
  }

  /** Presses the clickpad's physical button, with `fingers` resting on it. */
  click({ fingers = 1 } = {}): this {
    this.touch(...row(fingers));
    for (const BTN_LEFT of [1, 0]) this.frame({ BTN_LEFT }).wait(PACE.press);
    return this.touch().wait(PACE.settle);
  }

  /** Scrolls with two fingers. The direction is that of the fingers, not of the content. */
  scroll(direction: SwipeDirection, { distance = 20 } = {}): this {
    return this.swipe(direction, { fingers: 2, distance });
  }

  /** Moves several fingers in one direction, and lifts them. */
  swipe(direction: SwipeDirection, { fingers = 3, distance = 30 } = {}): this {
    const [x, y] = unitVector(direction);
    return this.slide(fingers, x * distance, y * distance);
  }

  /**
   * Pinches. `scale` is the fingers' final spread divided by their first, and `rotation` is in
   * degrees clockwise.
   */
  pinch(scale: number, { fingers = 2, rotation = 0 } = {}): this {
    const first = 28 / Math.max(1, scale);
    return this.stroke((progress) =>
      Array.from({ length: fingers }, (_, index) => {
        const radius = first * (1 + (scale - 1) * progress);
        const angle = (2 * Math.PI * (45 + (360 * index) / fingers + rotation * progress)) / 360;
        return fromCentre(radius * Math.cos(angle), radius * Math.sin(angle));
      }),
    );
  }

  /** Rests fingers on the pad for `duration` milliseconds, and lifts them. */
  hold({ fingers = 2, duration = 600 } = {}): this {
    return this.touch(...row(fingers))
      .wait(duration)
      .touch()
      .wait(PACE.settle);
  }

  private slide(fingers: number, dx: number, dy: number): this {
    return this.stroke((progress) => row(fingers, dx * (progress - 0.5), dy * (progress - 0.5)));
  }
}
