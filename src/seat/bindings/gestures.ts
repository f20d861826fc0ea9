import type { InputEvent } from "../../events/index.js";
import type { Binding, Bindings } from "./bindings.js";

type Update = InputEvent<"swipe-update" | "pinch-update">;

const DEFAULT_THRESHOLDS = { swipe: 100, scale: 0.25, rotation: 30 };

interface Progress {
  dx: number;
  dy: number;
  rotation: number;
  /** The pinch's scale when this measurement began. */
  scale: number;
  state: "undecided" | "repeating" | "fired";
}

/**
 * Lists the directions in which a gesture is moving, each with its distance and its default
 * threshold.
 */
function directionsOf(
  event: Update,
  { dx, dy, rotation, scale }: Progress,
): [direction: string, distance: number, threshold: number][] {
  const { swipe, ...pinch } = DEFAULT_THRESHOLDS;
  if (event.type === "swipe-update") {
    return Math.abs(dx) > Math.abs(dy)
      ? [[dx < 0 ? "left" : "right", Math.abs(dx), swipe]]
      : [[dy < 0 ? "up" : "down", Math.abs(dy), swipe]];
  }
  const ratio = event.scale / scale;
  return [
    [ratio < 1 ? "in" : "out", Math.max(ratio, 1 / ratio) - 1, pinch.scale],
    [rotation < 0 ? "anticlockwise" : "clockwise", Math.abs(rotation), pinch.rotation],
  ];
}

/** Follows each device's swipe or pinch until it has gone far enough for a binding. */
export class GestureBindings {
  private readonly gestures = new Map<number, Progress>();

  constructor(private readonly bindings: Bindings) {}

  end(device: number): void {
    this.gestures.delete(device);
  }

  /** Returns the binding to fire, if this update completes one. */
  update(event: Update): Binding | undefined {
    if (this.bindings.isEmpty) return undefined;
    const initial = { dx: 0, dy: 0, rotation: 0, scale: 1, state: "undecided" } as const;
    const progress: Progress = this.gestures.get(event.device) ?? { ...initial };
    this.gestures.set(event.device, progress);
    if (progress.state === "fired") return undefined;
    progress.dx += event.dxUnaccelerated;
    progress.dy += event.dyUnaccelerated;
    if ("angleDelta" in event) progress.rotation += event.angleDelta;

    const kind = event.type.replace("update", String(event.fingers));
    for (const [direction, distance, threshold] of directionsOf(event, progress)) {
      const binding = this.bindings.find(`${kind}-${direction}`);
      if (!binding || distance < (binding.threshold ?? threshold)) continue;
      if (progress.state === "repeating" && binding.repeat !== true) continue;
      const state = binding.repeat === true ? "repeating" : "fired";
      const scale = "scale" in event ? event.scale : 1;
      this.gestures.set(event.device, { ...initial, scale, state });
      return binding;
    }
    return undefined;
  }

  reset(): void {
    this.gestures.clear();
  }
}
