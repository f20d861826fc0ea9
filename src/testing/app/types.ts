// The public interface of `launch`. docs/testing-applications.md is its manual.
// It names no type of Node or of the compositor, since users of the rig need not have @types/node.
import type { Rectangle } from "../../events/index.js";
import type { KeymapNames, OutputTransform } from "../../seat/index.js";
import type { SwipeDirection } from "../touchpad.js";

declare global {
  interface SymbolConstructor {
    /** This is declared as in TypeScript's own library, which a project may leave out. */
    readonly asyncDispose: unique symbol;
  }
}

/** A launched application's output. */
export interface AppOutput {
  /** The mode's width in pixels, before scale and transform. */
  readonly width?: number;
  /** The mode's height in pixels. */
  readonly height?: number;
  /** From 0.25 to 8. It may be fractional. */
  readonly scale?: number;
  /** How the output is rotated or flipped. */
  readonly transform?: OutputTransform;
}

/** A launched application's window. Its fields follow the window as it changes. */
export interface AppWindow {
  /** Its title. */
  readonly title: string;
  /** Its app id. */
  readonly appId: string;
  /** Its position on the screen and its size, in logical pixels and without any shadow. */
  readonly area: Rectangle;
  /** Whether it has the keyboard. */
  readonly focused: boolean;
  /** Brings it to the front, and gives it the keyboard. */
  focus(): void;
  /** Asks for a size. The application may choose another. */
  resize(width: number, height: number): void;
  /** Asks the application to close it. */
  close(): void;
}

/** A position in the front window's logical pixels, from its top left corner without any shadow. */
export type WindowPoint = readonly [x: number, y: number];

/** The options of `launch`. */
export interface LaunchOptions {
  /** Variables to add to the application's environment. An undefined value removes one. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** The application's working directory. */
  readonly cwd?: string;
  /** The output, by default of 1280 by 1024 logical pixels at scale 1. */
  readonly output?: AppOutput;
  /** The size to ask of each window but a dialog. By default the application chooses. */
  readonly size?: { readonly width: number; readonly height: number } | "fullscreen";
  /** The layout of both the keyboard and the compositor. The default is "us". */
  readonly keyboard?: KeymapNames;
  /** The devices to plug in before the start, besides a keyboard and a mouse. */
  readonly devices?: readonly ("touchpad" | "touchscreen" | "pen")[];
  /** A locker to run on `lock`, as a program and its arguments. Without one the screen is black. */
  readonly locker?: readonly string[];
  /** The milliseconds after which the start, and by default each wait, fails. It is 30,000. */
  readonly timeout?: number;
}

/** The options of a wait. */
export interface WaitOptions {
  /** The milliseconds after which it fails with TIMEOUT. The default is that of `launch`. */
  readonly timeout?: number;
}

/** A device that is plugged in when it is first used. */
export interface AppDevice {
  /** Plugs it in, unless it is. */
  plug(): Promise<void>;
  /** Removes it, which releases whatever it holds. Using it again plugs it in again. */
  unplug(): Promise<void>;
}

/** A key is a character, or a name such as "Enter", "Ctrl", "ArrowLeft", "F5" or "KEY_MUTE". */
export interface AppKeyboard extends AppDevice {
  /** Types any text, with `delay` milliseconds for each character. A line feed is Enter. */
  type(text: string, options?: { readonly delay?: number }): Promise<void>;
  /** Presses and releases a key, or a chord such as "Ctrl+Shift+t". */
  press(chord: string): Promise<void>;
  /** Presses a key or a chord, and leaves it down. */
  down(chord: string): Promise<void>;
  /** Releases a key or a chord. */
  up(chord: string): Promise<void>;
}

/** A mouse's button. */
export type MouseButton = "left" | "middle" | "right" | "side" | "extra";

/** A mouse with no acceleration. */
export interface AppMouse extends AppDevice {
  /** Moves to a position, in several steps. */
  moveTo(x: number, y: number): Promise<void>;
  /** Moves there and clicks. It first waits, if the click would otherwise be a double click. */
  click(x: number, y: number, options?: { readonly button?: MouseButton }): Promise<void>;
  /** Moves there and clicks twice in quick succession. */
  doubleClick(x: number, y: number): Promise<void>;
  /** Presses a button where the pointer is, and leaves it down. */
  down(button?: MouseButton): Promise<void>;
  /** Releases a button. */
  up(button?: MouseButton): Promise<void>;
  /** Presses at `from`, moves to `to` slowly enough for drag and drop, and releases. */
  dragTo(
    from: WindowPoint,
    to: WindowPoint,
    options?: { readonly button?: MouseButton },
  ): Promise<void>;
  /** Turns the wheels by notches, which may be fractions. Positive values are down and right. */
  scroll(vertical: number, horizontal?: number): Promise<void>;
}

/** A touchscreen that tracks ten fingers. A `duration` is in milliseconds. */
export interface AppTouchscreen extends AppDevice {
  /** Touches a position briefly. It first waits, if the tap would otherwise be a double tap. */
  tap(x: number, y: number): Promise<void>;
  /** Taps twice in quick succession. */
  doubleTap(x: number, y: number): Promise<void>;
  /** Rests a finger on a position, by default for a second. */
  longPress(x: number, y: number, options?: { readonly duration?: number }): Promise<void>;
  /** Moves a finger, and stops it before lifting it, so that nothing is flung. */
  dragTo(
    from: WindowPoint,
    to: WindowPoint,
    options?: { readonly duration?: number },
  ): Promise<void>;
  /** Moves two fingers around a position. `scale` is their final spread divided by their first. */
  pinch(x: number, y: number, scale: number): Promise<void>;
  /** Puts fingers down, moves them and lifts them. `at` gives their positions from 0 to 1 of the way. */
  stroke(
    at: (progress: number) => readonly WindowPoint[],
    options?: { readonly duration?: number },
  ): Promise<void>;
  /** Puts a finger at each position and leaves it there. Any others are lifted, so `touch()` lifts all. */
  touch(...points: WindowPoint[]): Promise<void>;
}

