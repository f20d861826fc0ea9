import type { Matrix } from "./device-settings.js";

export interface Rectangle {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export interface OutputInfo {
  readonly width: number;
  readonly height: number;
  /** From the output's own pixels to the sink's coordinates. */
  readonly toScene: Matrix;
}

/** Receives the events of every device, in the order they happened. */
export interface InputSink<E> {
  handleEvent(event: E): void;
  /** The area that absolute devices cover. Asked for each event, so it may change. */
  boundingRectangle?(): Rectangle;
  /** For a device with the `output` setting. Undefined falls back to the bounding rectangle. */
  outputInfo?(output: string): OutputInfo | undefined;
  /**
   * The modifiers that were already down when a keyboard attached. Their releases follow as events.
   * A sink without this method gets them as presses. Other keys that were down are never told:
   * they may have been typed for someone else.
   */
  keyState?(device: number, codes: readonly number[]): void;
  /**
   * The buttons that were already down when a pointer attached. Their releases follow as events.
   * A sink without this method hears of neither, since a press would be a click nobody made.
   */
  pointerState?(device: number, codes: readonly number[]): void;
  /** For a keyboard whose keymap and modifiers are another compositor's. Each call gives what has changed. */
  keyboardState?(device: number, state: KeyboardState): void;
}

export interface KeyboardState {
  /** In xkbcommon's text format. */
  readonly keymap?: string;
  /** xkbcommon's masks, and the layout's index. */
  readonly modifiers?: Readonly<Record<"depressed" | "latched" | "locked" | "layout", number>>;
  /** Milliseconds before the first repeat, and repeats a second. */
  readonly repeat?: { readonly delay: number; readonly rate: number };
}

/** Traces what devices send, before any processing. Without one, tracing costs nothing. */
export interface InputReport {
  /** Unless this is true, ordinary keys have the code -1 and scan codes the value -1. */
  readonly showKeycodes?: boolean;
  kernelEvent(device: number, time: number, type: number, code: number, value: number): void;
}
