import { TsinputError } from "../system/index.js";
import { TouchDevice, type Spot } from "./fingers.js";
import { PACE } from "./virtual-device.js";

const SIZE_MM = { width: 100, height: 70 };
const FINGER_GAP_MM = 12;
const HEADINGS = { left: [-1, 0], right: [1, 0], up: [0, -1], down: [0, 1] } as const;

type Direction = keyof typeof HEADINGS;

/** From millimetres off the middle of the pad. */
function spot(x: number, y: number): Spot {
  if (Math.abs(x) <= SIZE_MM.width / 2 && Math.abs(y) <= SIZE_MM.height / 2)
    return [0.5 + x / SIZE_MM.width, 0.5 + y / SIZE_MM.height];
  throw new TsinputError(
    "INVALID_ARGUMENT",
    "That takes a finger off the touchpad, which is 100 by 70 mm.",
  );
}

const row = (fingers: number, x = 0, y = 0): Spot[] =>
  Array.from({ length: fingers }, (_, index) =>
    spot(x + FINGER_GAP_MM * (index - (fingers - 1) / 2), y),
  );

function heading(direction: Direction): readonly [number, number] {
  if (Object.hasOwn(HEADINGS, direction)) return HEADINGS[direction];
  throw new TsinputError(
    "INVALID_ARGUMENT",
    `The direction must be left, right, up or down, not "${direction}".`,
  );
}

/** A clickpad of 100 by 70 mm. Distances are in millimetres, and gestures are centred on it. */
export class VirtualTouchpad extends TouchDevice {
  move(dx: number, dy: number): this {
    return this.#slide(1, dx, dy);
  }

  /** libinput makes a click of it only with the setting `tap`. */
  tap({ fingers = 1, count = 1 } = {}): this {
    for (let done = 0; done < count; done++)
      this.touch(...row(fingers))
        .wait(20)
        .touch()
        .wait(60);
    return this.wait(PACE.settle);
  }

  /** Presses the pad itself down. */
  click({ fingers = 1 } = {}): this {
    this.touch(...row(fingers));
    for (const BTN_LEFT of [1, 0]) this.frame({ BTN_LEFT }).wait(PACE.press);
    return this.touch().wait(PACE.settle);
  }

  /** The direction is that of the two fingers. */
  scroll(direction: Direction, { distance = 20 } = {}): this {
    return this.swipe(direction, { fingers: 2, distance });
  }

  swipe(direction: Direction, { fingers = 3, distance = 30 } = {}): this {
    const [x, y] = heading(direction);
    return this.#slide(fingers, x * distance, y * distance);
  }

  /** `scale` is the fingers' last spread over their first. `rotation` is in degrees clockwise. */
  pinch(scale: number, { fingers = 2, rotation = 0 } = {}): this {
    const first = 28 / Math.max(1, scale);
    return this.stroke((progress) =>
      Array.from({ length: fingers }, (_, index) => {
        const radius = first * (1 + (scale - 1) * progress);
        const angle = (2 * Math.PI * (45 + (360 * index) / fingers + rotation * progress)) / 360;
        return spot(radius * Math.cos(angle), radius * Math.sin(angle));
      }),
    );
  }

  hold({ fingers = 2, duration = 600 } = {}): this {
    return this.touch(...row(fingers))
      .wait(duration)
      .touch()
      .wait(PACE.settle);
  }

  #slide(fingers: number, dx: number, dy: number): this {
    return this.stroke((progress) => row(fingers, dx * (progress - 0.5), dy * (progress - 0.5)));
  }
}
