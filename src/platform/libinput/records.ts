// The records that native/libinput writes: length, kind, slot, time, then the fields of the kind.

/** Positive kinds are libinput's event types. */
export const Kind = {
  LOG: -1,
  KERNEL_EVENT: -2,
  INHERITED_KEY_DOWN: -3,
  INHERITED_KEY_UP: -4,
  EVENTS_LOST: -5,
  INTERRUPTED: -6,
  MOTION_MERGED: -7,
  DEVICE_ADDED: 1,
  DEVICE_REMOVED: 2,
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

/** A position in a buffer of records. Reading a field moves on to the next. */
export class RecordReader {
  at = 0;

  constructor(readonly values: Float64Array) {}

  number(): number {
    return this.values[this.at++] as number;
  }

  /** As a small integer, which unlike a double needs no allocation to be stored. */
  integer(): number {
    return (this.values[this.at++] as number) | 0;
  }

  flag(): boolean {
    return this.values[this.at++] !== 0;
  }
}
