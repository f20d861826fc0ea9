// wlr-virtual-pointer-unstable-v1, through which a client moves the pointer and clicks.
import type { ScrollAxis, ScrollSource } from "../../events/index.js";
import { ProtocolError, type Extension } from "../../wayland/index.js";
import {
  ZwlrVirtualPointerManagerV1,
  ZwlrVirtualPointerV1Error,
  type ZwlrVirtualPointerV1,
} from "../../wayland/protocols/wlr-virtual-pointer-unstable-v1.server.js";
import { offer, type Core } from "./core.js";
import { MAX_CODE, VirtualDevice, type VirtualEvent } from "./virtual-device.js";
import type { Output } from "../scene/output.js";
import { outputOf } from "./wl-output.js";

/** These two lists are indexed by wl_pointer.axis and wl_pointer.axis_source. */
const AXES = ["vertical", "horizontal"] as const;
const SOURCES: readonly ScrollSource[] = ["wheel", "finger", "continuous", "wheel"];
/** A frame with more events is delivered in parts. */
const MAX_FRAME = 64;

function createPointer(core: Core, object: ZwlrVirtualPointerV1, output?: Output): void {
  const device = new VirtualDevice(core, object, "pointer");
  let events: VirtualEvent[] = [];
  let scroll: Partial<Record<(typeof AXES)[number], ScrollAxis>> = {};
  let source: ScrollSource = "wheel";
  function resetFrame(): void {
    events = [];
    scroll = {};
    source = "wheel";
  }

  function frame(): void {
    const { vertical = null, horizontal = null } = scroll;
    const all =
      (vertical ?? horizontal)
        ? [...events, { type: "scroll", source, vertical, horizontal } as const]
        : events;
    resetFrame();
    for (const event of all) device.send(event);
  }
  const add = (event: VirtualEvent): void => {
    if (events.push(event) >= MAX_FRAME) frame();
  };
  const addAxis = (axis: number, value: number, notches = 0, stop = false): void => {
    const name = AXES[axis];
    if (!name)
      throw new ProtocolError(object, ZwlrVirtualPointerV1Error.invalidAxis, `${axis} is no axis`);
    const before = scroll[name] ?? { value: 0, v120: 0 };
    scroll[name] = { value: before.value + value, v120: before.v120 + 120 * notches, stop };
  };

  // Otherwise half a frame from one side of the lock would be delivered on the other.
  object.onDestroy(core.lock.changed.on(resetFrame));
  object.handle({
    frame,
    motion: (_time, dx, dy) =>
      add({ type: "pointer-motion", dx, dy, dxUnaccelerated: dx, dyUnaccelerated: dy }),
    motionAbsolute(_time, x, y, width, height) {
      const area = output?.present === true ? output.area : core.seat.boundingRectangle?.();
      if (!area || width === 0 || height === 0) return;
      add({
        type: "pointer-motion-absolute",
        x: area.x + (x / width) * area.width,
        y: area.y + (y / height) * area.height,
        xMm: 0,
        yMm: 0,
      });
    },
    button: (_time, code, state) =>
      code <= MAX_CODE &&
      add({ type: "pointer-button", code, pressed: state !== 0, seatCount: Number(state !== 0) }),
    axis: (_time, axis, value) => addAxis(axis, value),
    axisDiscrete: (_time, axis, value, notches) => addAxis(axis, value, notches),
    axisStop: (_time, axis) => addAxis(axis, 0, 0, true),
    axisSource(value) {
      const known = SOURCES[value];
      if (!known)
        throw new ProtocolError(
          object,
          ZwlrVirtualPointerV1Error.invalidAxisSource,
          `${value} is no source`,
        );
      source = known;
    },
  });
}

export const virtualPointer = (core: Core): Extension =>
  offer(ZwlrVirtualPointerManagerV1, 2, (manager) =>
    manager.handle({
      createVirtualPointer: (_seat, object) => createPointer(core, object),
      createVirtualPointerWithOutput: (_seat, output, object) =>
        createPointer(core, object, outputOf(output)),
    }),
  );
