// Encodes input events as events of `tsinput_device_v1` (protocols/tsinput-v1.xml).
// platform/remote/decode.ts decodes them.
import {
  changedMask,
  isOrdinaryKey,
  MASKED_CODE,
  TABLET_VALUES,
  type InputEvent,
  type ScrollAxis,
  type TabletAxes,
  type TabletTool,
} from "../events/index.js";
import { fitText, splitWords } from "../wayland/index.js";
import {
  TsinputDeviceV1AxisState as AxisState,
  TsinputDeviceV1ScrollSource as ScrollSource,
  type TsinputDeviceV1,
} from "../wayland/protocols/tsinput-v1.server.js";

type DeviceEvent = Exclude<InputEvent, { info: unknown }>;

// libwayland copies a message as it is sent, so one buffer serves them all.
const scratch = new Float64Array(TABLET_VALUES.length);
const views = Array.from(
  { length: scratch.length + 1 },
  (_, count) => new Uint8Array(scratch.buffer, 0, 8 * count),
);

function doubles(...values: number[]): Uint8Array {
  for (let index = 0; index < values.length; index++) scratch[index] = values[index] as number;
  return views[values.length] as Uint8Array;
}

const stateOf = (axis: ScrollAxis | null): AxisState =>
  axis ? (axis.stop ? AxisState.stopped : AxisState.moving) : AxisState.absent;
const axesOf = (axes: TabletAxes): [number, Uint8Array] => [
  changedMask(axes),
  doubles(...TABLET_VALUES.map((name) => axes[name])),
];

/** Sends one device's events to one client. */
export class Encoder {
  private tool: TabletTool | undefined;

  constructor(
    readonly object: TsinputDeviceV1,
    private readonly showsKeys: boolean,
  ) {}

  send(e: DeviceEvent): void {
    const to = this.object;
    const [hi, lo] = splitWords(e.time);
    if ("tool" in e) this.sendTool(e.tool);
    switch (e.type) {
      case "pointer-motion":
        return to.sendPointerMotion(
          hi,
          lo,
          doubles(e.dx, e.dy, e.dxUnaccelerated, e.dyUnaccelerated),
        );
      case "pointer-motion-absolute":
        return to.sendPointerMotionAbsolute(hi, lo, doubles(e.x, e.y, e.xMm, e.yMm));
      case "key":
        return to.sendKey(hi, lo, this.mask(e.code), Number(e.pressed), e.seatCount);
      case "pointer-button":
        return to.sendPointerButton(hi, lo, this.mask(e.code), Number(e.pressed), e.seatCount);
      case "tablet-button":
        return to.sendTabletButton(hi, lo, this.mask(e.code), Number(e.pressed), e.seatCount);
      case "pad-key":
        return to.sendPadKey(hi, lo, this.mask(e.code), Number(e.pressed));
      case "scroll": {
        const { vertical: v, horizontal: h } = e;
        const values = doubles(v?.value ?? 0, v?.v120 ?? 0, h?.value ?? 0, h?.v120 ?? 0);
        return to.sendScroll(hi, lo, ScrollSource[e.source], stateOf(v), stateOf(h), values);
      }
      case "touch-down":
        return to.sendTouchDown(hi, lo, e.slot, e.seatSlot, doubles(e.x, e.y, e.xMm, e.yMm));
      case "touch-motion":
        return to.sendTouchMotion(hi, lo, e.slot, e.seatSlot, doubles(e.x, e.y, e.xMm, e.yMm));
      case "touch-up":
        return to.sendTouchUp(hi, lo, e.slot, e.seatSlot);
      case "touch-cancel":
        return to.sendTouchCancel(hi, lo, e.slot, e.seatSlot);
      case "touch-frame":
        return to.sendTouchFrame(hi, lo);
      case "swipe-begin":
        return to.sendSwipeBegin(hi, lo, e.fingers);
      case "swipe-update":
        return to.sendSwipeUpdate(
          hi,
          lo,
          e.fingers,
          doubles(e.dx, e.dy, e.dxUnaccelerated, e.dyUnaccelerated),
        );
      case "swipe-end":
        return to.sendSwipeEnd(hi, lo, e.fingers, Number(e.cancelled));
      case "pinch-begin":
        return to.sendPinchBegin(hi, lo, e.fingers);
      case "pinch-update":
        return to.sendPinchUpdate(
          hi,
          lo,
          e.fingers,
          doubles(e.dx, e.dy, e.dxUnaccelerated, e.dyUnaccelerated, e.scale, e.angleDelta),
        );
      case "pinch-end":
        return to.sendPinchEnd(hi, lo, e.fingers, Number(e.cancelled));
      case "hold-begin":
        return to.sendHoldBegin(hi, lo, e.fingers);
      case "hold-end":
        return to.sendHoldEnd(hi, lo, e.fingers, Number(e.cancelled));
      case "tablet-proximity":
        return to.sendTabletProximity(hi, lo, Number(e.inProximity), ...axesOf(e.axes));
      case "tablet-axis":
        return to.sendTabletAxis(hi, lo, ...axesOf(e.axes));
      case "tablet-tip":
        return to.sendTabletTip(hi, lo, Number(e.down), ...axesOf(e.axes));
      case "pad-button":
        return to.sendPadButton(
          hi,
          lo,
          e.number,
          e.modeGroup,
          e.mode,
          Number(e.pressed),
          Number(e.togglesMode),
        );
      case "pad-ring":
        return to.sendPadRing(
          hi,
          lo,
          e.number,
          e.modeGroup,
          e.mode,
          Number(e.source === "finger"),
          doubles(e.position),
        );
      case "pad-strip":
        return to.sendPadStrip(
          hi,
          lo,
          e.number,
          e.modeGroup,
          e.mode,
          Number(e.source === "finger"),
          doubles(e.position),
        );
      case "pad-dial":
        return to.sendPadDial(hi, lo, e.number, e.modeGroup, e.mode, doubles(e.v120));
      case "switch":
        return to.sendSwitchToggle(hi, lo, e.switch, Number(e.on));
      default:
        e satisfies never;
    }
  }

  /** Masks an ordinary key unless the client may see keys. */
  private mask(code: number): number {
    return this.showsKeys || !isOrdinaryKey(code) ? code : MASKED_CODE;
  }

  /** Sends a tablet tool's description before its first event. */
  private sendTool(tool: TabletTool): void {
    if (tool === this.tool) return;
    this.tool = tool;
    const { type, serial, toolId, name, features, buttons } = tool;
    this.object.sendTool(
      type,
      ...splitWords(serial),
      ...splitWords(toolId),
      name && fitText(name),
      features.join(","),
      Int32Array.from(buttons),
    );
  }
}
