import { invalid } from "./errors.js";
import { FINGER_TOOLS, type Model } from "./models.js";
import { PACE, VirtualDevice, type FrameValues, type DeviceIdentity } from "./virtual-device.js";
import type { RigDriver } from "./rig-driver.js";

/**
 * A position on a touch surface or a tablet: x from 0 at the left to 1, and y from 0 at the top to
 * 1.
 */
export type NormalizedPoint = readonly [x: number, y: number];

/**
 * Converts a position to a model's ABS_X and ABS_Y. Throws INVALID_ARGUMENT if it is off the
 * surface.
 */
export function toAxisValues(
  { name, axes = {} }: Model,
  point: NormalizedPoint,
): [x: number, y: number] {
  if (!point.every((value) => value >= 0 && value <= 1))
    throw invalid(`${name} reaches from 0 to 1, not to ${point.join(", ")}.`);
  const along = (value: number, end = 0): number => Math.min(value * (end + 1), end);
  return [along(point[0], axes.ABS_X?.[1]), along(point[1], axes.ABS_Y?.[1])];
}

export const interpolate = (
  from: NormalizedPoint,
  to: NormalizedPoint,
  progress: number,
): NormalizedPoint => [
  from[0] + (to[0] - from[0]) * progress,
  from[1] + (to[1] - from[1]) * progress,
];

/** A multitouch device that speaks the kernel's slot protocol (type B). */
export class TouchDevice extends VirtualDevice {
  private readonly model: Model;
  private count = 0;
  private trackingId = 0;

  constructor(driver: RigDriver, model: Model, identity?: DeviceIdentity) {
    super(driver, model, identity);
    this.model = model;
  }

  /**
   * Sends one frame with a finger at each point, and advances the clock by 10 ms. Any further
   * fingers are lifted, so `touch()` lifts all.
   *
   * @throws INVALID_ARGUMENT for a point off the surface, or for more fingers than the device
   * tracks.
   */
  touch(...points: NormalizedPoint[]): this {
    const model = this.model;
    const slots = (model.axes?.ABS_MT_SLOT?.[1] ?? 0) + 1;
    if (points.length > slots)
      throw invalid(`${model.name} tracks ${slots} fingers, not ${points.length}.`);
    const axisValues = points.map((point) => toAxisValues(model, point));
    const changes: FrameValues[] = [];
    for (let slot = 0; slot < Math.max(points.length, this.count); slot++) {
      const values = axisValues[slot];
      changes.push({ ABS_MT_SLOT: slot });
      if (!values) changes.push({ ABS_MT_TRACKING_ID: -1 });
      else if (slot >= this.count)
        changes.push({ ABS_MT_TRACKING_ID: this.trackingId++ % 0x10000 });
      if (values) changes.push({ ABS_MT_POSITION_X: values[0], ABS_MT_POSITION_Y: values[1] });
    }
    if (points.length !== this.count) {
      changes.push({ BTN_TOUCH: Number(points.length > 0) });
      const tools = [this.count, points.length].map((count) => FINGER_TOOLS[count - 1]);
      for (const [pressed, tool] of tools.entries())
        if (tool && model.codes.includes(tool)) changes.push({ [tool]: pressed });
    }
    if (axisValues[0]) changes.push({ ABS_X: axisValues[0][0], ABS_Y: axisValues[0][1] });
    this.count = points.length;
    return this.frame(...changes).wait(PACE.frame);
  }

  /**
   * Puts fingers down, moves them in `steps` frames and lifts them. `at` returns their points for a
   * progress from 0 to 1.
   */
  stroke(at: (progress: number) => NormalizedPoint[], steps = 20): this {
    const frames = Array.from({ length: steps + 1 }, (_, step) => at(step / (steps || 1)));
    // Every point is checked first, so that an error leaves no finger down.
    for (const point of frames.flat()) toAxisValues(this.model, point);
    for (const points of frames) this.touch(...points);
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
  drag(from: NormalizedPoint, to: NormalizedPoint): this {
    return this.stroke((progress) => [interpolate(from, to, progress)]);
  }
}
