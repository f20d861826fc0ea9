import { writeFileSync } from "node:fs";
import type { InputEvent } from "../events/index.js";
import { openInput, type Input, type OpenOptions, type PlatformModule } from "../platform/index.js";
import { invalid } from "./errors.js";
import { VirtualTouchscreen } from "./touch.js";
import { VirtualKeyboard, type KeyboardOptions } from "./keyboard.js";
import { MODELS } from "./models.js";
import { VirtualMouse } from "./mouse.js";
import { runProgram, type RunningProgram, type RunOptions } from "./program.js";
import { VirtualSwitches } from "./switches.js";
import { VirtualPad, VirtualPen } from "./tablet.js";
import { VirtualTouchpad } from "./touchpad.js";
import type { DeviceIdentity } from "./virtual-device.js";
import { RigDriver, stopPrograms } from "./rig-driver.js";

/**
 * Virtual devices on the real libinput, with a clock that moves only when the test moves it. Its
 * methods throw CLOSED unless its platform is open, and INVALID_ARGUMENT inside an event's handler.
 */
export interface Rig {
  /** The module to pass to `openInput` as the `platform`. It can be opened once. */
  readonly platform: PlatformModule;
  /** Plugs in a new keyboard. */
  keyboard(options?: KeyboardOptions): VirtualKeyboard;
  /** Plugs in a new mouse. */
  mouse(identity?: DeviceIdentity): VirtualMouse;
  /** Plugs in a new touchpad. */
  touchpad(identity?: DeviceIdentity): VirtualTouchpad;
  /** Plugs in a new touchscreen. */
  touchscreen(identity?: DeviceIdentity): VirtualTouchscreen;
  /** Plugs in a new tablet with a pen. */
  pen(identity?: DeviceIdentity): VirtualPen;
  /** Plugs in a new tablet pad. */
  pad(identity?: DeviceIdentity): VirtualPad;
  /** Plugs in a new device with lid and tablet-mode switches. */
  switches(identity?: DeviceIdentity): VirtualSwitches;
  /** Advances the clock, and runs the timers of libinput and of the seat that fall due. */
  advance(milliseconds: number): void;
  /**
   * Acts like a VT switch: every device is removed, and its input is not seen until
   * `resumeSession`.
   */
  pauseSession(): void;
  /** Adds the devices again, with new ids. */
  resumeSession(): void;
  /** Writes every frame so far to a file, in the format of `libinput record`. */
  save(file: string): void;
  /**
   * Starts a program whose own libinput finds the rig's devices, and resolves once it reads them.
   * It gets all later input and hotplugging in real time, and is stopped when the rig closes.
   *
   * @throws UNSUPPORTED if the program is setuid or static, INVALID_ARGUMENT if it is missing,
   * DISCONNECTED if it ends without looking for devices, and NO_DEVICES if it does not open them.
   */
  run(command: string, args?: readonly string[], options?: RunOptions): Promise<RunningProgram>;
}

/** A rig together with the input that is open on it. */
export interface OpenRig extends Rig {
  /** The input that runs on the rig, which gives access to the devices and their settings. */
  readonly input: Input;
  /**
   * Every event so far. The test may empty the array. Reading it throws if a `sink` or `onEvent`
   * was given.
   */
  readonly events: InputEvent[];
  /** Closes the input, and rejects with any error that its sink has thrown meanwhile. */
  close(): Promise<void>;
}

export function rigOn(driver: RigDriver): Rig {
  return {
    platform: driver.platform,
    keyboard: (options) => new VirtualKeyboard(driver, options),
    mouse: (identity) => new VirtualMouse(driver, MODELS.mouse, identity),
    touchpad: (identity) => new VirtualTouchpad(driver, MODELS.touchpad, identity),
    touchscreen: (identity) => new VirtualTouchscreen(driver, MODELS.touchscreen, identity),
    pen: (identity) => new VirtualPen(driver, MODELS.pen, identity),
    pad: (identity) => new VirtualPad(driver, MODELS.pad, identity),
    switches: (identity) => new VirtualSwitches(driver, MODELS.switches, identity),
    advance: (milliseconds) => driver.advance(milliseconds),
    pauseSession: () => driver.setPaused(true),
    resumeSession: () => driver.setPaused(false),
    save: (file) => writeFileSync(file, driver.recording()),
    run: (command, args, options) => runProgram(driver, command, args, options),
  };
}

/**
 * Creates a rig for a program that calls `openInput` itself. Closing that input ends the rig.
 *
 * @example
 * ```ts
 * const rig = createRig();
 * const input = await openInput({ platform: rig.platform, onEvent: console.log });
 * rig.mouse().click();
 * await input.close();
 * ```
 */
export function createRig(): Rig {
  return rigOn(new RigDriver());
}

/**
 * Opens an input on a new rig. An error from its sink is thrown by the call that caused the event.
 * The caller must `close` it.
 *
 * @example
 * ```ts
 * const rig = await openRig();
 * rig.touchpad().swipe("left");
 * console.log(rig.events.map((event) => event.type));
 * await rig.close();
 * ```
 */
export async function openRig(
  options: Omit<OpenOptions, "platform" | "recording"> = {},
): Promise<OpenRig> {
  const driver = new RigDriver();
  const events: InputEvent[] = [];
  const collects = !options.sink && !options.onEvent;
  const input = await openInput({
    onError: driver.onError,
    ...options,
    ...(collects && { onEvent: (event: InputEvent) => void events.push(event) }),
    platform: driver.platform,
  });
  return {
    ...rigOn(driver),
    input,
    get events() {
      if (collects) return events;
      throw invalid("This rig's events go to the sink or callback that it was given.");
    },
    async close() {
      await input.close();
      await stopPrograms(driver);
      driver.rethrow();
    },
  };
}