/** A clickpad of 100 by 70 mm. Its gestures act at the pointer, which first goes to the window if it is outside. */
export interface AppTouchpad extends AppDevice {
  /** Taps, which clicks. */
  tap(options?: { readonly fingers?: number; readonly count?: number }): Promise<void>;
  /** Scrolls with two fingers. The direction is theirs, and the distance is in millimetres. */
  scroll(direction: SwipeDirection, options?: { readonly distance?: number }): Promise<void>;
  /** Swipes, by default with three fingers. */
  swipe(
    direction: SwipeDirection,
    options?: { readonly fingers?: number; readonly distance?: number },
  ): Promise<void>;
  /** `scale` is the fingers' final spread divided by their first. `rotation` is in degrees clockwise. */
  pinch(
    scale: number,
    options?: { readonly fingers?: number; readonly rotation?: number },
  ): Promise<void>;
  /** Rests fingers on the pad for `duration` milliseconds. */
  hold(options?: { readonly fingers?: number; readonly duration?: number }): Promise<void>;
}

/** A position of a pen, which may have a pressure of its own. */
export type PenPoint = readonly [x: number, y: number, pressure?: number];

/** How a pen is held. */
export interface PenOptions {
  /** Above 0, up to 1. The default is 0.5. */
  readonly pressure?: number;
  /** The tilt to the right, in degrees. */
  readonly tiltX?: number;
  /** The tilt towards the user, in degrees. */
  readonly tiltY?: number;
  /** Whether its eraser touches the tablet. */
  readonly eraser?: boolean;
}

/** A pen, which comes near for each action and then leaves. */
export interface AppPen extends AppDevice {
  /** Touches one position with the tip. */
  tap(x: number, y: number, options?: PenOptions): Promise<void>;
  /** Draws straight lines through the points, reporting every few pixels. */
  draw(points: readonly PenPoint[], options?: PenOptions): Promise<void>;
}

/** The text on the clipboard. Both methods throw LOCKED while the session is locked. */
export interface AppClipboard {
  /** Resolves with the text, which is empty if the clipboard has none. */
  read(): Promise<string>;
  /** Puts text on the clipboard. */
  write(text: string): Promise<void>;
}

/**
 * An application in a private compositor. An action resolves when the application has read its
 * events. Once the application has ended, actions and waits fail with APP_EXITED and its output.
 */
export interface App {
  readonly keyboard: AppKeyboard;
  readonly mouse: AppMouse;
  readonly touchscreen: AppTouchscreen;
  readonly touchpad: AppTouchpad;
  readonly pen: AppPen;
  readonly clipboard: AppClipboard;
  /** The front window, which positions and screenshots refer to. It throws if there is none. */
  readonly window: AppWindow;
  /** The process id of the command. */
  readonly pid: number;
  /** The last MiB that the application has written to its standard output and error. */
  readonly output: string;

  /**
   * Resolves with a PNG of the front window and whatever lies over it, without the cursor. It first
   * gives the picture two seconds to settle. With `screen`, it is of the whole output.
   */
  screenshot(options?: { readonly screen?: boolean }): Promise<Uint8Array>;
  /** Resolves with the frontmost window whose title matches, or without one with a further window. */
  waitForWindow(title?: string | RegExp, options?: WaitOptions): Promise<AppWindow>;
  /** Waits until the front window's title equals a string or matches a pattern, and resolves with it. */
  waitForTitle(title: string | RegExp, options?: WaitOptions): Promise<string>;
  /** Waits until the window's picture differs from what it was before the last action. */
  waitForChange(options?: WaitOptions): Promise<void>;
  /** Waits until the window's picture has not changed for `quiet` milliseconds, by default 300. */
  waitForSettled(options?: WaitOptions & { readonly quiet?: number }): Promise<void>;
  /** Waits until `output` contains a string or matches a pattern. */
  waitForOutput(text: string | RegExp, options?: WaitOptions): Promise<void>;
  /** Waits until `condition` gives a truthy value, and resolves with that. */
  waitFor<T>(condition: () => T | Promise<T>, options?: WaitOptions): Promise<NonNullable<T>>;
  /** Waits until the application ends, and resolves with its exit status or the name of its signal. */
  waitForExit(options?: WaitOptions): Promise<number | string>;

  /** Locks the session, and resolves once any `locker` has the keyboard. */
  lock(): Promise<void>;
  /** Unlocks the session, with no password. */
  unlock(): Promise<void>;
  /** Changes the output, and centres the windows on it. A `scale` alone keeps its logical size. */
  setOutput(options: AppOutput): Promise<void>;
  /** Plugs in a further output, to the right of the others. */
  addOutput(options?: AppOutput): Promise<void>;
  /** Unplugs the output that the front window is on, or else the first. */
  removeOutput(): Promise<void>;
  /** Ends the application and all that it has started, and removes its files. It may be called twice. */
  close(): Promise<void>;
  /** The same as `close`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void>;
}
