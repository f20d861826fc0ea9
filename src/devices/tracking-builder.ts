// Connects one device's EventBuilder to an InputStateTracker. A custom builder's events are opaque,
// so the tracker is shown a default event of its own for each call that changes the state.
import {
  defaultBuilder,
  MASKED_CODE,
  type EventBuilder,
  type InputEvent,
} from "../events/index.js";
import { WITHHELD } from "./guarded-builder.js";
import { InputStateTracker } from "./input-state-tracker.js";

type Method = keyof EventBuilder<unknown>;
type Methods<E> = Record<Method, (...fields: unknown[]) => E>;

/** These are withheld if unbalanced. libinput can release a pen's button that it never pressed. */
const PRESSES: Method[] = ["pointerButton", "tabletButton", "padButton", "padKey"];
/** These are withheld if they belong to a touch or a gesture that has been cancelled. */
const CONTINUATIONS: Method[] = [
  ...(["touchUp", "touchCancel", "swipeUpdate", "pinchUpdate"] as const),
  ...(["swipeEnd", "pinchEnd", "holdEnd"] as const),
];
/** These are tracked, and always delivered. */
const OBSERVED: Method[] = [
  ...(["touchDown", "touchFrame", "swipeBegin", "pinchBegin", "holdBegin", "scroll"] as const),
  ...(["tabletProximity", "tabletAxis", "tabletTip"] as const),
];

/** Ensures that a device leaves no key, button, touch, scroll, gesture or tool held when it goes. */
export class TrackingBuilder<E> {
  /** The device builds its events with this. */
  readonly builder: EventBuilder<E>;
  readonly state = new InputStateTracker();
  private interrupted = false;

  constructor(
    /** This builder makes the sink's events. Its methods must not need `this`. */
    private readonly inner: EventBuilder<E>,
    /** Returns how many of the seat's devices hold a key or button. */
    private readonly seatCount: (...press: Parameters<InputStateTracker["isDown"]>) => number,
    onKey?: (code: number, pressed: boolean) => void,
  ) {
    const { state } = this;
    this.builder = {
      ...inner,
      ...this.wrap(PRESSES, () => false),
      ...this.wrap(CONTINUATIONS, () => !this.interrupted),
      ...this.wrap(OBSERVED, () => true),
      key(device, time, code, pressed, count) {
        if (!state.track(defaultBuilder.key(device, time, code, pressed, count)))
          return WITHHELD as E;
        if (code !== MASKED_CODE) onKey?.(code, pressed);
        return inner.key(device, time, code, pressed, count);
      },
      // Touch motion is too frequent to look up until something has been cancelled.
      touchMotion: (device, time, slot, seatSlot, x, y, xMm, yMm) =>
        this.interrupted &&
        !state.track(defaultBuilder.touchMotion(device, time, slot, 0, 0, 0, 0, 0))
          ? (WITHHELD as E)
          : inner.touchMotion(device, time, slot, seatSlot, x, y, xMm, yMm),
    };
  }

  /** Builds the events that end everything that the device holds. */
  *releaseAll(time: number): Generator<E> {
    for (const event of this.state.synthesizeReleases(time))
      if (this.state.track(event)) yield this.build(event);
  }

  /** Builds the events that cancel the touches and gestures in progress. */
  *cancelAll(time: number): Generator<E> {
    this.interrupted = true;
    for (const event of this.state.synthesizeReleases(time)) {
      const isCancel = event.type.startsWith("touch") || "cancelled" in event;
      if (isCancel && this.state.track(event)) yield this.build(event);
    }
  }

  private wrap(names: Method[], passesUnbalanced: () => boolean): Partial<EventBuilder<E>> {
    const tracked = (name: Method): Methods<E>[Method] => {
      const describe = (defaultBuilder as Methods<InputEvent>)[name];
      const build = (this.inner as Methods<E>)[name];
      return (...fields) =>
        this.state.track(describe(...fields)) || passesUnbalanced()
          ? build(...fields)
          : (WITHHELD as E);
    };
    return Object.fromEntries(names.map((name) => [name, tracked(name)]));
  }

  /** Builds one of the tracker's synthesized releases again, in the sink's form. */
  private build(event: InputEvent): E {
    const { inner } = this;
    const { type, device, time } = event;
    switch (type) {
      case "key":
        return inner.key(device, time, event.code, false, this.seatCount(type, event.code));
      case "pointer-button":
        return inner.pointerButton(
          device,
          time,
          event.code,
          false,
          this.seatCount(type, event.code),
        );
      case "tablet-button": {
        const count = this.seatCount(type, event.code);
        return inner.tabletButton(device, time, event.tool, event.code, false, count);
      }
      case "pad-key":
        return inner.padKey(device, time, event.code, false);
      case "pad-button": {
        const { number, modeGroup, mode, togglesMode } = event;
        return inner.padButton(device, time, number, modeGroup, mode, false, togglesMode);
      }
      case "scroll":
        return inner.scroll(device, time, event.source, event.vertical, event.horizontal);
      case "swipe-end":
        return inner.swipeEnd(device, time, event.fingers, true);
      case "pinch-end":
        return inner.pinchEnd(device, time, event.fingers, true);
      case "hold-end":
        return inner.holdEnd(device, time, event.fingers, true);
      case "tablet-tip":
        return inner.tabletTip(device, time, event.tool, event.axes, false);
      case "tablet-proximity":
        return inner.tabletProximity(device, time, event.tool, event.axes, false);
      case "touch-cancel":
        return inner.touchCancel(device, time, event.slot, event.seatSlot);
      case "touch-frame":
        return inner.touchFrame(device, time);
      default:
        return WITHHELD as E;
    }
  }
}
