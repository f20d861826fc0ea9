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
  /** Makes the event that announces a device, before any of its input. */
  deviceAdded(device: number, time: number, info: DeviceInfo): E;
  /** Makes a device's last event, after everything that it held has been released. */
  deviceRemoved(device: number, time: number, info: DeviceInfo): E;
  /** Makes the event for a key's press or release. Key repeat is not reported. */
  key(device: number, time: number, code: number, pressed: boolean, seatCount: number): E;
  /** Makes the event for relative motion of a mouse, touchpad or pointing stick. */
  pointerMotion(
    device: number,
    time: number,
    dx: number,
    dy: number,
    dxUnaccelerated: number,
    dyUnaccelerated: number,
  ): E;
  /** Makes the event for a pointer that reports positions, as in a virtual machine. */
  pointerMotionAbsolute(
    device: number,
    time: number,
    x: number,
    y: number,
    xMm: number,
    yMm: number,
  ): E;
  /** Makes the event for the press or release of a pointer's button. */
  pointerButton(device: number, time: number, code: number, pressed: boolean, seatCount: number): E;
  /** Makes the event for scrolling. An axis that the event does not concern is null. */
  scroll(
    device: number,
    time: number,
    source: ScrollSource,
    vertical: ScrollAxis | null,
    horizontal: ScrollAxis | null,
  ): E;
  /** Makes the event for a finger that lands on a touchscreen. */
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
  /** Makes the event for a finger that moves on a touchscreen. */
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
  /** Makes the event for a finger that lifts from a touchscreen. */
  touchUp(device: number, time: number, slot: number, seatSlot: number): E;
  /** Makes the event for a touch that ends and must not be acted on. */
  touchCancel(device: number, time: number, slot: number, seatSlot: number): E;
  /** Makes the event that ends a set of touch events which happened together. */
  touchFrame(device: number, time: number): E;
  /** Makes the event for the start of a swipe on a touchpad. */
  swipeBegin(device: number, time: number, fingers: number): E;
  /** Makes the event for the fingers' motion during a swipe. */
  swipeUpdate(
    device: number,
    time: number,
    fingers: number,
    dx: number,
    dy: number,
    dxUnaccelerated: number,
    dyUnaccelerated: number,
  ): E;
  /** Makes the event for the end of a swipe, whether it was completed or cancelled. */
  swipeEnd(device: number, time: number, fingers: number, cancelled: boolean): E;
  /** Makes the event for the start of a pinch on a touchpad. */
  pinchBegin(device: number, time: number, fingers: number): E;
  /** Makes the event for the fingers' motion, spread and rotation during a pinch. */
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
  /** Makes the event for the end of a pinch, whether it was completed or cancelled. */
  pinchEnd(device: number, time: number, fingers: number, cancelled: boolean): E;
  /** Makes the event for fingers that have come to rest on a touchpad. */
  holdBegin(device: number, time: number, fingers: number): E;
  /** Makes the event for the end of a hold, whether it was completed or cancelled. */
  holdEnd(device: number, time: number, fingers: number, cancelled: boolean): E;
  /** Makes the event for a tool that enters or leaves a tablet's range. */
  tabletProximity(
    device: number,
    time: number,
    tool: TabletTool,
    axes: TabletAxes,
    inProximity: boolean,
  ): E;
  /** Makes the event for a change in a tool's position, pressure or other axes. */
  tabletAxis(device: number, time: number, tool: TabletTool, axes: TabletAxes): E;
  /** Makes the event for a tool's tip that touches or leaves the tablet. */
  tabletTip(device: number, time: number, tool: TabletTool, axes: TabletAxes, down: boolean): E;
  /** Makes the event for the press or release of a button on a tool. */
  tabletButton(
    device: number,
    time: number,
    tool: TabletTool,
    code: number,
    pressed: boolean,
    seatCount: number,
  ): E;
  /** Makes the event for the press or release of a numbered button on a tablet pad. */
  padButton(
    device: number,
    time: number,
    number: number,
    modeGroup: number,
    mode: number,
    pressed: boolean,
    togglesMode: boolean,
  ): E;
  /** Makes the event for a finger on a pad's ring. */
  padRing(
    device: number,
    time: number,
    number: number,
    modeGroup: number,
    mode: number,
    position: number,
    source: PadSource,
  ): E;
  /** Makes the event for a finger on a pad's strip. */
  padStrip(
    device: number,
    time: number,
    number: number,
    modeGroup: number,
    mode: number,
    position: number,
    source: PadSource,
  ): E;
  /** Makes the event for the turn of a pad's dial. */
  padDial(
    device: number,
    time: number,
    number: number,
    modeGroup: number,
    mode: number,
    v120: number,
  ): E;
  /** Makes the event for a pad's key that has a kernel code rather than a number. */
  padKey(device: number, time: number, code: number, pressed: boolean): E;
  /** Makes the event for a switch, such as the lid's, that turns on or off. */
  switchToggle(device: number, time: number, name: SwitchName, on: boolean): E;
}
