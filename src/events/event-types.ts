// The default events. They follow libinput's event types, and docs/events.md describes them.
import type { DeviceInfo, SwitchName } from "./device-info.js";

/** The fields that every event has. */
export interface EventHead<Type extends string> {
  readonly type: Type;
  /** Microseconds of the monotonic clock, or of a replay's virtual clock. */
  readonly time: number;
  /** The `id` in the {@link DeviceInfo} of the device that sent the event. */
  readonly device: number;
}

/** The fields of a key or button event. */
export interface PressFields {
  /** The kernel's code, such as 30 for KEY_A or 272 for BTN_LEFT. */
  readonly code: number;
  readonly pressed: boolean;
}

/** The fields of a key or button that several devices of a seat can hold. */
export interface SeatPressFields extends PressFields {
  /** How many devices of the seat hold this code after the event. */
  readonly seatCount: number;
}

/** The fields of relative motion. Positive is right or down. */
export interface DeltaFields {
  /** The motion after acceleration, normalised by libinput to a 1000 dpi mouse. */
  readonly dx: number;
  readonly dy: number;
  /** The motion before acceleration, in the device's own resolution. */
  readonly dxUnaccelerated: number;
  readonly dyUnaccelerated: number;
}

/** The fields of an absolute position. */
export interface PositionFields {
  /** The position in the sink's coordinates, which run from 0 to 1 unless the sink maps them. */
  readonly x: number;
  readonly y: number;
  /** The position in millimetres from the device's top left corner. */
  readonly xMm: number;
  readonly yMm: number;
}

/** The fields that identify a touch from its down to its up. */
export interface SlotFields {
  /** A number that is unique among the device's current touches, or -1 on a single-touch device. */
  readonly slot: number;
  /** A number that is unique among the seat's current touches. */
  readonly seatSlot: number;
}

/**
 * What caused a scroll. A "finger" or "continuous" scroll ends with a stop, and a wheel's does not.
 */
export type ScrollSource = "wheel" | "finger" | "continuous";

/** One axis of a scroll event. */
export interface ScrollAxis {
  /**
   * The distance, in degrees for a wheel and otherwise as pointer motion. Positive is down or
   * right.
   */
  readonly value: number;
  /** The wheel's rotation, where 120 is one notch. It is zero for other sources. */
  readonly v120: number;
  /** Whether the scroll has ended on this axis, so that kinetic scrolling may start. */
  readonly stop: boolean;
}

/** A pen or another tool that is used on a tablet. */
export interface TabletTool {
  readonly type:
    "pen" | "eraser" | "brush" | "pencil" | "airbrush" | "mouse" | "lens" | "totem" | "unknown";
  /** The tool's serial number, or zero if it has none. */
  readonly serial: number;
  /** The maker's number for this model of tool, or zero. */
  readonly toolId: number;
  /** libwacom's name for the tool. It is null for an unknown tool, and before libinput 1.31. */
  readonly name: string | null;
  /** The optional axes that the tool has. */
  readonly features: readonly (
    "distance" | "pressure" | "tilt" | "rotation" | "slider" | "wheel" | "size"
  )[];
  /** The codes of the tool's buttons. */
  readonly buttons: readonly number[];
}

/** An axis that {@link TabletAxes.changed} can list. */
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

/** The state of every axis of a tool. An axis that the tool lacks is zero. */
export interface TabletAxes extends PositionFields {
  /** The motion since the last event, in the units of pointer motion. */
  readonly dx: number;
  readonly dy: number;
  /** The pressure on the tip, from 0 to 1. */
  readonly pressure: number;
  /** The height above the tablet, from 0 to 1. */
  readonly distance: number;
  /** The tilt along each axis, in degrees from upright. */
  readonly tiltX: number;
  readonly tiltY: number;
  /** The rotation around the tool's own axis, in degrees clockwise. */
  readonly rotation: number;
  /** The position of an airbrush's slider, from -1 to 1. */
  readonly slider: number;
  /** The axes of the contact ellipse, in millimetres. */
  readonly sizeMajor: number;
  readonly sizeMinor: number;
  /** How far the tool's wheel has turned since the last event, in degrees. */
  readonly wheel: number;
  /** How far the tool's wheel has turned since the last event, in notches. */
  readonly wheelClicks: number;
  /** The axes that this event changed. */
  readonly changed: readonly TabletAxisName[];
}

