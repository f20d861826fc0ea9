import { Placement, turnedWith } from "../../devices/index.js";
import { changedAxes } from "../../events/index.js";
import type {
  EventBuilder,
  InputSink,
  OutputInfo,
  ScrollAxis,
  ScrollSource,
  SwitchName,
  TabletAxes,
  TabletTool,
} from "../../events/index.js";
import { Kind, type RecordReader } from "./records.js";

/** libinput numbers them from 1. */
export const SWITCHES: readonly SwitchName[] = ["lid", "tablet-mode", "keypad-slide"];

export interface DecoderSource {
  readonly id: number;
  /** The `output` setting. */
  readonly output: string | null;
  tool(index: number): TabletTool;
  /** Notes a press or release, and returns how many of the seat's devices now hold the code. */
  count(code: number, pressed: boolean): number;
}

function scrollAxis(r: RecordReader, source: ScrollSource): ScrollAxis | null {
  const present = r.flag();
  const value = r.number();
  const v120 = r.number();
  return present ? { value, v120, stop: source !== "wheel" && value === 0 } : null;
}

/** Turns one device's records into built events. Fields are read in the order encode.cc wrote. */
export class Decoder<E> {
  private readonly at: Placement;
  private scrolling = { vertical: false, horizontal: false };

  constructor(
    private readonly source: DecoderSource,
    readonly sink: InputSink<E>,
    private readonly builder: EventBuilder<E>,
  ) {
    this.at = new Placement(sink);
  }

  deliver(kind: number, time: number, r: RecordReader): void {
    const { builder: b, sink } = this;
    const { id } = this.source;
    // The kinds that come by the thousand stay in a function small enough to optimise well.
    switch (kind) {
      case Kind.POINTER_MOTION:
        sink.handleEvent(b.pointerMotion(id, time, r.number(), r.number(), r.number(), r.number()));
        return;
      case Kind.TOUCH_FRAME:
        sink.handleEvent(b.touchFrame(id, time));
        return;
      case Kind.TOUCH_MOTION: {
        const slot = r.integer();
        const seatSlot = r.integer();
        this.place(r);
        sink.handleEvent(
          b.touchMotion(id, time, slot, seatSlot, this.at.x, this.at.y, r.number(), r.number()),
        );
        return;
      }
      case Kind.SWITCH: {
        const name = SWITCHES[r.number() - 1];
        if (name) sink.handleEvent(b.switchToggle(id, time, name, r.flag()));
        return;
      }
      default:
        sink.handleEvent(this.build(kind, time, r));
    }
  }

  press(method: "key" | "pointerButton", time: number, code: number, pressed: boolean): void {
    const { source } = this;
    this.sink.handleEvent(
      this.builder[method](source.id, time, code, pressed, source.count(code, pressed)),
    );
  }

  stopButtonScroll(time: number): void {
    const { vertical, horizontal } = this.scrolling;
    if (!vertical && !horizontal) return;
    this.scrolling = { vertical: false, horizontal: false };
    const stop = (moving: boolean): ScrollAxis | null =>
      moving ? { value: 0, v120: 0, stop: true } : null;
    this.sink.handleEvent(
      this.builder.scroll(this.source.id, time, "continuous", stop(vertical), stop(horizontal)),
    );
  }

