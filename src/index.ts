// The public API of `tsinput`. Everything exported here must keep working in every later release.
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
export { openInput } from "./platform/index.js";
export type {
  Candidate,
  Dispatchable,
  Input,
  ModuleDescription,
  ModuleSource,
  OpenOptions,
  OptionDefinition,
  OptionRegistry,
  Options,
  OptionValue,
  Platform,
  PlatformContext,
  PlatformMessage,
  PlatformModule,
  Priority,
  ProbeResult,
} from "./platform/index.js";
export { createSeat } from "./seat/index.js";
export type {
  AccessibilityConfig,
  BindingConfig,
  BindingHandler,
  BindingOptions,
  DelayConfig,
  DeviceMatch,
  DeviceRule,
  DwellConfig,
  InputFilter,
  KeyboardConfig,
  KeymapNames,
  MouseKeysConfig,
  NextFilter,
  Output,
  OutputTransform,
  Seat,
  SeatConfig,
  SeatConsumer,
  SeatKeyboard,
  SeatLock,
  SeatOptions,
  SeatPointer,
  StickyKeysConfig,
} from "./seat/index.js";
export { keyCode, keyName, TsinputError } from "./system/index.js";
export type { AlarmOptions, Clock, EmergencyCleanup, ErrorCode, Logger } from "./system/index.js";
