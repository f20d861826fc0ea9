import type { DeviceSettings, SettingName } from "./device-settings.js";

/** What a device can do. One device often has several. */
export type Capability =
  | "keyboard"
  /** A keyboard with letters, unlike a power button or a remote control. */
  | "alphanumeric"
  | "pointer"
  | "touchpad"
  | "gesture"
  | "touch"
  | "tablet-tool"
  | "tablet-pad"
  | "switch";

export type SwitchName = "lid" | "tablet-mode" | "keypad-slide";

export interface PadInfo {
  readonly buttons: number;
  readonly rings: number;
  readonly strips: number;
  readonly dials: number;
  readonly modeGroups: readonly PadModeGroup[];
}

/** Controls, by their numbers, that switch between modes together. */
export interface PadModeGroup {
  readonly modes: number;
  readonly buttons: readonly number[];
  readonly rings: readonly number[];
  readonly strips: readonly number[];
  readonly dials: readonly number[];
}

/** The range of one of the kernel's ABS_* axes. */
export interface AbsoluteAxis {
  readonly code: number;
  readonly minimum: number;
  readonly maximum: number;
  /** Units per millimetre or radian. Zero, or a guess of libinput's, if the device does not say. */
  readonly resolution: number;
}

export interface DeviceInfo {
  /** The `device` of its events. Never reused: a device that comes back gets a new one. */
  readonly id: number;
  /** The same each time this device is plugged into this port. Opaque. */
  readonly stableId: string;
  /** Chosen by the device, so escape it before showing it. */
  readonly name: string;
  /** Such as "/dev/input/event3". */
  readonly node: string | null;
  readonly seat: string;
  readonly logicalSeat: string;
  /** The parts of one physical device, such as a tablet's pen and pad, share a group. */
  readonly group: number;
  readonly bus: number;
  readonly vendor: number;
  readonly product: number;
  readonly capabilities: readonly Capability[];
  readonly sizeMm: { readonly width: number; readonly height: number } | null;
  /** How many touches a touchscreen tracks. Zero if it does not say, or is no touchscreen. */
  readonly touchCount: number;
  readonly switches: readonly SwitchName[];
  readonly pad: PadInfo | null;
  /** For making sense of the raw values that an InputReport gets. */
  readonly absoluteAxes: readonly AbsoluteAxis[];
  /** Exactly the settings that this device supports, each with its default. */
  readonly defaults: Readonly<DeviceSettings>;
  /** For a setting that selects a method, the ones this device offers. */
  readonly choices: Readonly<Partial<Record<SettingName, readonly string[]>>>;
}
