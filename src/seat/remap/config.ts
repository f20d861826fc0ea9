// The types of a device rule's `remap` and `layers`. docs/remapping.md is their manual.

/**
 * What a key or button becomes: a key, button or chord such as "KEY_ESC" or "Ctrl+z", "none", a
 * list of those to type in turn, or a layer that is on while it is held or that it toggles.
 */
export type RemapTarget =
  string | readonly string[] | { readonly layer: string } | { readonly toggle: string };

/** Makes a key one thing when it is tapped, and another while it is held. */
export interface TapHoldConfig {
  readonly tap: RemapTarget;
  readonly hold: RemapTarget;
  /** The milliseconds after which it is held, whatever else happens. The default is 200. */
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
