import type { ScrollAxis, ScrollSource } from "../../events/index.js";
import type { ZwpPointerGesturesV1 } from "../../wayland/protocols/pointer-gestures-unstable-v1.client.js";
import {
  WlPointerButtonState,
  type WlPointer,
  type WlSurface,
} from "../../wayland/protocols/wayland.client.js";
import { release, type Outlet } from "./host-device.js";

const SOURCES: readonly ScrollSource[] = ["wheel", "finger", "continuous", "wheel"];
const NOTCH = 120;
const DEGREES_PER_NOTCH = 15;
const HAS_FRAMES = 5;

/** Gathers the parts of a frame into one scroll event. */
class ScrollFrame {
  source: ScrollSource | undefined;
  milliseconds: number | undefined;
  private axes: (ScrollAxis | undefined)[] = [];
  /** For each axis, the source that is owed a stop. */
  private readonly moving: (ScrollSource | undefined)[] = [];

  constructor(private readonly outlet: Outlet) {}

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
    const { id, build, send, time } = this.outlet;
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
  { id, build, send, time, wants }: Outlet,
): () => void {
  const fingers = { swipe: 0, pinch: 0, hold: 0 };
  const ends = (
    kind: keyof typeof fingers,
  ): {
    begin: (serial: number, at: number, surface: WlSurface | null, count: number) => void;
    end: (serial: number, at: number, cancelled: number) => void;
  } => ({
    begin(_, at, surface, count) {
      if (fingers[kind] === 0 && wants(surface))
        send(build[`${kind}Begin`](id, time(at), (fingers[kind] = count)));
    },
    end(_, at, cancelled) {
      if (fingers[kind] > 0)
        send(build[`${kind}End`](id, time(at), fingers[kind], cancelled !== 0));
      fingers[kind] = 0;
    },
  });
  const objects = [
    gestures.getSwipeGesture(pointer).listen({
      ...ends("swipe"),
      update: (at, dx, dy) =>
        fingers.swipe > 0 && send(build.swipeUpdate(id, time(at), fingers.swipe, dx, dy, dx, dy)),
    }),
    gestures.getPinchGesture(pointer).listen({
      ...ends("pinch"),
      update: (at, dx, dy, scale, turn) =>
        fingers.pinch > 0 &&
        send(build.pinchUpdate(id, time(at), fingers.pinch, dx, dy, dx, dy, scale, turn)),
    }),
    gestures.version >= 3 ? gestures.getHoldGesture(pointer).listen(ends("hold")) : undefined,
  ];
  return () => objects.forEach((it) => it?.destroy());
}

export function listenToPointer(
  pointer: WlPointer,
  gestures: ZwpPointerGesturesV1 | undefined,
  outlet: Outlet,
): () => void {
  const { id, build, send, time, place, wants } = outlet;
  const down = new Set<number>();
  const scroll = new ScrollFrame(outlet);
  let over: WlSurface | undefined;
  const move = (at: number | undefined, x: number, y: number): void => {
    const position = over && place(over, x, y);
    if (position) send(build.pointerMotionAbsolute(id, time(at), ...position));
  };
  const part = (axis: number, fields: Partial<ScrollAxis>, at = scroll.milliseconds): void => {
    scroll.milliseconds = at;
    if (over) scroll.add(axis, fields);
    if (pointer.version < HAS_FRAMES) scroll.finish();
  };
  pointer.listen({
    enter(serial, surface, x, y) {
      over = surface && wants(surface) ? surface : undefined;
      if (over) outlet.entered(pointer, serial);
      move(undefined, x, y);
    },
    leave() {
      over = undefined;
      for (const code of down) send(build.pointerButton(id, time(), code, false, 0));
      down.clear();
      scroll.stopAll();
    },
    motion: move,
    button(_, at, code, state) {
      const pressed = state === WlPointerButtonState.pressed;
      if (!over || down.has(code) === pressed) return;
      down[pressed ? "add" : "delete"](code);
      send(build.pointerButton(id, time(at), code, pressed, Number(pressed)));
    },
    axis: (at, axis, value) => part(axis, { value }, at),
    axisStop: (at, axis) => part(axis, { stop: true }, at),
    axisDiscrete: (axis, notches) => part(axis, { v120: NOTCH * notches }),
    axisValue120: (axis, v120) => part(axis, { v120 }),
    axisSource: (source) => (scroll.source = SOURCES[source]),
    frame: () => scroll.finish(),
  });
  const stopGestures = gestures && listenToGestures(pointer, gestures, outlet);
  return () => {
    stopGestures?.();
    release(pointer, 3);
  };
}
