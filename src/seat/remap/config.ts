// The types of a device rule's `remap` and `layers`. docs/remapping.md is their manual.

/**
 * What a key or button becomes: a key, button or chord such as "KEY_ESC" or "Ctrl+z", "none", a
 * list of those to type in turn, or a layer that is on while it is held or that it toggles.
 */
export type RemapTarget =
  | string
  | readonly string[]
  | {
      /** The name of the layer that is on while the key is held. */
      readonly layer: string;
    }
  | {
      /** The name of the layer that each press turns on or off. */
      readonly toggle: string;
    };

/** Makes a key one thing when it is tapped, and another while it is held. */
export interface TapHoldConfig {
  /** What the key becomes when it is tapped. */
  readonly tap: RemapTarget;
  /** What the key becomes while it is held. */
  readonly hold: RemapTarget;
  /**
   * The milliseconds after which the key counts as held, whatever else happens. The default is 200.
   */
  readonly timeout?: number;
  /**
   * What else makes it a hold: another key's press and release ("balanced", the default), another
   * key's press ("hold-preferred"), or no key at all ("tap-preferred").
   */
  readonly flavor?: "balanced" | "hold-preferred" | "tap-preferred";
  /**
   * A press within this many milliseconds of a tap holds the tap's key, so that it can repeat. The
   * default is 0.
   */
  readonly quickTap?: number;
}

/** Maps names such as "KEY_CAPSLOCK", "BTN_SIDE" or "pad-button-0" to what they become. */
export type RemapTable = Readonly<Record<string, RemapTarget | TapHoldConfig>>;
