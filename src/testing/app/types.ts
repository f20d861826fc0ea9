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

/** The size, scale and transform of the output that a launched application is shown on. */
export interface AppOutput {
  /** The mode's width in pixels, before scale and transform. */
  readonly width?: number;
  /** The mode's height in pixels. */
  readonly height?: number;
  /** The pixels per logical pixel, from 0.25 to 8. It may be fractional. */
  readonly scale?: number;
  /** How the output is rotated or flipped. */
  readonly transform?: OutputTransform;
}

/** A launched application's window. Its fields follow the window as it changes. */
export interface AppWindow {
  /** The title that the application has given the window. */
  readonly title: string;
  /** The window's `xdg_toplevel` app id, such as "org.gnome.Calculator". */
  readonly appId: string;
  /** The window's position on the screen and its size, in logical pixels and without any shadow. */
  readonly area: Rectangle;
  /** Whether the window has the keyboard focus. */
  readonly focused: boolean;
  /** Brings the window to the front, and gives it the keyboard focus. */
  focus(): void;
  /** Puts the window's top left corner at a position on the screen. */
  moveTo(x: number, y: number): void;
  /** Asks the application to give the window a size. It may choose another. */
  resize(width: number, height: number): void;
  /** Asks the application to close the window. */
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
  readonly size?:
    | {
        /** The window's width in logical pixels. */
        readonly width: number;
        /** The window's height in logical pixels. */
        readonly height: number;
      }
    | "fullscreen";
  /** The layout of both the keyboard and the compositor. The default is "us". */
  readonly keyboard?: KeymapNames;
  /** The devices to plug in before the start, besides a keyboard and a mouse. */
  readonly devices?: readonly ("touchpad" | "touchscreen" | "pen")[];
  /**
   * The compositor's renderer, by name or path. The default is "pixman", whose pictures are the same
   * on every machine.
   */
  readonly renderer?: string;
  /** A locker to run on `lock`, as a program and its arguments. Without one the screen is black. */
  readonly locker?: readonly string[];
  /** If this is true, it runs as an X11 application, on an Xwayland of its own. */
  readonly xwayland?: boolean;
  /**
   * The milliseconds after which the start, and by default each wait, fails. The default is 30,000.
   */
  readonly timeout?: number;
}

/** The options of a wait. */
export interface WaitOptions {
  /** The milliseconds after which the wait fails with TIMEOUT. The default is that of `launch`. */
  readonly timeout?: number;
}

/** A device that is plugged in when it is first used. */
export interface AppDevice {
  /** Plugs the device in, unless it is plugged in already. */
  plug(): Promise<void>;
  /** Removes the device, which releases whatever it holds. The next action plugs it in again. */
  unplug(): Promise<void>;
}

/**
 * The keyboard of a launched application. A key is a character, or a name such as "Enter", "Ctrl",
 * "ArrowLeft", "F5" or "KEY_MUTE".
 */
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
  /**
   * Moves to a position and clicks. It first waits, if the click would otherwise be a double click.
   */
  click(x: number, y: number, options?: { readonly button?: MouseButton }): Promise<void>;
  /** Moves to a position and clicks twice in quick succession. */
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
  /** Taps the touchpad, which clicks at the pointer. */
  tap(options?: { readonly fingers?: number; readonly count?: number }): Promise<void>;
  /** Scrolls with two fingers. The direction is theirs, and the distance is in millimetres. */
  scroll(direction: SwipeDirection, options?: { readonly distance?: number }): Promise<void>;
  /** Swipes, by default with three fingers. */
  swipe(
    direction: SwipeDirection,
    options?: { readonly fingers?: number; readonly distance?: number },
  ): Promise<void>;
  /**
   * Pinches. `scale` is the fingers' final spread divided by their first, and `rotation` is in
   * degrees clockwise.
   */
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
  /** The pressure on the tip, above 0 and up to 1. The default is 0.5. */
  readonly pressure?: number;
  /** The tilt to the right, in degrees. */
  readonly tiltX?: number;
  /** The tilt towards the user, in degrees. */
  readonly tiltY?: number;
  /** Whether the pen's eraser touches the tablet, in place of its tip. */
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
  /** Types text and presses keys in the window that has the focus. */
  readonly keyboard: AppKeyboard;
  /** Moves the pointer, clicks, drags and turns the wheels. */
  readonly mouse: AppMouse;
  /** Taps, drags and pinches at positions in the front window. */
  readonly touchscreen: AppTouchscreen;
  /** Makes gestures at the pointer's position. */
  readonly touchpad: AppTouchpad;
  /** Taps and draws with pressure and tilt. */
  readonly pen: AppPen;
  /** Reads and writes the text on the compositor's clipboard. */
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
  /** Calls `close` at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void>;
}
