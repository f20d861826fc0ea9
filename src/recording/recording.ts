import type { EventLog } from "./event-log.js";

export interface Axis {
  minimum: number;
  maximum: number;
  fuzz: number;
  flat: number;
  /** Units per millimetre, or zero if unknown. */
  resolution: number;
}

export type RawEvent = readonly [type: number, code: number, value: number];

/** What the kernel says of a device, and what the recorder noted of udev and libinput. */
export interface DeviceDescription {
  name: string;
  node?: string;
  bus: number;
  vendor: number;
  product: number;
  version: number;
  /** The codes that it can send, by event type. */
  readonly codes: Map<number, Set<number>>;
  readonly axes: Map<number, Axis>;
  /** INPUT_PROP_* numbers. */
  readonly properties: Set<number>;
  udev?: Record<string, string>;
  /** Lines such as "AttrPressureRange=10:8". */
  quirks: string[];
  /** The events that bring the device from all zeros to where the recording starts. */
  initialState: RawEvent[];
}

export interface RecordedDevice {
  readonly description: DeviceDescription;
  readonly events: EventLog;
}

export interface Recording {
  /** How messages name the file. */
  readonly source: string;
  /** The DMI modalias of the machine it was made on, which quirks match against. */
  readonly dmi: string | undefined;
  readonly devices: readonly RecordedDevice[];
  readonly warnings: readonly string[];
}

export function emptyDescription(): DeviceDescription {
  return {
    name: "",
    bus: 0,
    vendor: 0,
    product: 0,
    version: 0,
    codes: new Map(),
    axes: new Map(),
    properties: new Set(),
    quirks: [],
    initialState: [],
  };
}

export function addCode({ codes }: DeviceDescription, type: number, code: number): void {
  codes.set(type, (codes.get(type) ?? new Set<number>()).add(code));
}

export function hasCode({ codes }: DeviceDescription, type: number, code: number): boolean {
  return codes.get(type)?.has(code) ?? false;
}
