import { setTimeout } from "node:timers/promises";
import { isOrdinaryKey } from "../../events/index.js";
import { hasCode, type DeviceDescription } from "../../recording/index.js";
import { ABS, BTN, EV, messageOf, system, type TsinputError } from "../../system/index.js";
import { TargetUnavailable } from "../target.js";
import { openUinput, UinputDevice, type UinputOptions } from "./device.js";

/**
 * A device stays this long after its last frame. Nothing reports when its readers have caught up,
 * and libinput's timers, such as the one that ends a tap, run for up to 300 ms more.
 */
const LINGER_MS = 500;
const POSITION_AXES: readonly number[] = [ABS.X, ABS.Y, ABS.MT_POSITION_X, ABS.MT_POSITION_Y];

/**
 * Sets the fuzz so that recorded values are smoothed as they were, and not twice. The kernel has
 * already filtered them, except for touch positions, whose fuzz udev hands over to libinput.
 */
function withOriginalFuzz(description: DeviceDescription): DeviceDescription {
  const isTouch =
    !hasCode(description, EV.KEY, BTN.TOOL_PEN) && hasCode(description, EV.KEY, BTN.TOUCH);
  const axes = [...description.axes].map(([code, axis]) => {
    const handedOver = description.udev?.[`LIBINPUT_FUZZ_${code.toString(16).padStart(2, "0")}`];
    const fuzz = isTouch && POSITION_AXES.includes(code) ? Number(handedOver) || axis.fuzz : 0;
    return [code, { ...axis, fuzz }] as const;
  });
  return { ...description, axes: new Map(axes) };
}

/** The target that takes whole devices and their raw frames, as `libinput replay` writes them. */
export class UinputTarget {
  readonly name = "uinput";
  private readonly devices = new Set<UinputDevice>();

  /** Throws at once if uinput cannot be used. */
  constructor() {
    try {
      system().close(openUinput());
    } catch (cause) {
      throw new TargetUnavailable((cause as TsinputError).code, messageOf(cause), { cause });
    }
  }

  plug(description: DeviceDescription, options?: UinputOptions): UinputDevice {
    // A key that was down when the recording began, such as Enter, would be typed on a console.
    const initialState = description.initialState.filter(
      ([type, code]) => type !== EV.KEY || !isOrdinaryKey(code),
    );
    const device = new UinputDevice({ ...withOriginalFuzz(description), initialState }, options);
    this.devices.add(device);
    return device;
  }

  /** Resolves once udev has announced every device. */
  async initialized(signal: AbortSignal): Promise<void> {
    for (const device of this.devices) await device.initialized(signal);
  }

  /** Removes devices once their readers have had time for the last frames. */
  async unplug(devices: readonly UinputDevice[]): Promise<void> {
    // A key would repeat meanwhile, and most recordings of a keyboard end with Ctrl+C down.
    for (const device of devices) device.releaseKeys();
    if (devices.length > 0) await setTimeout(LINGER_MS);
    for (const device of devices) {
      device.close();
      this.devices.delete(device);
    }
  }

  /** Removes every device at once, which releases what it holds. */
  close(): Promise<void> {
    for (const device of this.devices) device.close();
    this.devices.clear();
    return Promise.resolve();
  }
}
