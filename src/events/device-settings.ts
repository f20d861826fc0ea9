/** The top two rows of a 3×3 matrix: x' = m[0]x + m[1]y + m[2], and y' = m[3]x + m[4]y + m[5]. */
export type Matrix = readonly [number, number, number, number, number, number];

/** Output speeds at the input speeds 0, `step`, 2 × `step` and so on, in units per millisecond. */
export interface AccelCurve {
  readonly step: number;
  readonly points: readonly number[];
}

/** Which buttons one, two and three fingers press: left, right, middle or left, middle, right. */
type ButtonMap = "lrm" | "lmr";

export interface PointerSettings {
  /** From -1 to 1. */
  accelSpeed?: number;
  accelProfile?: "adaptive" | "flat" | "custom";
  /** Setting this selects the "custom" profile. libinput 1.23. */
  accelCurves?: { fallback?: AccelCurve; motion?: AccelCurve; scroll?: AccelCurve };
  leftHanded?: boolean;
  naturalScroll?: boolean;
  /** Left and right together make a middle click. */
  middleEmulation?: boolean;
  scrollMethod?: "none" | "two-finger" | "edge" | "button";
  /** The button's code, for the "button" method. Zero is none. */
  scrollButton?: number;
  scrollButtonLock?: boolean;
  /** Whole degrees clockwise, below 360. */
  rotation?: number;
}

export interface TouchpadSettings {
  tap?: boolean;
  tapButtonMap?: ButtonMap;
  tapDrag?: boolean;
  /** "sticky" needs libinput 1.27. */
  tapDragLock?: "off" | "timeout" | "sticky";
  /** libinput 1.28. */
  multiFingerDrag?: "off" | "three-finger" | "four-finger";
  clickMethod?: "none" | "button-areas" | "clickfinger";
  /** libinput 1.26. */
  clickfingerButtonMap?: ButtonMap;
  disableWhileTyping?: boolean;
  /** Milliseconds. libinput 1.31. */
  disableWhileTypingTimeout?: number;
  disableWhileTrackpointing?: boolean;
  /** Milliseconds. libinput 1.31. */
  disableWhileTrackpointingTimeout?: number;
}

/** These serve every device that reports absolute positions, tablets too. */
export interface TouchscreenSettings {
  /** Applied to positions that run from 0 to 1. */
  calibration?: Matrix;
  /** The name to ask the sink's `outputInfo` for, or null for its `boundingRectangle`. */
  output?: string | null;
}

export interface TabletSettings {
  /** The part of the tablet in use, from 0 to 1 each way. libinput 1.27. */
  area?: { x1: number; y1: number; x2: number; y2: number };
  /** For every tool used on this tablet. libinput 1.26. */
  pressureRange?: { minimum: number; maximum: number };
  /** Whether a pen's eraser button switches tools or presses `eraserButton`. libinput 1.29. */
  eraserButtonMode?: "default" | "button";
  /** A button's code. libinput 1.29. */
  eraserButton?: number;
}

export interface DeviceSettings
  extends PointerSettings, TouchpadSettings, TouchscreenSettings, TabletSettings {
  sendEvents?: "enabled" | "disabled" | "disabled-on-external-mouse";
}

export type SettingName = keyof DeviceSettings;

/** Every name that was given is in exactly one of the three. */
export interface SettingsResult {
  readonly applied: SettingName[];
  readonly unsupported: SettingProblem[];
  readonly invalid: SettingProblem[];
}

export interface SettingProblem {
  readonly name: string;
  readonly reason: string;
}
