import type { Console } from "../console/index.js";
import type { DeviceRegistry } from "../devices/index.js";
import type { InputReport } from "../events/index.js";
import type { AlarmOptions, EmergencyCleanup, Logger } from "../system/index.js";

/** From worst to best. */
export const PRIORITIES = ["unsupported", "dummy", "experimental", "supported", "best"] as const;
export type Priority = (typeof PRIORITIES)[number];

export interface ModuleDescription {
  /** Such as "evdev". A third party's should be "vendor:platform". */
  readonly name: string;
  readonly version: string;
}

export type OptionValue = string | number | boolean | readonly string[];
export type Options = Readonly<Record<string, OptionValue | undefined>>;

export interface OptionDefinition {
  readonly name: string;
  /** The module gets a value of this type, or undefined. Text from a command line is converted. */
  readonly type: "string" | "number" | "boolean" | "strings";
  readonly description: string;
  readonly default?: OptionValue;
}

export interface OptionRegistry {
  add(option: OptionDefinition): void;
}

export interface ProbeResult {
  readonly priority: Priority;
  /** A phrase that tells the user why. */
  readonly reason: string;
}

export interface PlatformContext {
  readonly options: Options;
  readonly cleanup: EmergencyCleanup;
  readonly registry: DeviceRegistry;
  /** Open it only if the platform needs the seat's devices. The host closes it. */
  readonly console: Console;
  /** Undefined when nobody is tracing. */
  readonly report: InputReport | undefined;
  readonly log: Logger;
}

/** Any ES module that exports these four functions, by name or as its default export. */
export interface PlatformModule {
  describe(): ModuleDescription;
  addOptions(options: OptionRegistry): void;
  /** Every candidate is probed, so this must take nothing and must not open the console. */
  probe(options: Options, console: Console): ProbeResult | Promise<ProbeResult>;
  create(context: PlatformContext): Platform | Promise<Platform>;
}

export interface Dispatchable {
  /** Readable for as long as `dispatch` has work to do. */
  readonly fd: number;
  /** Delivers a bounded batch of events, and never blocks. */
  dispatch(): void;
}

/**
 * A request or reply whose `type` and `data` only its platform defines. Numbers in `data` are
 * little-endian. The fds of a request stay the caller's; those of a reply become the caller's.
 */
export interface PlatformMessage {
  readonly type: string;
  readonly data: Uint8Array;
  readonly fds: readonly number[];
}

/** The host calls `start` once and then `stop` once, even if `start` failed. */
export interface Platform {
  /** Resolves when the devices that are present have been added. */
  start(): void | Promise<void>;
  /** Removes the devices and frees everything. */
  stop(): void | Promise<void>;
  /** Stops reading devices, so that several changes take effect between two events. They nest. */
  pauseForConfig?(): void;
  continueAfterConfig?(): void;
  /** Read after `start`. A platform that runs on Node's own streams and timers has none. */
  readonly dispatchable?: Dispatchable;
  /** Read after `start`. Resolves when the input has run out, and rejects if the platform fails. */
  readonly ended?: Promise<void>;
  /** The clock of its events, in microseconds, if that is not the monotonic clock. */
  now?(): number;
  /** For a clock that the platform itself moves on. See `Clock`. */
  setAlarm?(time: number, ring: () => void, options?: AlarmOptions): () => void;
  operation?(message: PlatformMessage): PlatformMessage | Promise<PlatformMessage>;
}
