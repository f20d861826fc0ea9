// Recognises a touchpad's swipes, pinches and holds, and a touchscreen's swipes from an edge. The
// consumers get a gesture until a binding takes it, and it is then cancelled for them.
import type { InputEvent, Rectangle } from "../../events/index.js";
import { Timer } from "../seat-clock.js";
import type { BindingContext, BindingInput } from "./context.js";
import { edgeDirections, pinchDirections, swipeDirections, type Travel } from "./directions.js";
import { GestureTracker } from "./gesture-tracker.js";

type TouchEvent = InputEvent<"touch-down" | "touch-motion" | "touch-up" | "touch-cancel">;

/** Two fingers that go this far in a direction without a binding are scrolling. */
const SCROLL_DISTANCE = 100;
const STOP = { value: 0, v120: 0, stop: true };

/** The gesture that a device is making, with what its next event is measured against. */
type Gesture = { readonly tracker: GestureTracker } & (
  | { readonly kind: "touchpad"; scale: number }
  | {
      readonly kind: "scroll";
      /** Divides a scroll's value into the fingers' motion. */
      readonly factor: { readonly vertical: number; readonly horizontal: number };
      /** The event that stops the axes on which the consumers are scrolling. */
      stop: InputEvent<"scroll">;
    }
  | { readonly kind: "edge"; readonly area: Rectangle; last: TouchEvent & { x: number; y: number } }
);

export class GestureBindings {
  private readonly gestures = new Map<number, Gesture>();
  private readonly holds = new Map<number, Timer>();
  /** The number of fingers on each touchscreen. */
  private readonly fingers = new Map<number, number>();

  constructor(private readonly seat: BindingContext) {}

  begin(event: InputEvent<"swipe-begin" | "pinch-begin">): void {
    const { device, type, fingers } = event;
    const prefix = type.replace("begin", String(fingers));
    const directions = type === "swipe-begin" ? swipeDirections : pinchDirections;
    const tracker = new GestureTracker(this.seat.bindings, { device, prefix, directions });
    this.start(event, { kind: "touchpad", tracker, scale: 1 });
  }

  update(event: InputEvent<"swipe-update" | "pinch-update">): void {
    const { time, device, fingers, dxUnaccelerated: dx, dyUnaccelerated: dy } = event;
    const gesture = this.gestures.get(device);
    if (gesture?.kind !== "touchpad") return this.seat.pass(event);
    if (event.type === "swipe-update") {
      const end = { type: "swipe-end", time, device, fingers, cancelled: true } as const;
      return this.advance(gesture, event, { dx, dy }, end);
    }
    const change = { rotation: event.angleDelta, scale: event.scale / gesture.scale };
    gesture.scale = event.scale;
    const end = { type: "pinch-end", time, device, fingers, cancelled: true } as const;
    this.advance(gesture, event, change, end);
  }

  /** Ends the device's gesture, if it has one, and passes on the event that ended it. */
  end(event: BindingInput, cancelled: boolean): void {
    const gesture = this.gestures.get(event.device);
    this.seat.inOrder(() => this.seat.pass(event), gesture?.tracker.end(event.time, cancelled));
    if (this.gestures.get(event.device) === gesture) this.gestures.delete(event.device);
  }

  hold(event: InputEvent<"hold-begin" | "hold-end">): void {
    const { bindings, clock, pass, inOrder, batch } = this.seat;
    const { device, fingers } = event;
    const find = (): ReturnType<typeof bindings.findNamed> =>
      bindings.findNamed(device, `hold-${fingers}`);
    this.holds.get(device)?.cancel();
    this.holds.delete(device);
    const timeout = event.type === "hold-begin" ? find()?.timeout : undefined;
    const fire = (time: number): void => {
      const binding = find();
      if (!binding) return;
      inOrder(
        () => pass({ type: "hold-end", time, device, fingers, cancelled: true }),
        () => bindings.fire(binding, { time, device }),
      );
    };
    if (timeout !== undefined) {
      const timer = new Timer(clock);
      this.holds.set(device, timer);
      timer.after(timeout, (time) => batch(() => fire(time)));
    }
    pass(event);
  }

