import type { TargetName, TargetOptions } from "../../forward/options/index.js";
import type { OpenOptions } from "../../platform/index.js";
import type { SeatOptions } from "../../seat/index.js";
import type { Rig } from "../rig.js";

/** The options of `openForwardingRig`. uinput takes raw frames, so no configuration applies to it. */
export interface ForwardingRigOptions
  extends TargetOptions, Pick<SeatOptions, "config" | "logger">, Pick<OpenOptions, "settings"> {
  /** The pace, where the default of 1 is real time. uinput does not take Infinity. */
  readonly speed?: number;
  /** How many milliseconds applications get to notice new devices. The default is 250. */
  readonly delay?: number;
  /** Aborting this gives up on opening, as when nobody answers the portal's dialog, or on sending. */
  readonly signal?: AbortSignal;
}

/** A rig whose input reaches a running desktop, at the pace of its clock, while the test awaits. */
export interface ForwardingRig extends Rig {
  /** The target that was chosen. */
  readonly target: TargetName;
  /** Resolves when everything so far has been sent. Rejects if the desktop has gone. */
  flush(): Promise<void>;
  /** Sends what remains, releases what is held, and removes the devices. Rejects as `flush` does. */
  close(): Promise<void>;
}
