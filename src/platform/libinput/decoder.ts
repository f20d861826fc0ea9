import { PositionMapper, transformAxes } from "../../devices/index.js";
import type {
  EventBuilder,
  InputSink,
  ScrollAxis,
  ScrollSource,
  SwitchName,
  TabletAxes,
  TabletTool,
} from "../../events/index.js";
import { GESTURE, Kind, MOTION, PAD, POSITION, PRESS, SCROLL, SWITCH } from "./records.js";
import { TOOL, TOOL_BUTTON, TOUCH, type RecordReader } from "./records.js";

/** These are in the order of `enum libinput_switch`, which starts at 1. */
export const SWITCHES: readonly SwitchName[] = ["lid", "tablet-mode", "keypad-slide"];

/** A decoder needs this much of the device whose records it reads. */
export interface DecoderSource {
  readonly id: number;
  /** The value of the device's `output` setting. */
  readonly output: string | null;
  /** Returns the tool that a record names by its index. */
  tool(index: number): TabletTool;
  /** Counts a press or release, and returns how many of the seat's devices now hold the code. */
  updateSeatCount(code: number, pressed: boolean): number;
}

/** Turns one device's records into calls to the builder, and sends the events to the sink. */
export class Decoder<E> {
  private readonly position: PositionMapper;
  /** These are the axes on which a continuous scroll is in progress. */
  private scrolling = { vertical: false, horizontal: false };

  constructor(
    private readonly source: DecoderSource,
    private readonly sink: InputSink<E>,
    private readonly builder: EventBuilder<E>,
  ) {
    this.position = new PositionMapper(sink);
  }

  deliver(kind: number, time: number, record: RecordReader): void {
    const { builder, sink, position } = this;
    const { id, output } = this.source;
    // The kinds that come by the thousand stay in a function small enough to optimise well.
    if (kind === Kind.POINTER_MOTION) {
      const dx = record.number(MOTION.dx);
      const dy = record.number(MOTION.dy);
      const rawX = record.number(MOTION.dxUnaccelerated);
      const rawY = record.number(MOTION.dyUnaccelerated);
      sink.handleEvent(builder.pointerMotion(id, time, dx, dy, rawX, rawY));
    } else if (kind === Kind.TOUCH_FRAME) {
      sink.handleEvent(builder.touchFrame(id, time));
    } else if (kind === Kind.TOUCH_MOTION) {
      const slot = record.integer(TOUCH.slot);
      const seatSlot = record.integer(TOUCH.seatSlot);
      const xMm = record.number(TOUCH.xMm);
      const yMm = record.number(TOUCH.yMm);
      position.map(output, record.number(TOUCH.x), record.number(TOUCH.y));
      sink.handleEvent(
        builder.touchMotion(id, time, slot, seatSlot, position.x, position.y, xMm, yMm),
      );
    } else if (kind === Kind.SWITCH) {
      const name = SWITCHES[record.integer(SWITCH.number) - 1];
      if (name) sink.handleEvent(builder.switchToggle(id, time, name, record.flag(SWITCH.on)));
    } else sink.handleEvent(this.build(kind, time, record));
  }

  /** Sends a key or button event, with its seat count. */
  press(method: "key" | "pointerButton", time: number, code: number, pressed: boolean): void {
    const { source } = this;
    this.sink.handleEvent(
      this.builder[method](source.id, time, code, pressed, source.updateSeatCount(code, pressed)),
    );
  }

  /** Stops a button scroll, which libinput leaves unfinished when it closes a mouse. */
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

  private build(kind: number, time: number, record: RecordReader): E {
    const { builder, position } = this;
    const { id, output } = this.source;
    const readPosition = ({
      x,
      y,
      xMm,
      yMm,
    }: typeof POSITION): [number, number, number, number] => {
      position.map(output, record.number(x), record.number(y));
      return [position.x, position.y, record.number(xMm), record.number(yMm)];
    };
    switch (kind) {
      case Kind.POINTER_MOTION_ABSOLUTE:
        return builder.pointerMotionAbsolute(id, time, ...readPosition(POSITION));
      case Kind.SCROLL_WHEEL:
        return this.scroll("wheel", time, record);
      case Kind.SCROLL_FINGER:
        return this.scroll("finger", time, record);
      case Kind.SCROLL_CONTINUOUS:
        return this.scroll("continuous", time, record);
      case Kind.TOUCH_DOWN:
      case Kind.TOUCH_UP:
      case Kind.TOUCH_CANCEL: {
        const [slot, seatSlot] = [record.integer(TOUCH.slot), record.integer(TOUCH.seatSlot)];
        if (kind === Kind.TOUCH_UP) return builder.touchUp(id, time, slot, seatSlot);
        if (kind === Kind.TOUCH_CANCEL) return builder.touchCancel(id, time, slot, seatSlot);
        return builder.touchDown(id, time, slot, seatSlot, ...readPosition(TOUCH));
      }
      case Kind.TABLET_BUTTON: {
        const { tool, code, pressed, seatCount } = TOOL_BUTTON;
        const press = [
          record.integer(code),
          record.flag(pressed),
          record.integer(seatCount),
        ] as const;
        return builder.tabletButton(id, time, this.source.tool(record.integer(tool)), ...press);
      }
      case Kind.TABLET_AXIS:
      case Kind.TABLET_PROXIMITY:
      case Kind.TABLET_TIP:
        return this.tool(kind, time, record);
      case Kind.PAD_KEY:
        return builder.padKey(id, time, record.integer(PRESS.code), record.flag(PRESS.pressed));
      default:
        return this[kind < Kind.SWIPE_BEGIN ? "padControl" : "gesture"](kind, time, record);
    }
  }

