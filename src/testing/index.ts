/**
 * Makes input for tests, with no devices and no root. {@link openRig} scripts virtual devices on the
 * real libinput, {@link launch} drives a Wayland application in a headless compositor, and
 * {@link openForwardingRig} sends a script's input to a running desktop.
 *
 * @module tsinput/testing
 */

// Everything exported here must keep working in every later release.
import type { NormalizedPoint } from "./touch.js";
export {
  assertImage,
  imageMatchers,
  type ImageOptions,
  type MatcherContext,
} from "./app/image-matchers.js";
export { launch } from "./app/launch.js";
export type * from "./app/types.js";
export type { NormalizedPoint, TouchDevice, VirtualTouchscreen } from "./touch.js";
export type { TargetName, TargetOptions } from "../forward/options/index.js";
export {
  openForwardingRig,
  type ForwardingRig,
  type ForwardingRigOptions,
} from "./forwarding/index.js";
export type { KeyboardOptions, VirtualKeyboard } from "./keyboard.js";
export type { VirtualMouse } from "./mouse.js";
export type { ProgramExit, RunningProgram, RunOptions } from "./program.js";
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

/** @deprecated Use `NormalizedPoint`, which is the same type. */
export type Spot = NormalizedPoint;
