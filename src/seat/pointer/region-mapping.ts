// Applies the `output-region` and `keep-aspect` of device rules. A platform has already spread a
// device's positions over its whole output, and this moves them into the wanted part of it.
import type { Device } from "../../devices/index.js";
import type { DeviceInfo, DeviceSettings, InputEvent, Rectangle } from "../../events/index.js";
import type { DeviceRule } from "../config/config.js";
import { INSET } from "./cursor.js";
import type { OutputLayout } from "./outputs.js";

type Point = Pick<Rectangle, "x" | "y">;
type Mapping = (position: Point) => Point;

/** The fields of a device's rules that choose its region. */
export type RegionRule = Pick<DeviceRule, "keepAspect" | "outputRegion">;

const WHOLE: Rectangle = { x: 0, y: 0, width: 1, height: 1 };

/** Returns the ratio of width to height of the part of a tablet that covers an unrotated output. */
function aspectOf(
  { width, height }: NonNullable<DeviceInfo["sizeMm"]>,
  { area = { x1: 0, y1: 0, x2: 1, y2: 1 }, calibration = [1, 0, 0, 0, 1, 0] }: DeviceSettings,
): number {
  const [a, b, , d, e] = calibration;
  const [across, down] = [width * (area.x2 - area.x1), height * (area.y2 - area.y1)];
  return Math.hypot(d / across, e / down) / Math.hypot(a / across, b / down);
}

/** Returns how much one axis must be stretched for a tablet to keep its shape, as x over y. */
function stretchFor(tabletAspect: number, { width, height }: Rectangle): number {
  const stretch = tabletAspect / (width / height);
  // A calibration may collapse an axis, which leaves no shape to keep.
  return Number.isFinite(stretch) && stretch > 0 ? stretch : 1;
}

function createMapping(device: Device, rule: RegionRule, layout: OutputLayout): Mapping {
  const { sizeMm, capabilities } = device.info;
  const settings = device.settings();
  const output = layout.placementOf(settings.output ?? null);
  const from = output?.area ?? layout.bounds;
  const part = rule.outputRegion ?? WHOLE;
  const to = {
    x: from.x + part.x * from.width,
    y: from.y + part.y * from.height,
    width: part.width * from.width,
    height: part.height * from.height,
  };
  // Without outputs, positions run from 0 to 1 on a screen whose shape is unknown.
  const hasOutputs = layout.areas.length > 0;
  let stretch = 1;
  if (rule.keepAspect === true && hasOutputs && sizeMm && capabilities.includes("tablet-tool")) {
    const aspect = aspectOf(sizeMm, settings);
    const swapsAxes = output?.info.toScene[0] === 0;
    stretch = stretchFor(swapsAxes ? 1 / aspect : aspect, to);
  }
  const scaleX = part.width * Math.max(1, stretch);
  const scaleY = part.height * Math.max(1, 1 / stretch);
  const inset = hasOutputs ? INSET : 0;
  const within = (offset: number, length: number): number =>
    Math.max(0, Math.min(offset, length - inset));
  return ({ x, y }) => ({
    x: to.x + within((x - from.x) * scaleX, to.width),
    y: to.y + within((y - from.y) * scaleY, to.height),
  });
}

/** Holds the mapping of each device that has one. */
export class RegionMappings {
  private readonly mappings = new Map<number, Mapping>();

  /** Must be called after the device's settings, its rules or the layout have changed. */
  configure(device: Device, rule: RegionRule, layout: OutputLayout): void {
    const { id, defaults } = device.info;
    const isWanted = rule.keepAspect === true || rule.outputRegion !== undefined;
    if (isWanted && "output" in defaults)
      this.mappings.set(id, createMapping(device, rule, layout));
    else this.mappings.delete(id);
  }

  /** Returns the event with its position mapped, and forgets a device that is removed. */
  apply(event: InputEvent): InputEvent {
    const map = this.mappings.size === 0 ? undefined : this.mappings.get(event.device);
    if (!map) return event;
    if (event.type === "device-removed") this.mappings.delete(event.device);
    if ("axes" in event) return { ...event, axes: { ...event.axes, ...map(event.axes) } };
    return "x" in event ? { ...event, ...map(event) } : event;
  }
}
