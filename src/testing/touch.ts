import { TsinputError } from "../system/index.js";
import { FINGER_TOOLS, type Model } from "./models.js";
import { PACE, VirtualDevice, type Changes, type DeviceIdentity } from "./virtual-device.js";
import type { RigDriver } from "./rig-driver.js";

/**
 * A position on a touch surface or a tablet: x from 0 at the left to 1, and y from 0 at the top to
 * 1.
 */
export type Spot = readonly [x: number, y: number];

/**
 * Converts a position to a model's ABS_X and ABS_Y. Throws INVALID_ARGUMENT if it is off the
 * surface.
 */
export function toAxisValues({ name, axes = {} }: Model, spot: Spot): [x: number, y: number] {
  if (!spot.every((value) => value >= 0 && value <= 1))
    throw new TsinputError(
      "INVALID_ARGUMENT",
      `${name} reaches from 0 to 1, not to ${spot.join(", ")}.`,
    );
  const along = (value: number, end = 0): number => Math.min(value * (end + 1), end);
  return [along(spot[0], axes.ABS_X?.[1]), along(spot[1], axes.ABS_Y?.[1])];
}

export const interpolate = (from: Spot, to: Spot, progress: number): Spot => [
  from[0] + (to[0] - from[0]) * progress,
  from[1] + (to[1] - from[1]) * progress,
];

/** A multitouch device that speaks the kernel's slot protocol (type B). */
export class TouchDevice extends VirtualDevice {
  readonly #model: Model;
  #count = 0;
  #trackingId = 0;

  constructor(driver: RigDriver, model: Model, identity?: DeviceIdentity) {
    super(driver, model, identity);
    this.#model = model;
  }

  /**
   * Sends one frame with a finger at each spot, and advances the clock by 10 ms. Any further
   * fingers are lifted, so `touch()` lifts all.
   *
   * @throws INVALID_ARGUMENT for a spot off the surface, or for more fingers than the device
   * tracks.
   */
  touch(...spots: Spot[]): this {
    const model = this.#model;
    const slots = (model.axes?.ABS_MT_SLOT?.[1] ?? 0) + 1;
    if (spots.length > slots)
      throw new TsinputError(
        "INVALID_ARGUMENT",
        `${model.name} tracks ${slots} fingers, not ${spots.length}.`,
      );
    const points = spots.map((spot) => toAxisValues(model, spot));
    const changes: Changes[] = [];
    for (let slot = 0; slot < Math.max(spots.length, this.#count); slot++) {
      const point = points[slot];
      changes.push({ ABS_MT_SLOT: slot });
      if (!point) changes.push({ ABS_MT_TRACKING_ID: -1 });
      else if (slot >= this.#count)
        changes.push({ ABS_MT_TRACKING_ID: this.#trackingId++ % 0x10000 });
      if (point) changes.push({ ABS_MT_POSITION_X: point[0], ABS_MT_POSITION_Y: point[1] });
    }
    if (spots.length !== this.#count) {
      changes.push({ BTN_TOUCH: Number(spots.length > 0) });
      for (const [count, value] of [
        [this.#count, 0],
        [spots.length, 1],
      ] as const) {
        const tool = FINGER_TOOLS[count - 1];
        if (tool && model.codes.includes(tool)) changes.push({ [tool]: value });
      }
    }
    if (points[0]) changes.push({ ABS_X: points[0][0], ABS_Y: points[0][1] });
    this.#count = spots.length;
    return this.frame(...changes).wait(PACE.frame);
  }

  /**
   * Puts fingers down, moves them in `steps` frames and lifts them. `at` returns their spots for a
   * progress from 0 to 1.
   */
  stroke(at: (progress: number) => Spot[], steps = 20): this {
    const frames = Array.from({ length: steps + 1 }, (_, step) => at(step / (steps || 1)));
    // Every spot is checked first, so that an error leaves no finger down.
    for (const spot of frames.flat()) toAxisValues(this.#model, spot);
    for (const spots of frames) this.touch(...spots);
    return this.touch().wait(PACE.settle);
  }
}

/** A touchscreen of 300 by 200 mm that tracks ten fingers. Positions run from 0 to 1. */
export class VirtualTouchscreen extends TouchDevice {
  /** Touches one point briefly. */
  tap(x: number, y: number): this {
    return this.stroke(() => [[x, y]], 3);
  }

  /** Moves one finger in a straight line, and lifts it. */
  drag(from: Spot, to: Spot): this {
    return this.stroke((progress) => [interpolate(from, to, progress)]);
  }
}
