// Turns the events of wl_pointer and of pointer-gestures-unstable-v1 into pointer, scroll and
// gesture events.
import type { ScrollAxis, ScrollSource } from "../../events/index.js";
import type { ZwpPointerGesturesV1 } from "../../wayland/protocols/pointer-gestures-unstable-v1.client.js";
import {
  WlPointerButtonState,
  type WlPointer,
  type WlSurface,
} from "../../wayland/protocols/wayland.client.js";
import { DEGREES_PER_NOTCH, V120_PER_NOTCH } from "../common/host-device.js";
import { HostPresses } from "../common/host-presses.js";
import { release, type HostOptions, type SeatContext } from "./host.js";

/** These are in the order of wl_pointer.axis_source, whose last is a tilted wheel. */
const SOURCES: readonly ScrollSource[] = ["wheel", "finger", "continuous", "wheel"];
const FRAME_SINCE_VERSION = 5;

/** Collects the axis events up to a wl_pointer.frame into one scroll event. */
class ScrollFrame {
  source: ScrollSource | undefined;
  milliseconds: number | undefined;
  private axes: (ScrollAxis | undefined)[] = [];
  /** The source of the scroll in progress on each axis, which must be stopped if focus leaves. */
  private readonly moving: (ScrollSource | undefined)[] = [];

  constructor(private readonly context: SeatContext) {}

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
          v120: axis.v120 || (axis.value / DEGREES_PER_NOTCH) * V120_PER_NOTCH,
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
  { id, build, send, time, isWanted }: SeatContext,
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
  context: SeatContext,
  options: HostOptions,
): () => void {
  const { id, build, send, time, mapPosition, isWanted } = context;
  const buttons = new HostPresses(context, "pointerButton");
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
      if (focus) options.onPointerEnter?.(pointer, serial);
      move(undefined, x, y);
    },
    leave() {
      focus = undefined;
      buttons.releaseAll();
      scroll.stopAll();
    },
    motion: move,
    button(_, msec, code, state) {
      if (focus) buttons.set(code, state === WlPointerButtonState.pressed, msec);
    },
    axis: (msec, axis, value) => addAxis(axis, { value }, msec),
    axisStop: (msec, axis) => addAxis(axis, { stop: true }, msec),
    axisDiscrete: (axis, notches) => addAxis(axis, { v120: V120_PER_NOTCH * notches }),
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