/** The fields of a tablet tool's proximity, axis and tip events. */
export interface ToolFields {
  readonly tool: TabletTool;
  readonly axes: TabletAxes;
}

/** The fields of a tablet pad's button, ring, strip and dial events. */
export interface PadControlFields {
  /** The control's number, counted from zero among the pad's controls of its kind. */
  readonly number: number;
  /** The index of the control's group in {@link PadInfo.modeGroups}. */
  readonly modeGroup: number;
  /** The group's current mode, counted from zero. */
  readonly mode: number;
}

/** What moved a ring or strip. Only a "finger" ends with the position -1. */
export type PadSource = "finger" | "unknown";

/** The fields of a ring or strip event. */
export interface PadPositionFields extends PadControlFields {
  /** Degrees clockwise on a ring, or 0 to 1 on a strip. It is -1 when the finger lifts. */
  readonly position: number;
  readonly source: PadSource;
}

/** The fields of a touchpad's swipe, pinch and hold events. */
export interface GestureFields {
  readonly fingers: number;
}

/** Maps each event's `type` to its own fields. Later releases may add kinds and fields. */
export interface EventFields {
  "device-added": { readonly info: DeviceInfo };
  "device-removed": { readonly info: DeviceInfo };
  key: SeatPressFields;
  "pointer-motion": DeltaFields;
  "pointer-motion-absolute": PositionFields;
  "pointer-button": SeatPressFields;
  scroll: {
    readonly source: ScrollSource;
    /** Each axis is null if this event does not concern it. */
    readonly vertical: ScrollAxis | null;
    readonly horizontal: ScrollAxis | null;
  };
  "touch-down": SlotFields & PositionFields;
  "touch-motion": SlotFields & PositionFields;
  "touch-up": SlotFields;
  "touch-cancel": SlotFields;
  "touch-frame": unknown;
  "swipe-begin": GestureFields;
  "swipe-update": GestureFields & DeltaFields;
  "swipe-end": GestureFields & { readonly cancelled: boolean };
  "pinch-begin": GestureFields;
  "pinch-update": GestureFields &
    DeltaFields & {
      /** The distance between the fingers, as a multiple of that at the start of the pinch. */
      readonly scale: number;
      /** The rotation since the last update, in degrees clockwise. */
      readonly angleDelta: number;
    };
  "pinch-end": GestureFields & { readonly cancelled: boolean };
  "hold-begin": GestureFields;
  "hold-end": GestureFields & { readonly cancelled: boolean };
  "tablet-proximity": ToolFields & { readonly inProximity: boolean };
  "tablet-axis": ToolFields;
  "tablet-tip": ToolFields & { readonly down: boolean };
  "tablet-button": SeatPressFields & { readonly tool: TabletTool };
  "pad-button": PadControlFields & { readonly pressed: boolean; readonly togglesMode: boolean };
  "pad-ring": PadPositionFields;
  "pad-strip": PadPositionFields;
  "pad-dial": PadControlFields & { readonly v120: number };
  "pad-key": PressFields;
  switch: { readonly switch: SwitchName; readonly on: boolean };
}

/** The `type` of an event from a platform. */
export type EventType = keyof EventFields;

/** An event as the default builder makes it. `InputEvent<"key">` narrows it to one kind. */
export type InputEvent<Type extends EventType = EventType> = {
  [T in Type]: EventHead<T> & EventFields[T];
}[Type];
