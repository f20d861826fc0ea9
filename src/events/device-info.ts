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
  /** How many buttons the pad has. Events number them from zero. */
  readonly buttons: number;
  /** How many touch rings the pad has. */
  readonly rings: number;
  /** How many touch strips the pad has. */
  readonly strips: number;
  /** How many dials the pad has. It is zero before libinput 1.26. */
  readonly dials: number;
  /**
   * The groups of controls that change mode together. An event's `modeGroup` is an index into this
   * list.
   */
  readonly modeGroups: readonly PadModeGroup[];
}

/** The controls of a pad that change mode together, each listed by its number. */
export interface PadModeGroup {
  /** How many modes the group has. */
  readonly modes: number;
  /** The numbers of the buttons that belong to the group. */
  readonly buttons: readonly number[];
  /** The numbers of the rings that belong to the group. */
  readonly rings: readonly number[];
  /** The numbers of the strips that belong to the group. */
  readonly strips: readonly number[];
  /** The numbers of the dials that belong to the group. */
  readonly dials: readonly number[];
}

/** The range of one of the kernel's ABS_* axes. */
export interface AbsoluteAxis {
  /** The kernel's code for the axis, such as 0 for ABS_X. */
  readonly code: number;
  /** The lowest value that the device declares for the axis, in its own units. */
  readonly minimum: number;
  /** The highest value that the device declares for the axis, in its own units. */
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
  /** What the device can do, which decides the kinds of event that it sends. */
  readonly capabilities: readonly Capability[];
  /** The size of the touch or tablet surface in millimetres, or null if it is unknown. */
  readonly sizeMm: {
    /** The surface's width in millimetres. */
    readonly width: number;
    /** The surface's height in millimetres. */
    readonly height: number;
  } | null;
  /** How many touches a touchscreen tracks. It is zero if unknown, and for other devices. */
  readonly touchCount: number;
  /** The switches that the device has. The list is empty for most devices. */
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
