import type { DeviceInfo, SwitchName } from "./device-info.js";
import type { PadSource, ScrollAxis, ScrollSource, TabletAxes, TabletTool } from "./event-types.js";

/**
 * Makes the events that a sink receives, as Mir's EventBuilder does. Devices never construct an
 * event themselves, so the consumer chooses its form.
 *
 * Each method takes the device's id, the time in microseconds, and then the fields of the same
 * names in {@link EventFields}. If a method is missing or throws, that event is not delivered. A
 * kind of event that a later release adds will be an optional method.
 */
export interface EventBuilder<E> {
  deviceAdded(device: number, time: number, info: DeviceInfo): E;
  deviceRemoved(device: number, time: number, info: DeviceInfo): E;
  key(device: number, time: number, code: number, pressed: boolean, seatCount: number): E;
  pointerMotion(
    device: number,
    time: number,
    dx: number,
    dy: number,
    dxUnaccelerated: number,
    dyUnaccelerated: number,
  ): E;
  pointerMotionAbsolute(
    device: number,
    time: number,
    x: number,
    y: number,
    xMm: number,
    yMm: number,
  ): E;
  pointerButton(device: number, time: number, code: number, pressed: boolean, seatCount: number): E;
  scroll(
    device: number,
    time: number,
    source: ScrollSource,
    vertical: ScrollAxis | null,
    horizontal: ScrollAxis | null,
  ): E;
  touchDown(
    device: number,
    time: number,
    slot: number,
    seatSlot: number,
    x: number,
    y: number,
    xMm: number,
    yMm: number,
  ): E;
  touchMotion(
    device: number,
    time: number,
    slot: number,
    seatSlot: number,
    x: number,
    y: number,
    xMm: number,
    yMm: number,
  ): E;
  touchUp(device: number, time: number, slot: number, seatSlot: number): E;
  touchCancel(device: number, time: number, slot: number, seatSlot: number): E;
  touchFrame(device: number, time: number): E;
  swipeBegin(device: number, time: number, fingers: number): E;
  swipeUpdate(
    device: number,
    time: number,
    fingers: number,
    dx: number,
    dy: number,
    dxUnaccelerated: number,
    dyUnaccelerated: number,
  ): E;
  swipeEnd(device: number, time: number, fingers: number, cancelled: boolean): E;
  pinchBegin(device: number, time: number, fingers: number): E;
  pinchUpdate(
    device: number,
    time: number,
    fingers: number,
    dx: number,
    dy: number,
    dxUnaccelerated: number,
    dyUnaccelerated: number,
    scale: number,
    angleDelta: number,
  ): E;
  pinchEnd(device: number, time: number, fingers: number, cancelled: boolean): E;
  holdBegin(device: number, time: number, fingers: number): E;
  holdEnd(device: number, time: number, fingers: number, cancelled: boolean): E;
  tabletProximity(
    device: number,
    time: number,
    tool: TabletTool,
    axes: TabletAxes,
    inProximity: boolean,
  ): E;
  tabletAxis(device: number, time: number, tool: TabletTool, axes: TabletAxes): E;
  tabletTip(device: number, time: number, tool: TabletTool, axes: TabletAxes, down: boolean): E;
  tabletButton(
    device: number,
    time: number,
    tool: TabletTool,
    code: number,
    pressed: boolean,
    seatCount: number,
  ): E;
  padButton(
    device: number,
    time: number,
    number: number,
    modeGroup: number,
    mode: number,
    pressed: boolean,
    togglesMode: boolean,
  ): E;
  padRing(
    device: number,
    time: number,
    number: number,
    modeGroup: number,
    mode: number,
    position: number,
    source: PadSource,
  ): E;
  padStrip(
    device: number,
    time: number,
    number: number,
    modeGroup: number,
    mode: number,
    position: number,
    source: PadSource,
  ): E;
  padDial(
    device: number,
    time: number,
    number: number,
    modeGroup: number,
    mode: number,
    v120: number,
  ): E;
  padKey(device: number, time: number, code: number, pressed: boolean): E;
  switchToggle(device: number, time: number, name: SwitchName, on: boolean): E;
}