  /** libinput reports a swipe of two fingers as scrolling. */
  scroll(event: InputEvent<"scroll">): void {
    const { time, device, vertical, horizontal } = event;
    if (![vertical, horizontal].some((axis) => axis?.stop === false)) return this.end(event, false);
    const gesture = this.gestures.get(device) ?? this.beginScroll(event);
    if (gesture?.kind !== "scroll") return this.seat.pass(event);
    const { factor, stop } = gesture;
    gesture.stop = {
      ...stop,
      vertical: vertical ? STOP : stop.vertical,
      horizontal: horizontal ? STOP : stop.horizontal,
    };
    const dx = (horizontal?.value ?? 0) / factor.horizontal;
    const dy = (vertical?.value ?? 0) / factor.vertical;
    this.advance(gesture, event, { dx, dy }, { ...stop, time });
  }

  touch(event: TouchEvent): void {
    const { time, device, slot, seatSlot } = event;
    const gesture = this.gestures.get(device);
    const edge = gesture?.kind === "edge" && gesture.last.slot === slot ? gesture : undefined;
    if (event.type === "touch-motion") {
      if (!edge) return this.seat.pass(event);
      const { area, last } = edge;
      const change = { dx: (event.x - last.x) / area.width, dy: (event.y - last.y) / area.height };
      edge.last = event;
      const cancel = { type: "touch-cancel", time, device, slot, seatSlot } as const;
      return this.advance(edge, event, change, cancel);
    }
    const fingers = (this.fingers.get(device) ?? 0) + (event.type === "touch-down" ? 1 : -1);
    this.fingers.set(device, fingers);
    if (edge) return this.end(event, event.type === "touch-cancel");
    if (event.type !== "touch-down") return this.seat.pass(event);
    // A second finger makes it the application's gesture, such as a pinch.
    if (gesture?.tracker.isTaken === false) this.gestures.delete(device);
    if (fingers === 1 && this.seat.bindings.hasAny("swipe-from")) this.beginEdge(event);
    else this.seat.pass(event);
  }

  removeDevice(device: number): void {
    this.fingers.delete(device);
  }

  /** Discards the gestures in progress. A binding that follows one is told that it is cancelled. */
  reset(): void {
    const gestures = [...this.gestures.values()];
    for (const timer of this.holds.values()) timer.cancel();
    for (const map of [this.gestures, this.holds, this.fingers]) map.clear();
    for (const { tracker } of gestures) tracker.end(this.seat.clock.now(), true)?.();
  }

  private start(event: BindingInput, gesture: Gesture): void {
    const replaced = this.gestures.get(event.device)?.tracker.end(event.time, true);
    this.gestures.set(event.device, gesture);
    this.seat.inOrder(replaced, () => this.seat.pass(event));
  }

  private beginScroll(event: InputEvent<"scroll">): Gesture | undefined {
    const { bindings, settingsOf, profileOf } = this.seat;
    const { device } = event;
    if (!bindings.hasAny("swipe-2")) return undefined;
    const { naturalScroll, scrollMethod } = settingsOf(device);
    const { vertical, horizontal } = profileOf(device).scrollFactor;
    const sign = naturalScroll === true ? -1 : 1;
    const tracker = new GestureTracker(bindings, {
      device,
      prefix: "swipe-2",
      // Scrolling along the touchpad's edge takes one finger.
      directions: scrollMethod === "edge" ? () => [] : swipeDirections,
      ignoreAfter: SCROLL_DISTANCE,
    });
    const factor = { vertical: sign * (vertical || 1), horizontal: sign * (horizontal || 1) };
    const stop = { ...event, vertical: null, horizontal: null };
    return this.gestures.set(device, { kind: "scroll", tracker, factor, stop }).get(device);
  }

  private beginEdge(event: InputEvent<"touch-down">): void {
    const { bindings, settingsOf, areaOf, pass } = this.seat;
    const { device, x, y } = event;
    const area = areaOf(settingsOf(device).output);
    const directions = edgeDirections((x - area.x) / area.width, (y - area.y) / area.height);
    if (!directions) return pass(event);
    const tracker = new GestureTracker(bindings, { device, prefix: "swipe-from", directions });
    this.start(event, { kind: "edge", tracker, area, last: event });
  }

  /** Passes an update on, or `cancel` in its place if this update makes a binding take the gesture. */
  private advance(
    { tracker }: Gesture,
    event: BindingInput,
    change: Partial<Travel>,
    cancel: BindingInput,
  ): void {
    const { pass, inOrder } = this.seat;
    const wasTaken = tracker.isTaken;
    const callHandler = tracker.update(event.time, change);
    inOrder(!wasTaken && (() => pass(tracker.isTaken ? cancel : event)), callHandler);
  }
}
