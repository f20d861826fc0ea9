// tsinput/testing. Whatever is named here must keep working in every later release.
export type { Spot, VirtualTouchscreen } from "./fingers.js";
export type { VirtualKeyboard } from "./keyboard.js";
export type { VirtualMouse } from "./mouse.js";
export { createRig, openRig, type OpenRig, type Rig } from "./rig.js";
export type { VirtualSwitches } from "./switches.js";
export type { VirtualPad, VirtualPen } from "./tablet.js";
export type { VirtualTouchpad } from "./touchpad.js";
export type { DeviceIdentity, VirtualDevice } from "./virtual-device.js";
