// Turns the events of wl_pointer and of pointer-gestures-unstable-v1 into pointer, scroll and
// gesture events.
import type { ScrollAxis, ScrollSource } from "../../events/index.js";
import type { ZwpPointerGesturesV1 } from "../../wayland/protocols/pointer-gestures-unstable-v1.client.js";
import {
  WlPointerButtonState,
  type WlPointer,
  type WlSurface,
} from "../../wayland/protocols/wayland.client.js";
import { release, type DeviceContext } from "./host-device.js";

/** These are in the order of wl_pointer.axis_source, whose last is a tilted wheel. */
const SOURCES: readonly ScrollSource[] = ["wheel", "finger", "continuous", "wheel"];
const NOTCH = 120;
const DEGREES_PER_NOTCH = 15;
const FRAME_SINCE_VERSION = 5;

/** Collects the axis events up to a wl_pointer.frame into one scroll event. */
class ScrollFrame {
  source: ScrollSource | undefined;
  milliseconds: number | undefined;
  private axes: (ScrollAxis | undefined)[] = [];
  /** The source of the scroll in progress on each axis, which must be stopped if focus leaves. */
  private readonly moving: (ScrollSource | undefined)[] = [];

  constructor(private readonly context: DeviceContext) {}

  add(axis: number, part: Partial<ScrollAxis>): void {
    if (axis > 1) return;
    const { value = 0, v120 = 0, stop = false } = this.axes[axis] ?? {};
    this.axes[axis] = {
      value: value + (part.value ?? 0),
      v120: v120 + (part.v120 ?? 0),
      stop: part.stop ?? stop,
    };
  }

  finish(): void {
    const { id, build, send, time } = this.context;
    const { axes, source = "wheel", milliseconds } = this;
    this.axes = [];
    this.source = this.milliseconds = undefined;
    const [vertical = null, horizontal = null] = [0, 1].map((index) => {
      const axis = axes[index];
      if (!axis || (source === "wheel" && axis.value === 0 && axis.v120 === 0)) return null;
      if (source === "wheel")
        return {
          value: axis.value,
          v120: axis.v120 || (axis.value / DEGREES_PER_NOTCH) * NOTCH,
          stop: false,
        };
      this.moving[index] = axis.stop ? undefined : source;
      return { ...axis, v120: 0 };
    });
    if (vertical ?? horizontal)
      send(build.scroll(id, time(milliseconds), source, vertical, horizontal));
  }

  /** Stops every axis that is moving, with one event for each source as libinput does. */
  stopAll(): void {
    this.finish();
    for (const source of new Set(this.moving.filter(Boolean))) {
      this.source = source;
      for (const axis of [0, 1]) if (this.moving[axis] === source) this.add(axis, { stop: true });
      this.finish();
    }
  }
}

function listenToGestures(
  pointer: WlPointer,
  gestures: ZwpPointerGesturesV1,
  { id, build, send, time, isWanted }: DeviceContext,
): () => void {
  const fingers = { swipe: 0, pinch: 0, hold: 0 };
  const beginAndEnd = (
    kind: keyof typeof fingers,
  ): {
    begin: (serial: number, msec: number, surface: WlSurface | null, count: number) => void;
    end: (serial: number, msec: number, cancelled: number) => void;
  } => ({
    begin(_, msec, surface, count) {
      if (fingers[kind] === 0 && isWanted(surface))
        send(build[`${kind}Begin`](id, time(msec), (fingers[kind] = count)));
    },
    end(_, msec, cancelled) {
      if (fingers[kind] > 0)
        send(build[`${kind}End`](id, time(msec), fingers[kind], cancelled !== 0));
      fingers[kind] = 0;
    },
  });
  const objects = [
    gestures.getSwipeGesture(pointer).listen({
      ...beginAndEnd("swipe"),
      update: (msec, dx, dy) =>
        fingers.swipe > 0 && send(build.swipeUpdate(id, time(msec), fingers.swipe, dx, dy, dx, dy)),
    }),
    gestures.getPinchGesture(pointer).listen({
      ...beginAndEnd("pinch"),
      update: (msec, dx, dy, scale, rotation) =>
        fingers.pinch > 0 &&
        send(build.pinchUpdate(id, time(msec), fingers.pinch, dx, dy, dx, dy, scale, rotation)),
    }),
    gestures.version >= 3
      ? gestures.getHoldGesture(pointer).listen(beginAndEnd("hold"))
      : undefined,
  ];
  return () => objects.forEach((it) => it?.destroy());
}

export function listenToPointer(
  pointer: WlPointer,
  gestures: ZwpPointerGesturesV1 | undefined,
  context: DeviceContext,
): () => void {
  const { id, build, send, time, mapPosition, isWanted } = context;
  const down = new Set<number>();
  const scroll = new ScrollFrame(context);
  let focus: WlSurface | undefined;
  const move = (msec: number | undefined, x: number, y: number): void => {
    const position = focus && mapPosition(focus, x, y);
    if (position) send(build.pointerMotionAbsolute(id, time(msec), ...position));
  };
  const addAxis = (axis: number, fields: Partial<ScrollAxis>, msec = scroll.milliseconds): void => {
    scroll.milliseconds = msec;
    if (focus) scroll.add(axis, fields);
    if (pointer.version < FRAME_SINCE_VERSION) scroll.finish();
  };
  pointer.listen({
    enter(serial, surface, x, y) {
      focus = surface && isWanted(surface) ? surface : undefined;
      if (focus) context.onPointerEnter(pointer, serial);
      move(undefined, x, y);
    },
    leave() {
      focus = undefined;
      for (const code of down) send(build.pointerButton(id, time(), code, false, 0));
      down.clear();
      scroll.stopAll();
    },
    motion: move,
    button(_, msec, code, state) {
      const pressed = state === WlPointerButtonState.pressed;
      if (!focus || down.has(code) === pressed) return;
      down[pressed ? "add" : "delete"](code);
      send(build.pointerButton(id, time(msec), code, pressed, Number(pressed)));
    },
    axis: (msec, axis, value) => addAxis(axis, { value }, msec),
    axisStop: (msec, axis) => addAxis(axis, { stop: true }, msec),
    axisDiscrete: (axis, notches) => addAxis(axis, { v120: NOTCH * notches }),
    axisValue120: (axis, v120) => addAxis(axis, { v120 }),
    axisSource: (source) => (scroll.source = SOURCES[source]),
    frame: () => scroll.finish(),
  });
  const stopGestures = gestures && listenToGestures(pointer, gestures, context);
  return () => {
    stopGestures?.();
    release(pointer, 3);
  };
}
