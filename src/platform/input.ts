import type { Console, ConsoleKind } from "../console/index.js";
import type { Device, DeviceObserver, Leds } from "../devices/index.js";
import type {
  DeviceInfo,
  DeviceSettings,
  EventBuilder,
  InputEvent,
  InputReport,
  InputSink,
} from "../events/index.js";
import type { Clock, Logger } from "../system/index.js";
import type { Dispatchable, Options, PlatformMessage } from "./contract.js";
import type { Candidate, ModuleSource } from "./loader.js";

export interface OpenOptions<E = InputEvent> {
  /** Replays this file. Short for `platform: "replay"` and `options: { recording }`. */
  readonly recording?: string;
  /** The platform to use. By default, the one with the highest priority. */
  readonly platform?: ModuleSource;
  /** Further modules to probe beside the built-in ones. */
  readonly modules?: readonly ModuleSource[];
  /** The platform's own options. One that it does not declare is an error. */
  readonly options?: Options;

  /** Receives every event. Without this or `sink`, iterate with `for await`. */
  readonly onEvent?: (event: E) => void;
  /** Its `attachInput` is called before the platform starts. */
  readonly sink?: InputSink<E> & { attachInput?(input: Input<E>): void };
  readonly builder?: EventBuilder<E>;
  readonly report?: InputReport;
  /** Told of the devices present at the start too, and of those refused then. */
  readonly observer?: DeviceObserver;
  /** Applied to each new device before its first event. It ignores those it does not support. */
  readonly settings?: DeviceSettings | ((device: DeviceInfo) => DeviceSettings | undefined);

  /** The kinds to try, in order, or a console that the caller owns and closes. */
  readonly console?: ConsoleKind | readonly ConsoleKind[] | Console;
  /**
   * Taking a VT blanks it and turns off its keyboard. Unless this is false, tsinput keeps the text
   * visible and provides Ctrl+C and Ctrl+Alt+Fn. A compositor sets it to false.
   */
  readonly keepTerminal?: boolean;
  /** With "manual", events are delivered only when the host calls `dispatchable.dispatch()`. */
  readonly dispatch?: "automatic" | "manual";

  /** Gets what a sink, builder or observer throws. By default it is logged. Input goes on. */
  readonly onError?: (error: unknown) => void;
  readonly logger?: Logger;
  /** Aborting closes the input. */
  readonly signal?: AbortSignal;
}

/** A running platform. Leaving a `for await` loop over it closes it. */
export interface Input<E = InputEvent> extends AsyncIterable<E>, Clock {
  /** The name of the platform that was chosen. */
  readonly platform: string;
  /** Every module that was considered, and why it won or lost. */
  readonly candidates: readonly Candidate[];
  readonly console: Console;
  readonly devices: readonly Device[];
  /** Undefined for a platform that delivers from Node's own loop. */
  readonly dispatchable: Dispatchable | undefined;
  /** True once closing has begun. No device is read from then on, and what is held gets its end. */
  readonly closing: boolean;
  /** Settles once closed: by `close`, at the end of a recording, or, rejecting, by a failure. */
  readonly closed: Promise<void>;

  device(id: number): Device | undefined;
  /** The observer is first told of the devices present. Returns a function that withdraws it. */
  observeDevices(observer: DeviceObserver): () => void;
  /** Sets the lights of every keyboard, and of those that are plugged in later. */
  setLeds(leds: Leds): void;
  /** Runs `change`, which must be synchronous, while no device is read. */
  configure<T>(change: () => T): T;
  /** Stops delivery. Live events wait in order; a replay stands still. */
  pause(): void;
  resume(): void;
  /** Calls a function of this platform in particular. */
  operation(
    message: Pick<PlatformMessage, "type"> & Partial<PlatformMessage>,
  ): Promise<PlatformMessage>;
  /** Releases what is held, removes the devices, gives the console back and lets the process exit. */
  close(): Promise<void>;
}
