import type { Console, ConsoleKind } from "../../console/index.js";
import type { Device, DeviceObserver, Leds } from "../../devices/index.js";
import type {
  DeviceInfo,
  DeviceSettings,
  EventBuilder,
  InputEvent,
  InputReport,
  InputSink,
} from "../../events/index.js";
import type { Clock, Logger } from "../../system/index.js";
import type { Dispatchable, Options, PlatformMessage } from "../contract.js";
import type { Candidate } from "../loader/select-module.js";
import type { ModuleSource } from "../loader/select-platform.js";

/** The options of `openInput`. `E` is the type of the events that the builder makes. */
export interface OpenOptions<E = InputEvent> {
  /** Replays this file. It is short for `platform: "replay"` with `options: { recording }`. */
  readonly recording?: string;
  /** The platform to use. By default it is the one with the highest priority. */
  readonly platform?: ModuleSource;
  /** Further modules to probe beside the built-in ones. */
  readonly modules?: readonly ModuleSource[];
  /** The platform's own options. Giving one that it does not declare is an error. */
  readonly options?: Options;

  /** Receives every event. Without this or `sink`, iterate with `for await`. */
  readonly onEvent?: (event: E) => void;
  /** Receives every event in place of `onEvent`. Its `attachInput` is called before the first. */
  readonly sink?: InputSink<E> & {
    /** Receives the input before the platform starts, and so before the first event. */
    attachInput?(input: Input<E>): void;
  };
  /** Makes the events in a form of the caller's choice, in place of `defaultBuilder`. */
  readonly builder?: EventBuilder<E>;
  /** Receives the raw evdev events. */
  readonly report?: InputReport;
  /** Is notified of devices from the start, including those that are refused while opening. */
  readonly observer?: DeviceObserver;
  /**
   * The settings to apply to each new device before its first event. Unsupported ones are skipped.
   */
  readonly settings?: DeviceSettings | ((device: DeviceInfo) => DeviceSettings | undefined);

  /** The kinds of console to try in order, or a console that the caller owns and closes. */
  readonly console?: ConsoleKind | readonly ConsoleKind[] | Console;
  /**
   * Taking over a VT blanks it and turns off its keyboard. Unless this is false, tsinput keeps the
   * text visible and handles Ctrl+C and Ctrl+Alt+Fn. A compositor sets it to false.
   */
  readonly keepTerminal?: boolean;
  /** With "manual", events are delivered only when the caller runs `dispatchable.dispatch()`. */
  readonly dispatch?: "automatic" | "manual";

  /**
   * Receives what a sink, builder or observer throws, which by default is logged. Input goes on.
   */
  readonly onError?: (error: unknown) => void;
  /** Receives log messages. The default writes to stderr, at the level in TSINPUT_LOG or "warn". */
  readonly logger?: Logger;
  /** Aborting this signal closes the input. */
  readonly signal?: AbortSignal;
}

/**
 * A running platform, which keeps the process alive until it is closed. Leaving a `for await` loop
 * over it closes it. Only one loop may iterate, and only if there is no `onEvent` or `sink`.
 */
export interface Input<E = InputEvent> extends AsyncIterable<E>, Clock {
  /** The name of the platform that was chosen. */
  readonly platform: string;
  /** Every module that was considered, and why it won or lost. */
  readonly candidates: readonly Candidate[];
  /**
   * The console, for switching VTs and following the session. The input closes one that it made.
   */
  readonly console: Console;
  /** The devices that are present. */
  readonly devices: readonly Device[];
  /**
   * What to poll with `dispatch: "manual"`, or undefined if the platform runs on Node's callbacks.
   * Reading it throws CLOSED once the input is closing.
   */
  readonly dispatchable: Dispatchable | undefined;
  /** Whether closing has begun. No device is read from then on, and what is held is released. */
  readonly closing: boolean;
  /** Resolves after `close` or at the end of a recording, and rejects if the platform fails. */
  readonly closed: Promise<void>;

  /** Returns the device that an event's `device` field names, or undefined once it is removed. */
  device(id: number): Device | undefined;
  /**
   * Adds an observer, reports the present devices to it, and returns a function that removes it.
   */
  observeDevices(observer: DeviceObserver): () => void;
  /** Sets the LEDs of every keyboard, including later ones. Throws CLOSED once closing. */
  setLeds(leds: Leds): void;
  /**
   * Runs the synchronous `change`, whose settings take effect together between two events of each
   * device. No input is lost meanwhile. Throws CLOSED once closing.
   */
  configure<T>(change: () => T): T;
  /** Stops delivery. Live events are queued in order, and a replay's clock stops. */
  pause(): void;
  /** Delivers what was queued during `pause`, and continues. */
  resume(): void;
  /**
   * Runs one of the platform's own operations. The request's fds stay the caller's, and the caller
   * must close the reply's.
   *
   * @throws TsinputError UNSUPPORTED for an unknown operation, INVALID_ARGUMENT or CLOSED.
   */
  operation(
    message: Pick<PlatformMessage, "type"> & Partial<PlatformMessage>,
  ): Promise<PlatformMessage>;
  /** Releases what is held, removes the devices and frees the console. It never rejects. */
  close(): Promise<void>;
}
