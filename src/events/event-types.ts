import type { DeviceInfo, SwitchName } from "./device-info.js";

export interface EventHead<Type extends string> {
  readonly type: Type;
  /** Microseconds of the monotonic clock, or of a replay's virtual one. */
  readonly time: number;
  /** The `id` in the device's info. */
  readonly device: number;
}

interface Press {
  /** The kernel's code, such as 30 for KEY_A or 272 for BTN_LEFT. */
  readonly code: number;
  readonly pressed: boolean;
}

interface SeatPress extends Press {
  /** How many devices of the seat hold this code after the event. */
  readonly seatCount: number;
}

interface Delta {
  readonly dx: number;
  readonly dy: number;
  readonly dxUnaccelerated: number;
  readonly dyUnaccelerated: number;
}

interface Position {
  /** In the sink's coordinates, which run from 0 to 1 unless it gives a rectangle or an output. */
  readonly x: number;
  readonly y: number;
  /** Millimetres from the device's top left corner. */
  readonly xMm: number;
  readonly yMm: number;
}

interface Slot {
  /** Unique among the device's current touches. -1 on a device that has only one. */
  readonly slot: number;
  /** Unique among the seat's current touches. */
  readonly seatSlot: number;
}

export type ScrollSource = "wheel" | "finger" | "continuous";

export interface ScrollAxis {
  /** Degrees for a wheel, otherwise the units of pointer motion. Positive is down or right. */
  readonly value: number;
  /** 120 for each notch of a wheel. Zero for other sources. */
  readonly v120: number;
  /** The scroll has ended on this axis, so kinetic scrolling may start. Never true for a wheel. */
  readonly stop: boolean;
}

export interface TabletTool {
  readonly type:
    "pen" | "eraser" | "brush" | "pencil" | "airbrush" | "mouse" | "lens" | "totem" | "unknown";
  /** Zero if the tool has none. */
  readonly serial: number;
  /** The maker's number for this model of tool, or zero. */
  readonly toolId: number;
  /** Null before libinput 1.31, and for a tool that libwacom does not know. */
  readonly name: string | null;
  readonly features: readonly (
    "distance" | "pressure" | "tilt" | "rotation" | "slider" | "wheel" | "size"
  )[];
  readonly buttons: readonly number[];
}

export type TabletAxisName =
  | "x"
  | "y"
  | "pressure"
  | "distance"
  | "tiltX"
  | "tiltY"
  | "rotation"
  | "slider"
  | "wheel"
  | "sizeMajor"
  | "sizeMinor";

/** Always complete. An axis that the tool lacks is zero. */
export interface TabletAxes extends Position {
  readonly dx: number;
  readonly dy: number;
  /** From 0 to 1. */
  readonly pressure: number;
  /** From 0 to 1. */
  readonly distance: number;
  /** Degrees from upright. */
  readonly tiltX: number;
  readonly tiltY: number;
  /** Degrees clockwise. */
  readonly rotation: number;
  /** From -1 to 1. */
  readonly slider: number;
  /** Millimetres. */
  readonly sizeMajor: number;
  readonly sizeMinor: number;
  /** Degrees turned since the last event. */
  readonly wheel: number;
  readonly wheelClicks: number;
  readonly changed: readonly TabletAxisName[];
}

interface ToolState {
  readonly tool: TabletTool;
  readonly axes: TabletAxes;
}

interface PadControl {
  /** Counted from zero among the pad's controls of this kind. */
  readonly number: number;
  readonly modeGroup: number;
  readonly mode: number;
}

export type PadSource = "finger" | "unknown";

interface PadPosition extends PadControl {
  /** Degrees clockwise on a ring, 0 to 1 on a strip. -1 when the finger lifts. */
  readonly position: number;
  readonly source: PadSource;
}

interface Gesture {
  readonly fingers: number;
}

/** Each kind of event by its `type`. Later releases may add kinds and fields. */
export interface EventFields {
  "device-added": { readonly info: DeviceInfo };
  "device-removed": { readonly info: DeviceInfo };
  key: SeatPress;
  "pointer-motion": Delta;
  "pointer-motion-absolute": Position;
  "pointer-button": SeatPress;
  scroll: {
    readonly source: ScrollSource;
    /** Null for an axis that this event does not concern. */
    readonly vertical: ScrollAxis | null;
    readonly horizontal: ScrollAxis | null;
  };
  "touch-down": Slot & Position;
  "touch-motion": Slot & Position;
  "touch-up": Slot;
  "touch-cancel": Slot;
  "touch-frame": unknown;
  "swipe-begin": Gesture;
  "swipe-update": Gesture & Delta;
  "swipe-end": Gesture & { readonly cancelled: boolean };
  "pinch-begin": Gesture;
  "pinch-update": Gesture &
    Delta & {
      /** Relative to the start of the pinch. */
      readonly scale: number;
      /** Degrees clockwise since the last update. */
      readonly angleDelta: number;
    };
  "pinch-end": Gesture & { readonly cancelled: boolean };
  "hold-begin": Gesture;
  "hold-end": Gesture & { readonly cancelled: boolean };
  "tablet-proximity": ToolState & { readonly inProximity: boolean };
  "tablet-axis": ToolState;
  "tablet-tip": ToolState & { readonly down: boolean };
  "tablet-button": SeatPress & { readonly tool: TabletTool };
  "pad-button": PadControl & { readonly pressed: boolean; readonly togglesMode: boolean };
  "pad-ring": PadPosition;
  "pad-strip": PadPosition;
  "pad-dial": PadControl & { readonly v120: number };
  "pad-key": Press;
  switch: { readonly switch: SwitchName; readonly on: boolean };
}

export type EventType = keyof EventFields;

/** What the default builder makes. `InputEvent<"key">` is one kind alone. */
export type InputEvent<Type extends EventType = EventType> = {
  [T in Type]: EventHead<T> & EventFields[T];
}[Type];