  private build(kind: number, time: number, r: RecordReader): E {
    const { builder: b } = this;
    const { id } = this.source;
    const n = (): number => r.number();
    switch (kind) {
      case Kind.POINTER_MOTION_ABSOLUTE:
        this.place(r);
        return b.pointerMotionAbsolute(id, time, this.at.x, this.at.y, n(), n());
      case Kind.SCROLL_WHEEL:
        return this.scroll("wheel", time, r);
      case Kind.SCROLL_FINGER:
        return this.scroll("finger", time, r);
      case Kind.SCROLL_CONTINUOUS:
        return this.scroll("continuous", time, r);
      case Kind.TOUCH_DOWN: {
        const [slot, seatSlot] = [n(), n()];
        this.place(r);
        return b.touchDown(id, time, slot, seatSlot, this.at.x, this.at.y, n(), n());
      }
      case Kind.TOUCH_UP:
        return b.touchUp(id, time, n(), n());
      case Kind.TOUCH_CANCEL:
        return b.touchCancel(id, time, n(), n());
      case Kind.SWIPE_BEGIN:
        return b.swipeBegin(id, time, n());
      case Kind.SWIPE_UPDATE:
        return b.swipeUpdate(id, time, n(), n(), n(), n(), n());
      case Kind.SWIPE_END:
        return b.swipeEnd(id, time, n(), r.flag());
      case Kind.PINCH_BEGIN:
        return b.pinchBegin(id, time, n());
      case Kind.PINCH_UPDATE:
        return b.pinchUpdate(id, time, n(), n(), n(), n(), n(), n(), n());
      case Kind.PINCH_END:
        return b.pinchEnd(id, time, n(), r.flag());
      case Kind.HOLD_BEGIN:
        return b.holdBegin(id, time, n());
      case Kind.HOLD_END:
        return b.holdEnd(id, time, n(), r.flag());
      case Kind.TABLET_BUTTON:
        return b.tabletButton(id, time, this.source.tool(n()), n(), r.flag(), n());
      case Kind.TABLET_AXIS:
      case Kind.TABLET_PROXIMITY:
      case Kind.TABLET_TIP:
        return this.tool(kind, time, r);
      case Kind.PAD_KEY:
        return b.padKey(id, time, n(), r.flag());
      default:
        return this.padControl(kind, time, r);
    }
  }

  private scroll(source: ScrollSource, time: number, r: RecordReader): E {
    const [vertical, horizontal] = [scrollAxis(r, source), scrollAxis(r, source)];
    if (source === "continuous") {
      if (vertical) this.scrolling.vertical = !vertical.stop;
      if (horizontal) this.scrolling.horizontal = !horizontal.stop;
    }
    return this.builder.scroll(this.source.id, time, source, vertical, horizontal);
  }

  private tool(kind: number, time: number, r: RecordReader): E {
    const { id } = this.source;
    const tool = this.source.tool(r.number());
    const inProximity = r.flag();
    const down = r.flag();
    const changed = r.number();
    const screen = this.place(r);
    const own: TabletAxes = {
      x: this.at.x,
      y: this.at.y,
      xMm: r.number(),
      yMm: r.number(),
      dx: r.number(),
      dy: r.number(),
      pressure: r.number(),
      distance: r.number(),
      tiltX: r.number(),
      tiltY: r.number(),
      rotation: r.number(),
      slider: r.number(),
      sizeMajor: r.number(),
      sizeMinor: r.number(),
      wheel: r.number(),
      wheelClicks: r.number(),
      changed: changedAxes(changed),
    };
    const axes = screen ? turnedWith(screen.toScene, own) : own;
    if (kind === Kind.TABLET_AXIS) return this.builder.tabletAxis(id, time, tool, axes);
    if (kind === Kind.TABLET_TIP) return this.builder.tabletTip(id, time, tool, axes, down);
    return this.builder.tabletProximity(id, time, tool, axes, inProximity);
  }

  private padControl(kind: number, time: number, r: RecordReader): E {
    const { builder: b } = this;
    const { id } = this.source;
    const group = r.number();
    const mode = r.number();
    const number = r.number();
    if (kind === Kind.PAD_BUTTON)
      return b.padButton(id, time, number, group, mode, r.flag(), r.flag());
    if (kind === Kind.PAD_DIAL) return b.padDial(id, time, number, group, mode, r.number());
    const method = kind === Kind.PAD_RING ? "padRing" : "padStrip";
    return b[method](id, time, number, group, mode, r.number(), r.flag() ? "finger" : "unknown");
  }

  /** Reads a position that runs from 0 to 1, and leaves it in the sink's coordinates. Returns its output. */
  private place(r: RecordReader): OutputInfo | undefined {
    return this.at.place(this.source.output, r.number(), r.number());
  }
}
