// Implements `leftHanded` and `sendEvents` for mice, in libinput's place. libinput 1.22 aborts if a
// button is down while a mouse is disabled or changes hands, or while a left-handed one is removed.
import type { Capability, DeviceSettings } from "../../events/index.js";
import { BTN } from "../../system/index.js";

type Method = "key" | "pointerButton";

const MOUSE_CAPABILITIES: readonly Capability[] = ["pointer", "keyboard", "alphanumeric"];

export const isMouse = (capabilities: readonly Capability[]): boolean =>
  capabilities.includes("pointer") && capabilities.every((it) => MOUSE_CAPABILITIES.includes(it));

/** Swaps or drops a mouse's buttons. Other devices never store those settings, so they pass. */
export class MouseEmulation {
  /** Maps each physical code that is down to the press that the sink received. */
  private readonly held = new Map<number, readonly [Method, number]>();
  private swapped = false;

  constructor(private readonly stored: DeviceSettings) {}

  get disabled(): boolean {
    return this.stored.sendEvents === "disabled";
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
    if (this.disabled) return undefined;
    // The handedness changes only while neither button is down.
    if (!held.has(BTN.LEFT) && !held.has(BTN.RIGHT)) this.swapped = this.stored.leftHanded === true;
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
