import type { DeviceSettings, SettingName } from "./device-settings.js";

/** Something that a device can do. One device often has several capabilities. */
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

/** A switch that libinput reports. "keypad-slide" needs libinput 1.31. */
export type SwitchName = "lid" | "tablet-mode" | "keypad-slide";

/** How many controls of each kind a tablet pad has, and how they are grouped. */
export interface PadInfo {
  readonly buttons: number;
  readonly rings: number;
  readonly strips: number;
  readonly dials: number;
  readonly modeGroups: readonly PadModeGroup[];
}

/** The controls of a pad that change mode together, each listed by its number. */
export interface PadModeGroup {
  /** How many modes the group has. */
  readonly modes: number;
  readonly buttons: readonly number[];
  readonly rings: readonly number[];
  readonly strips: readonly number[];
  readonly dials: readonly number[];
}

/** The range of one of the kernel's ABS_* axes. */
export interface AbsoluteAxis {
  /** The kernel's code for the axis, such as 0 for ABS_X. */
  readonly code: number;
  readonly minimum: number;
  readonly maximum: number;
  /** Units per millimetre or radian. If the device does not say, it is zero or libinput's guess. */
  readonly resolution: number;
}

/** The description of a device, which does not change while the device is present. */
export interface DeviceInfo {
  /** The `device` field of the device's events. A device that comes back gets a new id. */
  readonly id: number;
  /** An opaque string that is the same each time this device is plugged into this port. */
  readonly stableId: string;
  /** The name that the device gives itself. It is untrusted, so escape it before showing it. */
  readonly name: string;
  /** The device node, such as "/dev/input/event3", or null if there is none. */
  readonly node: string | null;
  /** The physical seat from udev's ID_SEAT, such as "seat0". */
  readonly seat: string;
  /** The logical seat from udev's WL_SEAT, such as "default". */
  readonly logicalSeat: string;
  /** The parts of one physical device, such as a tablet's pen and pad, share a group. */
  readonly group: number;
  /** The kernel's BUS_* number, such as 3 for USB. */
  readonly bus: number;
  /** The vendor ID on that bus. */
  readonly vendor: number;
  /** The product ID on that bus. */
  readonly product: number;
  readonly capabilities: readonly Capability[];
  /** The size of the touch or tablet surface in millimetres, or null if it is unknown. */
  readonly sizeMm: { readonly width: number; readonly height: number } | null;
  /** How many touches a touchscreen tracks. It is zero if unknown, and for other devices. */
  readonly touchCount: number;
  readonly switches: readonly SwitchName[];
  /** The controls of a tablet pad, or null for any other device. */
  readonly pad: PadInfo | null;
  /** The kernel's axes, which give the scale of the raw values in an {@link InputReport}. */
  readonly absoluteAxes: readonly AbsoluteAxis[];
  /** The default value of every setting that the device supports, and of no other. */
  readonly defaults: Readonly<DeviceSettings>;
  /** The values that the device offers for each setting that selects a method. */
  readonly choices: Readonly<Partial<Record<SettingName, readonly string[]>>>;
}
