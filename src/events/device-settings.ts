// The settings of a device, which mirror the libinput_device_config_* functions.

/** The top two rows of a 3×3 matrix: x' = m[0]x + m[1]y + m[2], and y' = m[3]x + m[4]y + m[5]. */
export type Matrix = readonly [number, number, number, number, number, number];

/** A custom acceleration curve, with speeds in device units per millisecond. */
export interface AccelCurve {
  /** The distance between two points on the axis of input speed. */
  readonly step: number;
  /** The output speeds at the input speeds 0, `step`, 2 × `step` and so on. */
  readonly points: readonly number[];
}

/** Which buttons one, two and three fingers press: left, right, middle or left, middle, right. */
export type ButtonMap = "lrm" | "lmr";

/** The settings of mice, trackballs and pointing sticks. Touchpads have most of them too. */
export interface PointerSettings {
  /** The pointer's speed, from -1 (slowest) to 1 (fastest). */
  accelSpeed?: number;
  /** How speed depends on the device's motion. "custom" needs libinput 1.23. */
  accelProfile?: "adaptive" | "flat" | "custom";
  /** The curves of the "custom" profile, which setting them selects. They need libinput 1.23. */
  accelCurves?: {
    /** The curve for any kind of movement that has no curve of its own. */
    fallback?: AccelCurve;
    /** The curve for pointer motion. */
    motion?: AccelCurve;
    /** The curve for scrolling. */
    scroll?: AccelCurve;
  };
  /** Swaps the left and right buttons, or turns a tablet round. */
  leftHanded?: boolean;
  /** Inverts scrolling, so that the content follows the fingers. */
  naturalScroll?: boolean;
  /** Makes a middle click out of pressing left and right together. */
  middleEmulation?: boolean;
  /** How motion is turned into scrolling. */
  scrollMethod?: "none" | "two-finger" | "edge" | "button";
  /** The code of the button to hold for the "button" scroll method, or zero for none. */
  scrollButton?: number;
  /** Makes a click of the scroll button toggle scrolling, so that it need not be held. */
  scrollButtonLock?: boolean;
  /** The device's rotation in whole degrees clockwise, below 360. */
  rotation?: number;
}

/** The settings that only touchpads have. */
export interface TouchpadSettings {
  /** Makes a tap count as a click. */
  tap?: boolean;
  /** The buttons that taps with one, two and three fingers press. */
  tapButtonMap?: ButtonMap;
  /** Makes a tap followed by a held finger start a drag. */
  tapDrag?: boolean;
  /** Keeps a drag going after the finger lifts. "sticky" needs libinput 1.27. */
  tapDragLock?: "off" | "timeout" | "sticky";
  /** Makes three or four fingers drag. It needs libinput 1.28. */
  multiFingerDrag?: "off" | "three-finger" | "four-finger";
  /** Whether the position or the number of the fingers chooses a clickpad's button. */
  clickMethod?: "none" | "button-areas" | "clickfinger";
  /** The buttons that clicks with one, two and three fingers press. It needs libinput 1.26. */
  clickfingerButtonMap?: ButtonMap;
  /** Ignores the touchpad while keys are being typed. */
  disableWhileTyping?: boolean;
  /** How many milliseconds after a key the touchpad stays ignored. It needs libinput 1.31. */
  disableWhileTypingTimeout?: number;
  /** Ignores the touchpad while the pointing stick is in use. It needs libinput 1.21. */
  disableWhileTrackpointing?: boolean;
  /** How many milliseconds after the stick the touchpad stays ignored. It needs libinput 1.31. */
  disableWhileTrackpointingTimeout?: number;
}

/** The settings of every device that reports absolute positions, including tablets. */
export interface TouchscreenSettings {
  /** A matrix that is applied to positions, while they still run from 0 to 1. */
  calibration?: Matrix;
  /** The name to pass to the sink's `outputInfo`, or null to use its `boundingRectangle`. */
  output?: string | null;
}

/** The settings that only tablets have. */
export interface TabletSettings {
  /** The part of the tablet that is used, from 0 to 1 on each axis. It needs libinput 1.27. */
  area?: {
    /** The area's left edge, as a fraction of the tablet's width. */
    x1: number;
    /** The area's top edge, as a fraction of the tablet's height. */
    y1: number;
    /** The area's right edge, as a fraction of the tablet's width. */
    x2: number;
    /** The area's bottom edge, as a fraction of the tablet's height. */
    y2: number;
  };
  /** The part of each tool's pressure range that is used, from 0 to 1. It needs libinput 1.26. */
  pressureRange?: {
    /** The fraction of the tool's full pressure that is reported as 0. */
    minimum: number;
    /** The fraction of the tool's full pressure that is reported as 1. */
    maximum: number;
  };
  /** Whether the eraser button switches tools or presses `eraserButton`. It needs libinput 1.29. */
  eraserButtonMode?: "default" | "button";
  /** The code of the button that a pen's eraser button presses. It needs libinput 1.29. */
  eraserButton?: number;
}

/** Every setting that any device can have. `DeviceInfo.defaults` lists those that one has. */
export interface DeviceSettings
  extends PointerSettings, TouchpadSettings, TouchscreenSettings, TabletSettings {
  /** Whether the device sends events: always, never, or only while no external mouse is present. */
  sendEvents?: "enabled" | "disabled" | "disabled-on-external-mouse";
}

/** The name of one of the {@link DeviceSettings}. */
export type SettingName = keyof DeviceSettings;

/** The outcome of applying settings. Every name that was given is in exactly one of the lists. */
export interface SettingsResult {
  /** The settings that are now in effect. */
  readonly applied: SettingName[];
  /** The settings that the device, the platform or the installed libinput lacks. */
  readonly unsupported: SettingProblem[];
  /** The settings whose name is unknown or whose value is wrong. */
  readonly invalid: SettingProblem[];
}

/** A setting that was not applied, and the reason. */
export interface SettingProblem {
  /** The setting's name as the caller gave it, which may be unknown. */
  readonly name: string;
  /** Why the setting was not applied, as a phrase for the user. */
  readonly reason: string;
}
