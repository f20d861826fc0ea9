import type { InputEvent, InputSink, Rectangle } from "../../events/index.js";
import type { Input } from "../../platform/index.js";
import type { InputService } from "../../service/index.js";
import type { Point } from "../util/geometry.js";
import type { Core } from "../frontend/core.js";

/** The sink through which a platform's events enter a compositor. */
export type CompositorSink = InputSink<InputEvent> & {
  /** Connects the compositor's seat to an input. `openInput` calls this before the first event. */
  attachInput(input: Input): void;
};

/** Scales an event's position to the range from 0 to 1, which the service uses. */
function normalised(event: InputEvent, { x, y, width, height }: Rectangle): InputEvent {
  const scaled = <T extends Point>(it: T): T => ({
    ...it,
    x: (it.x - x) / width,
    y: (it.y - y) / height,
  });
  if ("axes" in event) return { ...event, axes: scaled(event.axes) };
  return "x" in event ? scaled(event) : event;
}

/**
 * Creates the sink that gives a platform's events to the seat, and unfiltered to the tsinput_v1
 * service.
 */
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
      // The seat is unlocked in a locked session only if locking it failed. It then gets no input,
      // only the events with `info`, which add and remove devices.
      if (seat.locked || !lock.locked || "info" in event) seat.handleEvent(event);
    },
    boundingRectangle: bounds,
    outputInfo: (name) => seat.outputInfo?.(name),
    keyState: (...state) => seat.keyState?.(...state),
    keyboardState: (...state) => seat.keyboardState?.(...state),
  };
}