  private scroll(source: ScrollSource, time: number, record: RecordReader): E {
    const axis = (present: number, field: number, v120: number): ScrollAxis | null => {
      const value = record.number(field);
      const stop = source !== "wheel" && value === 0;
      return record.flag(present) ? { value, v120: record.number(v120), stop } : null;
    };
    const vertical = axis(SCROLL.hasVertical, SCROLL.vertical, SCROLL.verticalV120);
    const horizontal = axis(SCROLL.hasHorizontal, SCROLL.horizontal, SCROLL.horizontalV120);
    if (source === "continuous") {
      if (vertical) this.scrolling.vertical = !vertical.stop;
      if (horizontal) this.scrolling.horizontal = !horizontal.stop;
    }
    return this.builder.scroll(this.source.id, time, source, vertical, horizontal);
  }

  private gesture(kind: number, time: number, record: RecordReader): E {
    const { builder } = this;
    const head = [this.source.id, time, record.integer(GESTURE.fingers)] as const;
    if (kind === Kind.SWIPE_BEGIN) return builder.swipeBegin(...head);
    if (kind === Kind.PINCH_BEGIN) return builder.pinchBegin(...head);
    if (kind === Kind.HOLD_BEGIN) return builder.holdBegin(...head);
    if (kind === Kind.SWIPE_END) return builder.swipeEnd(...head, record.flag(GESTURE.cancelled));
    if (kind === Kind.PINCH_END) return builder.pinchEnd(...head, record.flag(GESTURE.cancelled));
    if (kind === Kind.HOLD_END) return builder.holdEnd(...head, record.flag(GESTURE.cancelled));
    const get = (name: keyof typeof GESTURE): number => record.number(GESTURE[name]);
    const delta = [get("dx"), get("dy"), get("dxUnaccelerated"), get("dyUnaccelerated")] as const;
    if (kind === Kind.SWIPE_UPDATE) return builder.swipeUpdate(...head, ...delta);
    return builder.pinchUpdate(...head, ...delta, get("scale"), get("angleDelta"));
  }

  private tool(kind: number, time: number, record: RecordReader): E {
    const { builder, position } = this;
    const { id, output } = this.source;
    const tool = this.source.tool(record.integer(TOOL.tool));
    const outputInfo = position.map(output, record.number(TOOL.x), record.number(TOOL.y));
    const unrotated: TabletAxes = {
      x: position.x,
      y: position.y,
      xMm: record.number(TOOL.xMm),
      yMm: record.number(TOOL.yMm),
      dx: record.number(TOOL.dx),
      dy: record.number(TOOL.dy),
      pressure: record.number(TOOL.pressure),
      distance: record.number(TOOL.distance),
      tiltX: record.number(TOOL.tiltX),
      tiltY: record.number(TOOL.tiltY),
      rotation: record.number(TOOL.rotation),
      slider: record.number(TOOL.slider),
      sizeMajor: record.number(TOOL.sizeMajor),
      sizeMinor: record.number(TOOL.sizeMinor),
      wheel: record.number(TOOL.wheel),
      wheelClicks: record.number(TOOL.wheelClicks),
      changed: record.changedAxes(),
    };
    const axes = outputInfo ? transformAxes(outputInfo.toScene, unrotated) : unrotated;
    if (kind === Kind.TABLET_AXIS) return builder.tabletAxis(id, time, tool, axes);
    if (kind === Kind.TABLET_TIP)
      return builder.tabletTip(id, time, tool, axes, record.flag(TOOL.down));
    return builder.tabletProximity(id, time, tool, axes, record.flag(TOOL.inProximity));
  }

  private padControl(kind: number, time: number, record: RecordReader): E {
    const { builder } = this;
    const get = (name: keyof typeof PAD): number => record.number(PAD[name]);
    const head = [this.source.id, time, get("number"), get("modeGroup"), get("mode")] as const;
    if (kind === Kind.PAD_BUTTON)
      return builder.padButton(...head, record.flag(PAD.pressed), record.flag(PAD.togglesMode));
    if (kind === Kind.PAD_DIAL) return builder.padDial(...head, get("value"));
    const method = kind === Kind.PAD_RING ? "padRing" : "padStrip";
    return builder[method](...head, get("value"), record.flag(PAD.byFinger) ? "finger" : "unknown");
  }
}
