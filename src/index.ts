/**
 * Reads input from this machine's devices or from a recording. Start with {@link openInput}, which
 * delivers each {@link InputEvent}. {@link createSeat} adds a keymap, a cursor, bindings and a lock.
 * To supply input from another source, implement a {@link PlatformModule}.
 *
 * @module tsinput
 */

// Everything exported here must keep working in every later release.
// A module that is exported with `*` holds only public types.
export { createConsole } from "./console/index.js";
export type {
  Console,
  ConsoleInfo,
  ConsoleKind,
  ConsoleObserver,
  ConsoleRequest,
  DeviceLease,
  LeaseObserver,
} from "./console/index.js";
export type * from "./devices/input-device.js";
export type * from "./events/device-info.js";
export type * from "./events/device-settings.js";
export type * from "./events/event-builder.js";
export type * from "./events/event-types.js";
export type * from "./events/input-sink.js";
export { createFormatter, defaultBuilder } from "./events/index.js";
export type {
  AnyEvent,
  FormatName,
  FormatOptions,
  Formatter,
  KeySymbols,
  ModifierName,
  ModifierState,
  Point,
  SeatEvent,
  SeatEventType,
  SeatFields,
} from "./events/index.js";
export type * from "./platform/contract.js";
export { openInput } from "./platform/index.js";
export type { Candidate, Input, ModuleSource, OpenOptions } from "./platform/index.js";
export { createSeat } from "./seat/index.js";
export type {
  AccessibilityConfig,
  BindingConfig,
  BindingHandler,
  BindingOptions,
  BindOptions,
  DelayConfig,
  DeviceMatch,
  DeviceRule,
  DwellConfig,
  GestureProgress,
  InputFilter,
  KeyboardConfig,
  KeymapNames,
  MouseKeysConfig,
  NextFilter,
  Output,
  OutputTransform,
  RemapTable,
  RemapTarget,
  Seat,
  SeatConfig,
  SeatConsumer,
  SeatKeyboard,
  SeatLock,
  SeatOptions,
  SeatPointer,
  StickyKeysConfig,
  TapHoldConfig,
} from "./seat/index.js";
export { keyCode, keyName, TsinputError } from "./system/index.js";
export type { AlarmOptions, Clock, EmergencyCleanup, ErrorCode, Logger } from "./system/index.js";
