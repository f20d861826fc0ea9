// A recording in memory, whichever format it was read from.
import type { EventLog, RawEvent } from "./event-log.js";

export type { Frame, RawEvent } from "./event-log.js";

/** The fields of `struct input_absinfo`, other than the current value. */
export interface Axis {
  minimum: number;
  maximum: number;
  fuzz: number;
  flat: number;
  /** The axis's units per millimetre, or zero if that is unknown. */
  resolution: number;
}

/** A device's evdev description, with its udev properties and quirks if they were recorded. */
export interface DeviceDescription {
  name: string;
  node?: string;
  bus: number;
  vendor: number;
  product: number;
  version: number;
  /** The codes that the device can send, by event type. */
  readonly codes: Map<number, Set<number>>;
  readonly axes: Map<number, Axis>;
  /** The device's INPUT_PROP_* numbers. */
  readonly properties: Set<number>;
  udev?: Record<string, string>;
  /** Whether the device was made through uinput, if the recording says. */
  virtual?: boolean;
  /** libinput's quirks for the device, such as "AttrPressureRange=10:8". */
  quirks: string[];
  /** The events that bring the device from all zeros to where the recording starts. */
  initialState: RawEvent[];
}

export interface RecordedDevice {
  readonly description: DeviceDescription;
  readonly events: EventLog;
  /** Whether the description was made or completed from the events. */
  readonly inferred?: boolean;
}

export interface Recording {
  /** The file's name, as messages show it. */
  readonly source: string;
  /** The DMI modalias of the computer that it was made on, which quirks are matched against. */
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
