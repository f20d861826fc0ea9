import { hasCode } from "../recording/index.js";
import { didYouMean, hideFields, keyCode, keyNames } from "../system/index.js";
import { invalid } from "./errors.js";
import { describeModel, codeFromName, type Model } from "./models.js";
import type { VirtualNode, RigDriver } from "./rig-driver.js";

/**
 * Overrides a virtual device's name and USB ids, so that a configuration's rules can tell devices
 * apart.
 */
export interface DeviceIdentity {
  /** The name that the device reports, in place of its model's. */
  readonly name?: string;
  /** The vendor ID that the device reports, in place of its model's. */
  readonly vendor?: number;
  /** The product ID that the device reports, in place of its model's. */
  readonly product?: number;
}

/** The values of an evdev frame, by the kernel's names for their codes, such as `{ REL_X: 5 }`. */
export type FrameValues = Readonly<Record<string, number>>;

/** The milliseconds that each step takes. A press is longer than libinput's debounce timeout. */
export const PACE = { frame: 10, press: 40, settle: 400 };

/**
 * Returns the kernel's name for a key or button, such as "KEY_A" for "a". Throws if there is none.
 */
export function kernelName(name: string, prefix: "KEY_" | "BTN_"): string {
  const full = /^(KEY|BTN)_/.test(name) ? name : prefix + name.toUpperCase();
  if (keyCode(full) !== null) return full;
  throw invalid(`"${name}" is no key or button.${didYouMean(full, keyNames())}`);
}

/**
 * A device of a rig. Every method is synchronous: when it returns, the sink has had the events and
 * the clock has advanced. Sending input after `unplug` throws DEVICE_REMOVED.
 */
export class VirtualDevice {
  private readonly plugged: VirtualNode;

  constructor(
    private readonly driver: RigDriver,
    model: Model,
    identity: DeviceIdentity = {},
  ) {
    const description = describeModel(model);
    const { vendor = description.vendor, product = description.product } = identity;
    this.plugged = driver.plug({
      ...description,
      name: identity.name ?? model.name,
      vendor,
      product,
    });
    hideFields(this);
  }

  /**
   * The `device` of its events. It is undefined while the session is paused, and changes when it
   * resumes.
   */
  get id(): number | undefined {
    return this.driver.deviceId(this.plugged);
  }

  /**
   * Sends one evdev frame without advancing the clock. Several objects let one code occur more than
   * once.
   *
   * @throws INVALID_ARGUMENT if the device lacks a code, or a value does not fit 32 bits.
   */
  frame(...changes: FrameValues[]): this {
    const { description } = this.plugged;
    const events = changes
      .flatMap((it) => Object.entries(it))
      .map(([name, value]) => {
        if (!hasCode(description, ...codeFromName(name)))
          throw invalid(`${description.name} has no ${name}.`);
        if (!(Math.abs(value) < 2 ** 31 - 1)) throw invalid(`${name} cannot be ${value}.`);
        return [...codeFromName(name), Math.round(value) + 0] as const;
      });
    this.driver.send(this.plugged, events);
    return this;
  }

  /** Advances the rig's clock. */
  wait(milliseconds: number): this {
    this.driver.advance(milliseconds);
    return this;
  }

  /** Removes the device, which releases whatever it holds. */
  unplug(): void {
    this.driver.unplug(this.plugged);
  }
}

/** A device whose keys or buttons are pressed by name. An unknown name throws INVALID_ARGUMENT. */
export abstract class PressableDevice extends VirtualDevice {
  protected abstract readonly prefix: "KEY_" | "BTN_";

  /** Presses the keys or buttons in order, 40 ms apart, and leaves them down. */
  press(...names: string[]): this {
    return this.each(names, 1);
  }

  /** Releases the keys or buttons in order, 40 ms apart. */
  release(...names: string[]): this {
    return this.each(names, 0);
  }

  private each(names: readonly string[], value: number): this {
    for (const name of names.map((it) => kernelName(it, this.prefix)))
      this.frame({ [name]: value }).wait(PACE.press);
    return this;
  }
}
