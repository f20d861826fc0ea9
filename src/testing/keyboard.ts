import { TsinputError } from "../system/index.js";
import type { KeymapNames } from "../seat/index.js";
import { MODELS } from "./models.js";
import { Typist } from "./typist.js";
import { PressableDevice, type DeviceIdentity } from "./virtual-device.js";
import type { Workbench } from "./workbench.js";

/** The keymap is only what `type` takes to be printed on the keys. A seat has its own. */
export interface KeyboardOptions extends DeviceIdentity, KeymapNames {}

export class VirtualKeyboard extends PressableDevice {
  protected readonly prefix = "KEY_";
  readonly #names: KeymapNames;

  constructor(bench: Workbench, options: KeyboardOptions = {}) {
    super(bench, MODELS.keyboard, options);
    this.#names = options;
  }

  /** Presses the keys in turn and releases them in reverse: `tap("leftctrl", "c")`. */
  tap(...keys: string[]): this {
    return this.press(...keys).release(...keys.toReversed());
  }

  /** With Shift, AltGr and dead keys where the layout needs them. "\n" is Enter. */
  type(text: string): this {
    const typist = Typist.for(this.#names);
    const strokes = Array.from(text.normalize()).flatMap((character) => {
      const found = typist.strokesFor(character);
      if (found) return found;
      const layout = this.#names.layout ?? "us";
      const hint = typist.canCompose
        ? ""
        : " Dead keys need X11's compose tables: libx11-data on Debian.";
      throw new TsinputError(
        "INVALID_ARGUMENT",
        `The layout "${layout}" cannot type ${JSON.stringify(character)}.${hint}`,
      );
    });
    for (const stroke of strokes) this.tap(...stroke);
    return this;
  }
}
