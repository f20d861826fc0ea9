// Reads the records that the addon writes. native/libinput/record.h defines their layout, and every
// offset here is derived from the names that the addon exports. Importing this loads the addon.
import { TABLET_AXES, type TabletAxisName } from "../../events/index.js";
import { TsinputError } from "../../system/index.js";
import { inputAddon } from "./addon.js";

type Words<Text> = Text extends `${infer First} ${infer Rest}` ? First | Words<Rest> : Text;

const membersOf = (list: string): string[] => inputAddon().recordLayout[list]?.split(", ") ?? [];

/** Numbers the `names` as one of record.h's lists does, and throws if the list lacks one. */
function indexesIn<Names extends string>(
  list: string,
  names: Names,
  first = 0,
): Readonly<Record<Words<Names>, number>> {
  const entries = names.split(" ").map((name) => {
    if (membersOf(list).includes(name)) return [name, first + membersOf(list).indexOf(name)];
    throw new TsinputError(
      "ADDON_UNAVAILABLE",
      `The input addon lacks ${list}.${name}. Rebuild it.`,
    );
  });
  return Object.fromEntries(entries) as Record<Words<Names>, number>;
}

const PAYLOAD_START = membersOf("Header").length;
const payload: typeof indexesIn = (list, names) => indexesIn(list, names, PAYLOAD_START);

export const HEADER = indexesIn("Header", "length kind device time");
export const KERNEL_EVENT = payload("KernelEvent", "type code value");
export const PRESS = payload("Press", "code pressed");
export const MOTION = payload("Motion", "dx dy dxUnaccelerated dyUnaccelerated");
export const POSITION = payload("Position", "x y xMm yMm");
export const SCROLL = payload(
  "Scroll",
  "hasVertical vertical verticalV120 hasHorizontal horizontal horizontalV120",
);
export const TOUCH = payload("Touch", "slot seatSlot x y xMm yMm");
export const GESTURE = payload(
  "Gesture",
  "fingers cancelled dx dy dxUnaccelerated dyUnaccelerated scale angleDelta",
);
export const TOOL = payload(
  "Tool",
  "tool inProximity down changed x y xMm yMm dx dy pressure distance tiltX tiltY rotation slider sizeMajor sizeMinor wheel wheelClicks",
);
export const TOOL_BUTTON = payload("ToolButton", "tool code pressed seatCount");
export const PAD = payload(
  "PadControl",
  "number modeGroup mode pressed togglesMode value byFinger",
);
export const SWITCH = payload("Switch", "number on");

const AXIS_BITS = TABLET_AXES.map((name) => 1 << (TOOL[name] - PAYLOAD_START));

/** These kinds of record are not input. Their numbers lie below every `Kind`. */
export const Notice = indexesIn(
  "Notice",
  "log deviceAdded deviceRemoved kernelEvent inheritedKeyDown inheritedKeyUp eventsLost interrupted motionMerged reopened",
);

/** These are the values of `enum libinput_event_type` for input events. */
export const Kind = {
  KEY: 300,
  POINTER_MOTION: 400,
  POINTER_MOTION_ABSOLUTE: 401,
  POINTER_BUTTON: 402,
  SCROLL_WHEEL: 404,
  SCROLL_FINGER: 405,
  SCROLL_CONTINUOUS: 406,
  TOUCH_DOWN: 500,
  TOUCH_UP: 501,
  TOUCH_MOTION: 502,
  TOUCH_CANCEL: 503,
  TOUCH_FRAME: 504,
  TABLET_AXIS: 600,
  TABLET_PROXIMITY: 601,
  TABLET_TIP: 602,
  TABLET_BUTTON: 603,
  PAD_BUTTON: 700,
  PAD_RING: 701,
  PAD_STRIP: 702,
  PAD_KEY: 703,
  PAD_DIAL: 704,
  SWIPE_BEGIN: 800,
  SWIPE_UPDATE: 801,
  SWIPE_END: 802,
  PINCH_BEGIN: 803,
  PINCH_UPDATE: 804,
  PINCH_END: 805,
  HOLD_BEGIN: 806,
  HOLD_END: 807,
  SWITCH: 900,
} as const;

/** Reads the fields of the record at `start` in a batch, by the offsets above. */
export class RecordReader {
  start = 0;

  constructor(readonly values: Float64Array) {}

  number(field: number): number {
    return this.values[this.start + field] as number;
  }

  /** Reads a field as a small integer, which unlike a double needs no allocation to be stored. */
  integer(field: number): number {
    return this.number(field) | 0;
  }

  flag(field: number): boolean {
    return this.number(field) !== 0;
  }

  /** Returns the axes that a tablet tool's record marks as changed. */
  changedAxes(): TabletAxisName[] {
    const mask = this.integer(TOOL.changed);
    return TABLET_AXES.filter((_, index) => mask & (AXIS_BITS[index] as number));
  }
}
