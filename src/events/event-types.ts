// The default events. They follow libinput's event types, and docs/events.md describes them.
import type { DeviceInfo, SwitchName } from "./device-info.js";

/** The fields that every event has. */
export interface EventHead<Type extends string> {
  /** The kind of event, which decides its other fields. */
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
  /** True for a press, and false for a release. */
  readonly pressed: boolean;
}

/** The fields of a key or button that several devices of a seat can hold. */
export interface SeatPressFields extends PressFields {
  /** How many devices of the seat hold this code after the event. */
  readonly seatCount: number;
}

/** The fields of relative motion. Positive is right or down. */
export interface DeltaFields {
  /** The horizontal motion after acceleration, normalised by libinput to a 1000 dpi mouse. */
  readonly dx: number;
  /** The vertical motion after acceleration, normalised by libinput to a 1000 dpi mouse. */
  readonly dy: number;
  /** The horizontal motion before acceleration, in the device's own resolution. */
  readonly dxUnaccelerated: number;
  /** The vertical motion before acceleration, in the device's own resolution. */
  readonly dyUnaccelerated: number;
}

/** The fields of an absolute position. */
export interface PositionFields {
  /** The horizontal position, from 0 at the left to 1 unless the sink maps it. */
  readonly x: number;
  /** The vertical position, from 0 at the top to 1 unless the sink maps it. */
  readonly y: number;
  /** The distance from the device's left edge, in millimetres. */
  readonly xMm: number;
  /** The distance from the device's top edge, in millimetres. */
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
  /** The kind of tool. The two ends of a pen with an eraser are separate tools. */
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
  /** The horizontal motion since the last event, in the units of pointer motion. */
  readonly dx: number;
  /** The vertical motion since the last event, in the units of pointer motion. */
  readonly dy: number;
  /** The pressure on the tip, from 0 to 1. */
  readonly pressure: number;
  /** The height above the tablet, from 0 to 1. */
  readonly distance: number;
  /** The tilt to the right, in degrees from upright. */
  readonly tiltX: number;
  /** The tilt towards the tablet's bottom edge, in degrees from upright. */
  readonly tiltY: number;
  /** The rotation around the tool's own axis, in degrees clockwise. */
  readonly rotation: number;
  /** The position of an airbrush's slider, from -1 to 1. */
  readonly slider: number;
  /** The length of the contact ellipse's major axis, in millimetres. */
  readonly sizeMajor: number;
  /** The length of the contact ellipse's minor axis, in millimetres. */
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
  /** The tool that caused the event. */
  readonly tool: TabletTool;
  /** The state of all of the tool's axes after the event. */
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
  /** What moved the ring or strip. */
  readonly source: PadSource;
}

/** The fields of a touchpad's swipe, pinch and hold events. */
export interface GestureFields {
  /** How many fingers make the gesture. The number is the same from its begin to its end. */
  readonly fingers: number;
}

