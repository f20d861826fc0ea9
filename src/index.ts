// The package's public face. Whatever is named here must keep working in every later release.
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
export type {
  Device,
  DeviceObserver,
  DeviceRefusal,
  DeviceRegistry,
  InputDevice,
  Leds,
} from "./devices/index.js";
export { createFormatter, defaultBuilder } from "./events/index.js";
export type {
  AccelCurve,
  Capability,
  DeviceInfo,
  DeviceSettings,
  EventBuilder,
  EventType,
  FormatName,
  FormatOptions,
  InputEvent,
  InputReport,
  InputSink,
  KeyboardState,
  Matrix,
  ModifierName,
  ModifierState,
  OutputInfo,
  PadSource,
  PointerSettings,
  Rectangle,
  ScrollAxis,
  ScrollSource,
  SeatEvent,
  SettingsResult,
  SwitchName,
  TabletAxes,
  TabletSettings,
  TabletTool,
  TouchpadSettings,
  TouchscreenSettings,
} from "./events/index.js";
export { openInput } from "./platform/index.js";
export type {
  Candidate,
  Dispatchable,
  Input,
  ModuleDescription,
  OpenOptions,
  OptionDefinition,
  OptionRegistry,
  Options,
  Platform,
  PlatformContext,
  PlatformMessage,
  PlatformModule,
  Priority,
  ProbeResult,
} from "./platform/index.js";
export { createSeat } from "./seat/index.js";
export type {
  BindingOptions,
  DeviceRule,
  InputFilter,
  Output,
  OutputTransform,
  Seat,
  SeatConfig,
  SeatLock,
  SeatOptions,
} from "./seat/index.js";
export { keyCode, keyName, TsinputError } from "./system/index.js";
export type { Clock, EmergencyCleanup, ErrorCode, Logger } from "./system/index.js";
