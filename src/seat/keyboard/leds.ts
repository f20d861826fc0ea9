import type { Leds } from "../../devices/index.js";
import type { Input } from "../../platform/index.js";
import { guarded, type ErrorHandler } from "../guarded.js";
import type { Keyboard } from "./keyboard.js";

const isSame = (a: Leds, b: Leds | undefined): boolean =>
  a === b || JSON.stringify(a) === JSON.stringify(b);

/** Shows the locks on one input's keyboards. A failure is only reported, so that no release is lost. */
export class LedUpdater {
  private shared: Leds | undefined;
  /** The LEDs that each isolated keyboard was given last. */
  private readonly isolated = new Map<number, Leds>();

  constructor(
    private readonly input: Input,
    private readonly keyboard: Keyboard,
    private readonly onError: ErrorHandler,
  ) {}

  update(): void {
    const { input, keyboard, shared: previous } = this;
    if (input.closing) return;
    const shared = (this.shared = keyboard.physical.leds);
    if (!isSame(shared, previous)) {
      this.isolated.clear();
      guarded(() => input.setLeds(shared), this.onError);
    }
    for (const device of this.isolated.keys()) {
      if (keyboard.isolated.has(device)) continue;
      this.isolated.delete(device);
      this.setOn(device, shared);
    }
    // Some barcode scanners invert their letters' case while their Caps Lock LED is lit.
    for (const [device, { leds }] of keyboard.isolated) {
      const old = this.isolated.get(device);
      this.isolated.set(device, leds);
      if (!isSame(leds, old)) this.setOn(device, leds);
    }
  }

  private setOn(id: number, leds: Leds): void {
    const device = this.input.devices.find(({ info }) => info.id === id);
    guarded(() => device?.setLeds(leds), this.onError);
  }
}
