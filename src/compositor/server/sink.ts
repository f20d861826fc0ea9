import type { InputEvent, InputSink, Rectangle } from "../../events/index.js";
import type { Input } from "../../platform/index.js";
import type { InputService } from "../../service/index.js";
import type { Point } from "../util/geometry.js";
import type { Core } from "../frontend/core.js";

export type CompositorSink = InputSink<InputEvent> & { attachInput(input: Input): void };

/** The service's positions run from 0 to 1. */
function normalised(event: InputEvent, { x, y, width, height }: Rectangle): InputEvent {
  const scaled = <T extends Point>(it: T): T => ({
    ...it,
    x: (it.x - x) / width,
    y: (it.y - y) / height,
  });
  if ("axes" in event) return { ...event, axes: scaled(event.axes) };
  return "x" in event ? scaled(event) : event;
}

/** Gives a platform's events to the seat, and as they are to the service. */
export function createSink({ seat, lock, guard }: Core, service: InputService): CompositorSink {
  const bounds = (): Rectangle => seat.boundingRectangle?.() ?? { x: 0, y: 0, width: 1, height: 1 };
  return {
    attachInput(input) {
      seat.attachInput(input);
      service.attachInput(input);
    },
    handleEvent(event) {
      // The service comes first, since the seat may answer the event by locking.
      guard(() => {
        service.setLocked(lock.locked);
        service.handleEvent(normalised(event, bounds()));
      });
      // If locking the seat has failed, its consumers and bindings must get no input either.
      if (seat.locked || !lock.locked || "info" in event) seat.handleEvent(event);
    },
    boundingRectangle: bounds,
    outputInfo: (name) => seat.outputInfo?.(name),
    keyState: (...state) => seat.keyState?.(...state),
    keyboardState: (...state) => seat.keyboardState?.(...state),
  };
}
