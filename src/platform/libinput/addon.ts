// The two ways into libinput: the `input` addon (native/libinput) for the event path, and FFI for
// settings and descriptions.
import {
  lazy,
  loadAddon,
  SharedLibrary,
  TsinputError,
  type UdevProperties,
} from "../../system/index.js";

export interface LogLine {
  /** The `libinput_log_priority`: 10 for debug, 20 for info and 30 for an error. */
  readonly priority: number;
  readonly text: string;
}

/** The initial state of the simulated kernel under a replay. */
export interface SimulatedKernelOptions {
  /** The virtual clock's first value, in microseconds. */
  readonly time: number;
  /** The DMI modalias that quirks are matched against. */
  readonly dmi: string;
  /** libinput reads this text in place of the computer's local-overrides.quirks. */
  readonly quirks: string;
  /** libinput sees this as LIBINPUT_QUIRKS_DIR, whatever the environment has. */
  readonly quirksDirectory?: string;
}

/** Where libinput looked for quirks. A path is empty if this libinput did not look there. */
export interface QuirksPaths {
  readonly data: string;
  readonly overrides: string;
  readonly runtime: string;
}

/** The description of an evdev node for the simulated kernel. */
export interface KernelDevice {
  readonly name: string;
  readonly bus: number;
  readonly vendor: number;
  readonly product: number;
  readonly version: number;
  /** Whether it has the syspath of a uinput device. */
  readonly virtual?: boolean;
  readonly properties: readonly number[];
  readonly codes: readonly { type: number; code: number }[];
  readonly axes: readonly {
    code: number;
    minimum: number;
    maximum: number;
    fuzz: number;
    flat: number;
    resolution: number;
  }[];
}

/** What the addon knows of a device at one moment. */
export interface DeviceState {
  readonly address: bigint;
  /** The address of libinput's `struct libevdev` for the device. */
  readonly evdevAddress: bigint;
  /** How many times the device has been reopened. Each time it gets new addresses. */
  readonly generation: number;
  /** Whether libinput has removed the device. The notice of that may still be in the queue. */
  readonly gone: boolean;
  /** Whether libinput's button state for the device may differ from that of a new one. */
  readonly buttonsUsed: boolean;
  /**
   * The tools by their index in records. A tool is `owned` if it was last seen on this tablet. One
   * from before the device was reopened has the address zero.
   */
  readonly tools: readonly { readonly address: bigint; readonly owned: boolean }[];
}

/**
 * A libinput path context. A `nativeId` is our number for a device, and an address is a C pointer.
 */
export interface NativeContext {
  /** This fd is readable while records are waiting. It is -1 on a simulated kernel. */
  readonly fd: number;
  readonly address: bigint;
  /** Adds a device unless libinput refuses it, keeping a duplicate of `fd`. It starts out held. */
  addDevice(nativeId: number, path: string, fd?: number): { accepted: boolean; log: LogLine[] };
  /** Removes a device from libinput, which queues its last events and its removal. */
  removeDevice(nativeId: number): void;
  /** Frees a device once its removal has been read. */
  freeDevice(nativeId: number): void;
  /** Keeps the device's events from libinput, without losing any, until `releaseDevice`. */
  holdDevice(nativeId: number): void;
  releaseDevice(nativeId: number): void;
  /** Clears libinput's state for the device, its settings included. It is then held. */
  reopenDevice(nativeId: number): void;
  /** Call this inside `call`. The result is valid until that returns or the device is reopened. */
  deviceState(nativeId: number): DeviceState;
  /** Moves whole records into `target`, and returns how many doubles they fill. */
  read(target: Float64Array): number;
  /**
   * Prepares Node's loop to dispatch libinput and `read` into `target` by itself, and to call
   * `onBatch` with the result. It then wipes `target`. It needs a live context, and libuv's loop.
   */
  createLoopReader(target: Float64Array, onBatch: (length: number) => void): void;
  /** Starts or stops that. While it reads, it keeps the process alive. */
  readOnLoop(reading: boolean): void;
  /** Returns and clears the lines that libinput has logged. */
  readLog(): LogLine[];
  /**
   * Runs `work` while the reader thread is locked out, so it must run none of the user's code.
   * Every call into libinput through FFI must be made inside this.
   */
  call<T>(work: () => T): T;
  close(): void;

  // The rest need a simulated kernel.

  /** Creates /dev/input/`sysname`, and returns its index in the simulated kernel. */
  plug(
    sysname: string,
    device: KernelDevice,
    udev: UdevProperties,
    parentUdev: UdevProperties,
  ): number;
  /** libinput looks for quirks when its first device is added. */
  quirksPaths(): QuirksPaths;
  /** Feeds a device `count` events, which `events` holds as triples of type, code and value. */
  inject(index: number, events: Int32Array, count: number, time: number): void;
  /** Sets the clock and dispatches libinput. Returns when its next timer is due, or zero. */
  dispatchAt(time: number): number;
  /** Does `inject` and then `dispatchAt`, at the cost of one call. */
  sendAt(index: number, events: Int32Array, count: number, time: number): number;
}

interface InputAddon {
  /** Maps each struct and enum of native/libinput/record.h to its members, separated by commas. */
  readonly recordLayout: Readonly<Record<string, string>>;
  /**
   * Redirects the imports that live input observes, and with `simulated` also those that the
   * simulated kernel serves. Returns the cause if it cannot.
   */
  redirectImports(simulated: boolean): string | undefined;
  /**
   * Creates a context on a simulated kernel, or, given a motion delay in microseconds, a live one
   * with a reader thread.
   */
  Context: new (
    verbose: boolean,
    tracing: boolean,
    kernelOrMotionDelay: SimulatedKernelOptions | number,
  ) => NativeContext;
}

function redirectImports(addon: InputAddon, simulated: boolean): InputAddon {
  const cause = addon.redirectImports(simulated);
  if (cause === undefined) return addon;
  throw new TsinputError(
    "ADDON_UNAVAILABLE",
    `This build of libinput cannot be used${simulated ? " for a replay or a rig" : ""}: ${cause}. ` +
      "tsinput needs a libinput that is linked dynamically to libevdev, libudev and the C " +
      "library, as the packages of distributions are.",
  );
}

/** Returns the `input` addon, which is loaded and checked on the first call. */
export const inputAddon: () => InputAddon = lazy(() =>
  redirectImports(loadAddon("input") as InputAddon, false),
);

/** Throws ADDON_UNAVAILABLE unless libinput can run on the simulated kernel. */
export function requireSimulatedKernel(): void {
  redirectImports(inputAddon(), true);
}

/** The copy of libinput that the addon has loaded, for calls off the event path. */
export const libinput = new SharedLibrary("libinput.so.10");
