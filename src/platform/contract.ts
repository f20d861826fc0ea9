// The contract between tsinput and a platform module, which follows Mir's input platform API
// (mir/input/platform.h). The "host" is the input that `openInput` makes to run the platform.
import type { Console } from "../console/index.js";
import type { DeviceRegistry } from "../devices/index.js";
import type { InputReport } from "../events/index.js";
import type { AlarmOptions, EmergencyCleanup, Logger } from "../system/index.js";

/** How well a module suits this system. They run from worst to best, and the best wins. */
export type Priority = "unsupported" | "dummy" | "experimental" | "supported" | "best";

/** The name and version of a platform module. */
export interface ModuleDescription {
  /** The name that selects the module, such as "evdev". A third party's is "vendor:platform". */
  readonly name: string;
  /** The module's own version, such as "1.0.0". */
  readonly version: string;
}

/** The value of one of a platform's options. */
export type OptionValue = string | number | boolean | readonly string[];
/** A platform's own options, by the names that its module declares. */
export type Options = Readonly<Record<string, OptionValue | undefined>>;

/** The declaration of one option of a platform. */
export interface OptionDefinition {
  /** The name by which users set the option, in `options` or with `--option`. */
  readonly name: string;
  /** The module gets a value of this type, or undefined. Text from a command line is converted. */
  readonly type: "string" | "number" | "boolean" | "strings";
  /** A phrase that describes the option in the command's help. */
  readonly description: string;
  /** The value that the module gets if the user gives none. */
  readonly default?: OptionValue;
}

/** Collects the options that a module declares in `addOptions`. */
export interface OptionRegistry {
  /** Declares one option. A user who gives an option that is not declared gets an error. */
  add(option: OptionDefinition): void;
}

/** A module's answer to whether it can run. */
export interface ProbeResult {
  /** How well the module suits this system. "unsupported" means that it cannot run. */
  readonly priority: Priority;
  /** The reason for that priority, as a phrase for the user. */
  readonly reason: string;
}

/** The services that the host gives to a platform. They are valid until `stop` has finished. */
export interface PlatformContext {
  /** The options that the module declared, converted to their types and with their defaults. */
  readonly options: Options;
  /** Registers handlers for the death of the process. The host removes them on closing. */
  readonly cleanup: EmergencyCleanup;
  /** The registry to which the platform adds its devices. */
  readonly registry: DeviceRegistry;
  /** The source of device fds. Open it only if the platform needs them. The host closes it. */
  readonly console: Console;
  /** The trace of kernel events, or undefined if nobody is tracing. The host masks its keys. */
  readonly report: InputReport | undefined;
  /** The input's logger. A platform must never log which key was pressed. */
  readonly log: Logger;
}

/** What input, display and rendering modules have in common, by which one of each is chosen. */
export interface ProbedModule {
  /** Returns the module's name and version. */
  describe(): ModuleDescription;
  /** Declares every option that the platform takes. */
  addOptions(options: OptionRegistry): void;
  /**
   * Says whether the platform can run. Every candidate is probed, so this must acquire nothing and
   * must not open the console. Throwing counts as "unsupported".
   */
  probe(options: Options, console: Console): ProbeResult | Promise<ProbeResult>;
}

/**
 * A source of devices and events: any ES module that exports `describe`, `addOptions`, `probe` and
 * `create`, by name or as its default export. examples/metronome-platform.mjs is a complete one.
 */
export interface PlatformModule extends ProbedModule {
  /** Creates the platform. This is called only for the module that was chosen. */
  create(context: PlatformContext): Platform | Promise<Platform>;
}

/** A source of events that an event loop can poll, as Mir's Dispatchable is. */
export interface Dispatchable {
  /** An fd that is readable for as long as `dispatch` has work. It belongs to the platform. */
  readonly fd: number;
  /** Delivers a bounded batch of events, and never blocks. */
  dispatch(): void;
}

/** A request or reply whose `type` and `data` only its platform defines. */
export interface PlatformMessage {
  /** The name of the operation, such as "replay:set-speed". */
  readonly type: string;
  /** The operation's arguments or result, in which numbers are little-endian. */
  readonly data: Uint8Array;
  /** A request's fds stay the caller's. A reply's become the caller's, who must close them. */
  readonly fds: readonly number[];
}

/** A running platform. The host calls `start` once and then `stop` once, even if `start` failed. */
export interface Platform {
  /** Starts the platform, and resolves when the devices that are present have been added. */
  start(): void | Promise<void>;
  /** Removes the devices and frees everything. */
  stop(): void | Promise<void>;
  /** Stops reading devices, so that several changes take effect between two events. Calls nest. */
  pauseForConfig?(): void;
  /** Undoes one call of `pauseForConfig`. */
  continueAfterConfig?(): void;
  /** The host polls this after `start`. A platform that runs on Node's own callbacks has none. */
  readonly dispatchable?: Dispatchable;
  /**
   * Resolves when the input has run out, and rejects on failure. The host reads it after `start`.
   */
  readonly ended?: Promise<void>;
  /** Returns the time of the events' clock in microseconds, if that is not the monotonic clock. */
  now?(): number;
  /** Implements `Clock.setAlarm`, for a platform that advances its own clock. */
  setAlarm?(time: number, callback: () => void, options?: AlarmOptions): () => void;
  /** Runs one of the platform's own operations, and returns its reply. */
  operation?(message: PlatformMessage): PlatformMessage | Promise<PlatformMessage>;
}
