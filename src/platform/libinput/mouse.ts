// libinput 1.22 aborts if a mouse has a button down while it is disabled or changes hands, or goes
// while left-handed. So for a mouse those two settings are carried out here, on its events.
import type { Capability, DeviceSettings } from "../../events/index.js";
import { BTN } from "../../system/index.js";

type Method = "key" | "pointerButton";

const MOUSE_CAPABILITIES: readonly Capability[] = ["pointer", "keyboard", "alphanumeric"];

export const isMouse = (capabilities: readonly Capability[]): boolean =>
  capabilities.includes("pointer") && capabilities.every((it) => MOUSE_CAPABILITIES.includes(it));

/** For any other device it changes nothing, since those settings are then not kept. */
export class Mouse {
  /** By the physical code: what the sink was told. */
  private readonly held = new Map<number, readonly [Method, number]>();
  private swapped = false;

  constructor(private readonly kept: DeviceSettings) {}

  get disabled(): boolean {
    return this.kept.sendEvents === "disabled";
  }

  /** The code to tell the sink, if any. */
  press(method: Method, physical: number, pressed: boolean): number | undefined {
    const { held } = this;
    if (!pressed) {
      const told = held.get(physical);
      held.delete(physical);
      return told?.[1];
    }
    if (this.disabled) return undefined;
    // The hand changes only between clicks.
    if (!held.has(BTN.LEFT) && !held.has(BTN.RIGHT)) this.swapped = this.kept.leftHanded === true;
    const swaps = this.swapped && (physical === BTN.LEFT || physical === BTN.RIGHT);
    const code = swaps ? BTN.LEFT + BTN.RIGHT - physical : physical;
    held.set(physical, [method, code]);
    return code;
  }

  /** Forgets what is held, and returns it. */
  letGo(): (readonly [Method, number])[] {
    const held = [...this.held.values()];
    this.held.clear();
    return held;
  }
}
