import { lazy, loadAddon, SharedLibrary, type UdevProperties } from "../../system/index.js";

export interface LogLine {
  /** libinput's: 10 for debug, 20 for info, 30 for an error. */
  readonly priority: number;
  readonly text: string;
}

export interface MachineOptions {
  readonly time: number;
  readonly dmi: string;
  /** Read in place of the host's local-overrides.quirks. */
  readonly quirks: string;
}

export interface KernelDevice {
  readonly name: string;
  readonly bus: number;
  readonly vendor: number;
  readonly product: number;
  readonly version: number;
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

/** native/libinput. A `slot` is our number for a device, and an address is a C pointer. */
export interface NativeContext {
  /** Readable while records wait. A context on a virtual machine has none. */
  readonly fd: number;
  readonly address: bigint;
  /** Keeps a duplicate of `fd`. There is no address if libinput refuses the device. */
  addDevice(
    slot: number,
    path: string,
    fd?: number,
  ): { address?: bigint; evdevAddress?: bigint; log: LogLine[] };
  removeDevice(slot: number): void;
  /** Frees a device once its removal has been read. */
  forgetDevice(slot: number): void;
  toolAddress(slot: number, tool: number): bigint;
  /**
   * Moves whole records into `target`, and returns the length used. If `woken` by `fd` it may read
   * the devices first, and `keepUp` must follow once the records are delivered.
   */
  take(target: Float64Array, woken: boolean): number;
  keepUp(): void;
  takeLog(): LogLine[];
  /** Keeps the reader thread out of libinput. */
  lock(): void;
  unlock(): void;
  /** Every call into libinput through FFI must be made inside this. */
  call<T>(work: () => T): T;
  close(): void;

  // Only on a virtual machine.
  plug(
    sysname: string,
    device: KernelDevice,
    udev: UdevProperties,
    parentUdev: UdevProperties,
  ): number;
  /** `events` holds type, code and value triples. */
  inject(node: number, events: Int32Array, count: number, time: number): void;
  /** Sets the clock and dispatches. Returns when libinput's next timer is due, or zero. */
  runAt(time: number): number;
}

interface InputAddon {
  /** Maps each struct and enum of native/libinput/record.h to its members, separated by commas. */
  readonly recordLayout: Readonly<Record<string, string>>;
  /** With a delay in microseconds, not a machine, the context is live, and a thread of its own drains it. */
  Context: new (
    verbose: boolean,
    tracing: boolean,
    machineOrMotionDelay: MachineOptions | number,
  ) => NativeContext;
}

export const inputAddon: () => InputAddon = lazy(() => loadAddon("input") as InputAddon);

/** The same copy of libinput that the addon has loaded, for calls off the event path. */
export const libinput = new SharedLibrary("libinput.so.10");
