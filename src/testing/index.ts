// The entry point `tsinput/testing`. Whatever is exported here must keep working in every later
// release.
export type { NormalizedPoint, Spot, TouchDevice, VirtualTouchscreen } from "./touch.js";
export type { KeyboardOptions, VirtualKeyboard } from "./keyboard.js";
export type { VirtualMouse } from "./mouse.js";
export { createRig, openRig, type OpenRig, type Rig } from "./rig.js";
export type { VirtualSwitches } from "./switches.js";
export type { VirtualPad, VirtualPen } from "./tablet.js";
export type { SwipeDirection, VirtualTouchpad } from "./touchpad.js";
export type {
  FrameValues,
  DeviceIdentity,
  PressableDevice,
  VirtualDevice,
} from "./virtual-device.js";
