import { TsinputError } from "../system/index.js";
import { FINGER_TOOLS, type Model } from "./models.js";
import { PACE, VirtualDevice, type Changes, type DeviceIdentity } from "./virtual-device.js";
import type { Workbench } from "./workbench.js";

/** From 0 to 1 across the surface, and down it. */
export type Spot = readonly [x: number, y: number];

/** Where a spot lies on a pair of a model's axes. */
export function onAxes({ name, axes = {} }: Model, spot: Spot): [x: number, y: number] {
  if (!spot.every((value) => value >= 0 && value <= 1))
    throw new TsinputError(
      "INVALID_ARGUMENT",
      `${name} reaches from 0 to 1, not to ${spot.join(", ")}.`,
    );
  const along = (value: number, end = 0): number => Math.min(value * (end + 1), end);
  return [along(spot[0], axes.ABS_X?.[1]), along(spot[1], axes.ABS_Y?.[1])];
}

export const between = (from: Spot, to: Spot, progress: number): Spot => [
  from[0] + (to[0] - from[0]) * progress,
  from[1] + (to[1] - from[1]) * progress,
];

/** A surface that tracks fingers. */
export class TouchDevice extends VirtualDevice {
  readonly #model: Model;
  #count = 0;
  #trackingId = 0;

  constructor(bench: Workbench, model: Model, identity?: DeviceIdentity) {
    super(bench, model, identity);
    this.#model = model;
  }

  /** One frame with a finger at each spot. Those beyond the last are lifted, so `touch()` lifts all. */
  touch(...spots: Spot[]): this {
    const model = this.#model;
    const slots = (model.axes?.ABS_MT_SLOT?.[1] ?? 0) + 1;
    if (spots.length > slots)
      throw new TsinputError(
        "INVALID_ARGUMENT",
        `${model.name} tracks ${slots} fingers, not ${spots.length}.`,
      );
    const places = spots.map((spot) => onAxes(model, spot));
    const changes: Changes[] = [];
    for (let slot = 0; slot < Math.max(spots.length, this.#count); slot++) {
      const place = places[slot];
      changes.push({ ABS_MT_SLOT: slot });
      if (!place) changes.push({ ABS_MT_TRACKING_ID: -1 });
      else if (slot >= this.#count)
        changes.push({ ABS_MT_TRACKING_ID: this.#trackingId++ % 0x10000 });
      if (place) changes.push({ ABS_MT_POSITION_X: place[0], ABS_MT_POSITION_Y: place[1] });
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
    if (places[0]) changes.push({ ABS_X: places[0][0], ABS_Y: places[0][1] });
    this.#count = spots.length;
    return this.frame(...changes).wait(PACE.frame);
  }

  /** Puts fingers down, moves them and lifts them. `at` gives their spots for a progress from 0 to 1. */
  stroke(at: (progress: number) => Spot[], steps = 20): this {
    const frames = Array.from({ length: steps + 1 }, (_, step) => at(step / (steps || 1)));
    // Checked first, so that a mistake leaves no finger down.
    for (const spot of frames.flat()) onAxes(this.#model, spot);
    for (const spots of frames) this.touch(...spots);
    return this.touch().wait(PACE.settle);
  }
}

export class VirtualTouchscreen extends TouchDevice {
  tap(x: number, y: number): this {
    return this.stroke(() => [[x, y]], 3);
  }

  drag(from: Spot, to: Spot): this {
    return this.stroke((progress) => [between(from, to, progress)]);
  }
}
