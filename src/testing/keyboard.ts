import type { KeymapNames } from "../seat/index.js";
import { invalid } from "./errors.js";
import { MODELS } from "./models.js";
import { ReverseKeymap } from "./reverse-keymap.js";
import { PressableDevice, type DeviceIdentity } from "./virtual-device.js";
import type { RigDriver } from "./rig-driver.js";

/**
 * A virtual keyboard's identity, and the keymap in which `type` looks up its keys. That keymap does
 * not configure the seat, which has its own.
 */
export interface KeyboardOptions extends DeviceIdentity, KeymapNames {}

/** A keyboard with the key codes 1 to 248. Keys are named as "KEY_A" or as "a". */
export class VirtualKeyboard extends PressableDevice {
  protected readonly prefix = "KEY_";
  private readonly names: KeymapNames;

  constructor(driver: RigDriver, options: KeyboardOptions = {}) {
    super(driver, MODELS.keyboard, options);
    this.names = options;
  }

  /** Presses the keys in order and releases them in reverse, as in `tap("leftctrl", "c")`. */
  tap(...keys: string[]): this {
    return this.press(...keys).release(...keys.toReversed());
  }

  /**
   * Types text, with Shift, AltGr and dead keys where the layout needs them. A line feed is Enter.
   *
   * @throws INVALID_ARGUMENT, before any key is pressed, if the layout cannot type a character.
   */
  type(text: string): this {
    const lookup = ReverseKeymap.for(this.names);
    const chords = Array.from(text.normalize()).flatMap((character) => {
      const found = lookup.chordsFor(character);
      if (found) return found;
      const layout = this.names.layout ?? "us";
      const hint = lookup.canCompose
        ? ""
        : " Dead keys need X11's compose tables: libx11-data on Debian.";
      throw invalid(`The layout "${layout}" cannot type ${JSON.stringify(character)}.${hint}`);
    });
    for (const chord of chords) this.tap(...chord);
    return this;
  }
}
