import type { Matrix } from "./device-settings.js";

/** A rectangle in the sink's coordinates, given by its top left corner and its size. */
export interface Rectangle {
  /** The position of the left edge. */
  readonly x: number;
  /** The position of the top edge. */
  readonly y: number;
  /** The distance from the left edge to the right one. */
  readonly width: number;
  /** The distance from the top edge to the bottom one. */
  readonly height: number;
}

/** The size in pixels and the place of an output that a touchscreen or tablet is mapped to. */
export interface OutputInfo {
  /** The output's width in its own pixels, before `toScene` is applied. */
  readonly width: number;
  /** The output's height in its own pixels, before `toScene` is applied. */
  readonly height: number;
  /** The matrix that maps the output's own pixels to the sink's coordinates. */
  readonly toScene: Matrix;
}

/** Receives the events of every device in the order they happened, as Mir's InputSink does. */
export interface InputSink<E> {
  /** Receives one event, which the sink may keep. What this throws goes to `onError`. */
  handleEvent(event: E): void;
  /**
   * Returns the area that absolute devices cover. It is called for each event, so it may change.
   */
  boundingRectangle?(): Rectangle;
  /** Returns the output that a device's `output` setting names, or undefined for the whole area. */
  outputInfo?(output: string): OutputInfo | undefined;
  /**
   * Receives the modifiers that were already down when a keyboard was added. Their releases follow
   * as events. A sink without this method gets them as presses. Other keys that were down are never
   * reported, because they may have been typed for another session.
   */
  keyState?(device: number, codes: readonly number[]): void;
  /**
   * Receives the buttons that were already down when a pointer was added. Their releases follow as
   * events. A sink without this method gets neither, because a press would be a false click.
   */
  pointerState?(device: number, codes: readonly number[]): void;
  /** Receives each change in the state of a keyboard that belongs to another compositor. */
  keyboardState?(device: number, state: KeyboardState): void;
}

/** What another compositor has said of its keyboard. Only the parts that changed are present. */
export interface KeyboardState {
  /** The XKB keymap, in the text format of `wl_keyboard.keymap`. */
  readonly keymap?: string;
  /** The XKB modifier masks and the layout's index, as in `wl_keyboard.modifiers`. */
  readonly modifiers?: Readonly<Record<"depressed" | "latched" | "locked" | "layout", number>>;
  /** The key repeat, as in `wl_keyboard.repeat_info`. */
  readonly repeat?: {
    /** The milliseconds before a held key first repeats. */
    readonly delay: number;
    /** The repeats per second, or 0 for none. */
    readonly rate: number;
  };
  /**
   * A virtual keyboard sends true with each `keymap`. Its locks then apply only to its own keys,
   * and leave those of the other keyboards alone.
   */
  readonly ownLocks?: boolean;
}

/** Traces the evdev events that devices send, before libinput processes them. */
export interface InputReport {
  /** Unless this is true, ordinary keys have the code -1 and scan codes the value -1. */
  readonly showKeycodes?: boolean;
  /** Receives the fields of one `struct input_event`, with `time` in microseconds. */
  kernelEvent(device: number, time: number, type: number, code: number, value: number): void;
}
