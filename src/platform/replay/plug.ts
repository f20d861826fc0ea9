// Creates a recorded device in the simulated kernel, with the udev properties that it would have.
import type { DeviceRefusal } from "../../devices/index.js";
import {
  hasCode,
  undeclaredCodes,
  validateDescription,
  type DeviceDescription,
  type RecordedDevice,
} from "../../recording/index.js";
import { BUS, EV, SYN, type Logger, type UdevProperties } from "../../system/index.js";
import type { KernelDevice } from "../libinput/addon.js";
import type { DeviceSource, LibinputContext } from "../libinput/context.js";
import { applyUdevRules } from "./udev-rules.js";

/** Names each device's node, such as "event3". A recorded name is kept unless it is a duplicate. */
export function chooseSysnames(devices: readonly DeviceDescription[]): string[] {
  const recorded = devices.map(({ node }) => /\/(event\d{1,6})$/.exec(node ?? "")?.[1]);
  let free = 0;
  return recorded.map((sysname, index) => {
    if (sysname !== undefined && recorded.indexOf(sysname) === index) return sysname;
    while (recorded.includes(`event${free}`)) free++;
    return `event${free++}`;
  });
}

/** A device as the simulated kernel and udev are to show it. */
export interface PreparedDevice {
  readonly sysname: string;
  readonly node: string;
  readonly kernelDevice: KernelDevice;
  readonly properties: UdevProperties;
  readonly parentProperties: UdevProperties;
  /** One frame, as triples of type, code and value, that is sent before anything opens the node. */
  readonly initialState: Int32Array;
}

/** Applies udev's rules to a description, or returns a refusal if it is invalid. */
export function preparePlug(
  description: DeviceDescription,
  sysname: string,
  dmi: string,
  log: Logger,
): PreparedDevice | DeviceRefusal {
  const node = `/dev/input/${sysname}`;
  const problem = validateDescription(description);
  if (problem !== undefined)
    return { node, name: description.name, code: "DEVICE_REFUSED", reason: problem };

  const { properties, parentProperties, axes, mismatch } = applyUdevRules(description, dmi);
  if (mismatch !== undefined) log.warn(`${description.name}: ${mismatch}.`);
  const kernelDevice = {
    ...description,
    virtual: description.virtual ?? description.bus === BUS.VIRTUAL,
    properties: [...description.properties],
    codes: [...description.codes].flatMap(([type, codes]) =>
      [...codes].map((code) => ({ type, code })),
    ),
    axes: [...axes]
      .filter(([code]) => hasCode(description, EV.ABS, code))
      .map(([code, axis]) => ({ code, ...axis })),
  };
  const initialState = Int32Array.from(
    [...description.initialState, [EV.SYN, SYN.REPORT, 0]].flat(),
  );
  return { sysname, node, kernelDevice, properties, parentProperties, initialState };
}

/**
 * Creates a device. Returns its index and what to add to libinput, or a refusal if it is invalid.
 */
export function plug(
  libinput: LibinputContext,
  description: DeviceDescription,
  sysname: string,
  dmi: string,
  log: Logger,
): { index: number; source: DeviceSource } | DeviceRefusal {
  const device = preparePlug(description, sysname, dmi, log);
  if ("reason" in device) return device;
  const { node, kernelDevice, properties, parentProperties, initialState } = device;
  const index = libinput.native.plug(sysname, kernelDevice, properties, parentProperties);
  libinput.native.inject(index, initialState, initialState.length / 3, libinput.now());
  return { index, source: { node, parentProperties } };
}

/** Warns of the recorded events that the kernel drops, because the device does not declare them. */
export function warnOfUndeclared(device: RecordedDevice, log: Logger): void {
  const undeclared = undeclaredCodes(device);
  if (undeclared.length === 0) return;
  const names = undeclared.slice(0, 8).join(", ") + (undeclared.length > 8 ? " and more" : "");
  log.warn(
    `${device.description.name}: its description lacks ${names}, so those events are dropped.`,
  );
}
