import { writeFileSync } from "node:fs";
import type { InputEvent } from "../events/index.js";
import { openInput, type Input, type OpenOptions, type PlatformModule } from "../platform/index.js";
import { TsinputError } from "../system/index.js";
import { VirtualTouchscreen } from "./fingers.js";
import { VirtualKeyboard, type KeyboardOptions } from "./keyboard.js";
import { MODELS } from "./models.js";
import { VirtualMouse } from "./mouse.js";
import { VirtualSwitches } from "./switches.js";
import { VirtualPad, VirtualPen } from "./tablet.js";
import { VirtualTouchpad } from "./touchpad.js";
import type { DeviceIdentity } from "./virtual-device.js";
import { Workbench } from "./workbench.js";

/** Virtual devices on the real libinput, and a clock that moves only when a script moves it. */
export interface Rig {
  /** Give it to `openInput` as the `platform`, once. */
  readonly platform: PlatformModule;
  /** Each of these plugs in another device. */
  keyboard(options?: KeyboardOptions): VirtualKeyboard;
  mouse(identity?: DeviceIdentity): VirtualMouse;
  touchpad(identity?: DeviceIdentity): VirtualTouchpad;
  touchscreen(identity?: DeviceIdentity): VirtualTouchscreen;
  pen(identity?: DeviceIdentity): VirtualPen;
  pad(identity?: DeviceIdentity): VirtualPad;
  switches(identity?: DeviceIdentity): VirtualSwitches;
  advance(milliseconds: number): void;
  /** As on a VT switch: every device is removed, and what is done on them meanwhile is not seen. */
  pauseSession(): void;
  resumeSession(): void;
  /** Writes every frame so far in the format of `libinput record`. */
  save(file: string): void;
}

export interface OpenRig extends Rig {
  readonly input: Input;
  /** Every event so far, if no `sink` or `onEvent` was given. It may be emptied. */
  readonly events: InputEvent[];
  close(): Promise<void>;
}

function rigOn(bench: Workbench): Rig {
  return {
    platform: bench.platform,
    keyboard: (options) => new VirtualKeyboard(bench, options),
    mouse: (identity) => new VirtualMouse(bench, MODELS.mouse, identity),
    touchpad: (identity) => new VirtualTouchpad(bench, MODELS.touchpad, identity),
    touchscreen: (identity) => new VirtualTouchscreen(bench, MODELS.touchscreen, identity),
    pen: (identity) => new VirtualPen(bench, MODELS.pen, identity),
    pad: (identity) => new VirtualPad(bench, MODELS.pad, identity),
    switches: (identity) => new VirtualSwitches(bench, MODELS.switches, identity),
    advance: (milliseconds) => bench.advance(milliseconds),
    pauseSession: () => bench.setPaused(true),
    resumeSession: () => bench.setPaused(false),
    save: (file) => writeFileSync(file, bench.recording()),
  };
}

/** For a program that opens its input itself. */
export function createRig(): Rig {
  return rigOn(new Workbench());
}

/** Opens an input on a new rig. What its sink throws is thrown by the call that caused the event. */
export async function openRig(
  options: Omit<OpenOptions, "platform" | "recording"> = {},
): Promise<OpenRig> {
  const bench = new Workbench();
  const events: InputEvent[] = [];
  const collects = !options.sink && !options.onEvent;
  const input = await openInput({
    onError: bench.onError,
    ...options,
    ...(collects && { onEvent: (event: InputEvent) => void events.push(event) }),
    platform: bench.platform,
  });
  return {
    ...rigOn(bench),
    input,
    get events() {
      if (collects) return events;
      throw new TsinputError(
        "INVALID_ARGUMENT",
        "This rig's events go to the sink or callback that it was given.",
      );
    },
    async close() {
      await input.close();
      bench.rethrow();
    },
  };
}
