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

const deltasOf = (event: InputEvent<"pointer-motion" | "swipe-update">): Uint8Array =>
  doubles(event.dx, event.dy, event.dxUnaccelerated, event.dyUnaccelerated);
const positionOf = (event: Extract<InputEvent, { xMm: number }>): Uint8Array =>
  doubles(event.x, event.y, event.xMm, event.yMm);
const controlOf = (event: Extract<InputEvent, { modeGroup: number }>): [number, number, number] => [
  event.number,
  event.modeGroup,
  event.mode,
];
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

  send(event: DeviceEvent): void {
    const { object } = this;
    const [hi, lo] = splitWords(event.time);
    if ("tool" in event) this.sendTool(event.tool);
    switch (event.type) {
      case "pointer-motion":
        return object.sendPointerMotion(hi, lo, deltasOf(event));
      case "pointer-motion-absolute":
        return object.sendPointerMotionAbsolute(hi, lo, positionOf(event));
      case "key":
        return object.sendKey(hi, lo, ...this.codeAndState(event), event.seatCount);
      case "pointer-button":
        return object.sendPointerButton(hi, lo, ...this.codeAndState(event), event.seatCount);
      case "tablet-button":
        return object.sendTabletButton(hi, lo, ...this.codeAndState(event), event.seatCount);
      case "pad-key":
        return object.sendPadKey(hi, lo, ...this.codeAndState(event));
      case "scroll": {
        const { source, vertical: v, horizontal: h } = event;
        const values = doubles(v?.value ?? 0, v?.v120 ?? 0, h?.value ?? 0, h?.v120 ?? 0);
        return object.sendScroll(hi, lo, ScrollSource[source], stateOf(v), stateOf(h), values);
      }
      case "touch-down":
        return object.sendTouchDown(hi, lo, event.slot, event.seatSlot, positionOf(event));
      case "touch-motion":
        return object.sendTouchMotion(hi, lo, event.slot, event.seatSlot, positionOf(event));
      case "touch-up":
        return object.sendTouchUp(hi, lo, event.slot, event.seatSlot);
      case "touch-cancel":
        return object.sendTouchCancel(hi, lo, event.slot, event.seatSlot);
      case "touch-frame":
        return object.sendTouchFrame(hi, lo);
      case "swipe-begin":
        return object.sendSwipeBegin(hi, lo, event.fingers);
      case "swipe-update":
        return object.sendSwipeUpdate(hi, lo, event.fingers, deltasOf(event));
      case "swipe-end":
        return object.sendSwipeEnd(hi, lo, event.fingers, Number(event.cancelled));
      case "pinch-begin":
        return object.sendPinchBegin(hi, lo, event.fingers);
      case "pinch-update": {
        const { dx, dy, dxUnaccelerated, dyUnaccelerated, scale, angleDelta } = event;
        const values = doubles(dx, dy, dxUnaccelerated, dyUnaccelerated, scale, angleDelta);
        return object.sendPinchUpdate(hi, lo, event.fingers, values);
      }
      case "pinch-end":
        return object.sendPinchEnd(hi, lo, event.fingers, Number(event.cancelled));
      case "hold-begin":
        return object.sendHoldBegin(hi, lo, event.fingers);
      case "hold-end":
        return object.sendHoldEnd(hi, lo, event.fingers, Number(event.cancelled));
      case "tablet-proximity":
        return object.sendTabletProximity(hi, lo, Number(event.inProximity), ...axesOf(event.axes));
      case "tablet-axis":
        return object.sendTabletAxis(hi, lo, ...axesOf(event.axes));
      case "tablet-tip":
        return object.sendTabletTip(hi, lo, Number(event.down), ...axesOf(event.axes));
      case "pad-button": {
        const state = [Number(event.pressed), Number(event.togglesMode)] as const;
        return object.sendPadButton(hi, lo, ...controlOf(event), ...state);
      }
      case "pad-ring":
      case "pad-strip": {
        const send = event.type === "pad-ring" ? "sendPadRing" : "sendPadStrip";
        const finger = Number(event.source === "finger");
        return object[send](hi, lo, ...controlOf(event), finger, doubles(event.position));
      }
      case "pad-dial":
        return object.sendPadDial(hi, lo, ...controlOf(event), doubles(event.v120));
      case "switch":
        return object.sendSwitchToggle(hi, lo, event.switch, Number(event.on));
      default:
        event satisfies never;
    }
  }

  /** Returns a press's arguments. An ordinary key's code is masked unless the client may see keys. */
  private codeAndState({ code, pressed }: { code: number; pressed: boolean }): [number, number] {
    return [this.showsKeys || !isOrdinaryKey(code) ? code : MASKED_CODE, Number(pressed)];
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
