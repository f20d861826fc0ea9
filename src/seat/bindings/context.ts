import type { DeviceSettings, InputEvent, Rectangle } from "../../events/index.js";
import type { FilterContext } from "../filters/context.js";
import type { KeyRepeat } from "../keyboard/key-repeat.js";
import type { Bindings } from "./bindings.js";

/** An event that the router offers to the bindings. */
export type BindingInput = Exclude<
  InputEvent,
  { type: "pointer-motion" | "device-added" | "device-removed" }
>;

/** The parts of the seat that the recognisers of bindings use. */
export interface BindingContext extends FilterContext {
  readonly bindings: Bindings;
  readonly repeat: KeyRepeat;
  /** Reads a device's current settings. That is slow, so it is done once for each gesture. */
  readonly settingsOf: (device: number) => DeviceSettings;
  /** Returns an output's place in the layout, or the whole layout if there is no such output. */
  readonly areaOf: (output: string | null | undefined) => Rectangle;
  /** Sends an event on to the consumers. A press that `isBound` only changes the seat's state. */
  readonly pass: (event: BindingInput, isBound?: boolean) => void;
  /** Runs the steps that are functions, and stops if one of them changes the lock. */
  readonly inOrder: (...steps: ((() => void) | false | undefined)[]) => void;
  /** Runs a timer's work as one step of the router. */
  readonly batch: (work: () => void) => void;
}