/** Maps each event's `type` to its own fields. Later releases may add kinds and fields. */
export interface EventFields {
  /** A device has been added. This comes before any of its input. */
  "device-added": {
    /** The description of the new device. */
    readonly info: DeviceInfo;
  };
  /** A device has been removed, after everything that it held was released. */
  "device-removed": {
    /** The description that the device had. */
    readonly info: DeviceInfo;
  };
  /** A key has been pressed or released. Key repeat is not reported. */
  key: SeatPressFields;
  /** A mouse, touchpad or pointing stick has moved the pointer by some distance. */
  "pointer-motion": DeltaFields;
  /** A pointer that reports positions, as in a virtual machine, has moved. */
  "pointer-motion-absolute": PositionFields;
  /** A pointer's button has been pressed or released, also by a tap on a touchpad. */
  "pointer-button": SeatPressFields;
  /** A wheel has turned, or fingers or a held button have scrolled. */
  scroll: {
    /** What caused the scroll, which decides its units and whether it ends with a stop. */
    readonly source: ScrollSource;
    /** The vertical scrolling, or null if the event does not concern that axis. */
    readonly vertical: ScrollAxis | null;
    /** The horizontal scrolling, or null if the event does not concern that axis. */
    readonly horizontal: ScrollAxis | null;
  };
  /** A finger has landed on a touchscreen. */
  "touch-down": SlotFields & PositionFields;
  /** A finger has moved on a touchscreen. */
  "touch-motion": SlotFields & PositionFields;
  /** A finger has lifted, and its slot is free for another touch. */
  "touch-up": SlotFields;
  /** A touch has ended and must not be acted on, as when it turns out to be a palm. */
  "touch-cancel": SlotFields;
  /** The touch events since the last frame happened together. It has no fields of its own. */
  "touch-frame": unknown;
  /** Several fingers have begun to move in one direction on a touchpad. */
  "swipe-begin": GestureFields;
  /** The centre of a swipe's fingers has moved. */
  "swipe-update": GestureFields & DeltaFields;
  /** A swipe has ended. */
  "swipe-end": GestureFields & {
    /** True if the swipe was interrupted, so that its effect should be undone. */
    readonly cancelled: boolean;
  };
  /** Fingers on a touchpad have begun to move together, apart or around each other. */
  "pinch-begin": GestureFields;
  /** The centre, spread or angle of a pinch's fingers has changed. */
  "pinch-update": GestureFields &
    DeltaFields & {
      /** The distance between the fingers, as a multiple of that at the start of the pinch. */
      readonly scale: number;
      /** The rotation since the last update, in degrees clockwise. */
      readonly angleDelta: number;
    };
  /** A pinch has ended. */
  "pinch-end": GestureFields & {
    /** True if the pinch was interrupted, so that its effect should be undone. */
    readonly cancelled: boolean;
  };
  /** Fingers have come to rest on a touchpad. */
  "hold-begin": GestureFields;
  /** A hold has ended. */
  "hold-end": GestureFields & {
    /** True if the hold was interrupted, as when the fingers began to move. */
    readonly cancelled: boolean;
  };
  /** A tool has entered or left a tablet's range. */
  "tablet-proximity": ToolFields & {
    /** True if the tool has entered the range, and false if it has left. */
    readonly inProximity: boolean;
  };
  /** A tool's position, pressure or another axis has changed. */
  "tablet-axis": ToolFields;
  /** A tool's tip has touched or left the tablet. */
  "tablet-tip": ToolFields & {
    /** True if the tip now touches the tablet. */
    readonly down: boolean;
  };
  /** A button on a tool has been pressed or released. */
  "tablet-button": SeatPressFields & {
    /** The tool that has the button. */
    readonly tool: TabletTool;
  };
  /** A numbered button on a tablet pad has been pressed or released. */
  "pad-button": PadControlFields & {
    /** True for a press, and false for a release. */
    readonly pressed: boolean;
    /** Whether the button is one that changes its group's mode. */
    readonly togglesMode: boolean;
  };
  /** A finger has moved on a pad's ring, or has lifted from it. */
  "pad-ring": PadPositionFields;
  /** A finger has moved on a pad's strip, or has lifted from it. */
  "pad-strip": PadPositionFields;
  /** A pad's dial has turned. It needs libinput 1.26. */
  "pad-dial": PadControlFields & {
    /** How far the dial has turned, where 120 is one notch. */
    readonly v120: number;
  };
  /** A pad's key that has a kernel code, rather than a number, has been pressed or released. */
  "pad-key": PressFields;
  /** A switch, such as the lid's, has turned on or off. */
  switch: {
    /** Which switch has changed. */
    readonly switch: SwitchName;
    /** Whether the switch is now on. The lid switch is on when the lid is closed. */
    readonly on: boolean;
  };
}

/** The `type` of an event from a platform. */
export type EventType = keyof EventFields;

/** An event as the default builder makes it. `InputEvent<"key">` narrows it to one kind. */
export type InputEvent<Type extends EventType = EventType> = {
  [T in Type]: EventHead<T> & EventFields[T];
}[Type];
