// A target is a way into a running desktop. docs/forwarding.md compares them.
import type { SeatEvent } from "../events/index.js";
import { TsinputError, type Logger } from "../system/index.js";
import type { TargetName, TargetOptions } from "./options/index.js";

export type { TargetName, TargetOptions };

export interface OpenTargetOptions extends TargetOptions {
  /**
   * Whether the input is being typed now. It is then dropped while the desktop has paused the
   * target, since it would otherwise arrive later in another window. Other input waits.
   */
  readonly live: boolean;
  readonly log: Logger;
  /** Aborting this gives up on a target that is still being opened. */
  readonly signal: AbortSignal;
}

/** A target that takes a seat's events, in which every press has exactly one release. */
export interface SeatTarget {
  readonly name: TargetName;
  /** Rejects if the desktop ends the connection. */
  readonly closed: Promise<void>;
  /** Is true while the desktop is far behind. Wait for `drain` before sending much more. */
  readonly congested: boolean;
  handleEvent(event: SeatEvent): void;
  /** A target without this method sends only key codes, which the desktop's own keymap interprets. */
  setKeymap?(keymap: string): void;
  /** Resolves when the desktop has taken every event so far. */
  drain(): Promise<void>;
  /** Releases what is held, lets the desktop take that, and removes the virtual devices. */
  close(): Promise<void>;
}

/**
 * Says that a target is not on offer, so probing may go on to the next. Every other failure ends
 * probing, because keys that one desktop has refused must not be typed by another route.
 */
export class TargetUnavailable extends TsinputError {}
