// Implements `leftHanded` for mice, in libinput's place. libinput 1.22 aborts if a button is down
// while a mouse changes hands, or while a left-handed one is removed.
import { BTN } from "../../system/index.js";
import type { SettingTarget } from "./setting.js";

type Method = "key" | "pointerButton";

/**
 * Swaps a mouse's buttons, and drops what a disabled mouse still has in the queue. The presses of
 * other devices pass unchanged.
 */
export class MouseEmulation {
  /** Maps each physical code that is down to the press that the sink received. */
  private readonly held = new Map<number, readonly [Method, number]>();
  private swapped = false;

  constructor(private readonly target: SettingTarget) {}

  get disabled(): boolean {
    return this.target.isMouse && this.target.stored.sendEvents === "disabled";
  }

  get isButtonDown(): boolean {
    return [...this.held.values()].some(([method]) => method === "pointerButton");
  }

  /**
   * Returns the code to send to the sink for a physical press or release, or undefined for none.
   */
  press(method: Method, physical: number, pressed: boolean): number | undefined {
    const { held } = this;
    if (!pressed) {
      const sent = held.get(physical);
      held.delete(physical);
      return sent?.[1];
    }
    // libinput lets a disabled touchpad with top buttons click, unless there is a TrackPoint.
    const { isTouchpad, stored } = this.target;
    if (this.disabled || (isTouchpad && stored.sendEvents === "disabled")) return undefined;
    // The handedness changes only while neither button is down.
    if (!held.has(BTN.LEFT) && !held.has(BTN.RIGHT))
      this.swapped = this.target.isMouse && this.target.stored.leftHanded === true;
    const swaps = this.swapped && (physical === BTN.LEFT || physical === BTN.RIGHT);
    const code = swaps ? BTN.LEFT + BTN.RIGHT - physical : physical;
    held.set(physical, [method, code]);
    return code;
  }

  /** Forgets the presses that are held, and returns them for the caller to release. */
  releaseAll(): (readonly [Method, number])[] {
    const held = [...this.held.values()];
    this.held.clear();
    return held;
  }
}
