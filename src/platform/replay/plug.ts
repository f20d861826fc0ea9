import type { DeviceRefusal } from "../../devices/index.js";
import {
  findFault,
  hasCode,
  undeclaredCodes,
  type DeviceDescription,
  type RecordedDevice,
} from "../../recording/index.js";
import { EV, SYN, type Logger } from "../../system/index.js";
import type { LibinputContext } from "../libinput/context.js";
import { applyUdevRules } from "./udev-rules.js";

/** Each device keeps the name of its recorded node where it can, and otherwise gets a free one. */
export function chooseSysnames(devices: readonly DeviceDescription[]): string[] {
  const recorded = devices.map(({ node }) => /\/(event\d{1,6})$/.exec(node ?? "")?.[1]);
  let free = 0;
  return recorded.map((sysname, index) => {
    if (sysname !== undefined && recorded.indexOf(sysname) === index) return sysname;
    while (recorded.includes(`event${free}`)) free++;
    return `event${free++}`;
  });
}

/** Creates a device on the virtual machine and offers it to libinput. Returns its number there. */
export function plug(
  libinput: LibinputContext,
  device: RecordedDevice,
  sysname: string,
  dmi: string,
  log: Logger,
): number | DeviceRefusal {
  const { description } = device;
  const node = `/dev/input/${sysname}`;
  const refusal = (reason: string): DeviceRefusal => ({
    node,
    name: description.name,
    code: "DEVICE_REFUSED",
    reason,
  });
  const fault = findFault(description);
  if (fault !== undefined) return refusal(fault);

  const { properties, parentProperties, axes, mismatch } = applyUdevRules(description, dmi);
  if (mismatch !== undefined) log.warn(`${description.name}: ${mismatch}.`);
  const undeclared = undeclaredCodes(device);
  if (undeclared.length > 0) {
    const names = undeclared.slice(0, 8).join(", ") + (undeclared.length > 8 ? " and more" : "");
    log.warn(`${description.name}: its description lacks ${names}, so those events are dropped.`);
  }
  const number = libinput.native.plug(
    sysname,
    {
      ...description,
      properties: [...description.properties],
      codes: [...description.codes].flatMap(([type, codes]) =>
        [...codes].map((code) => ({ type, code })),
      ),
      axes: [...axes]
        .filter(([code]) => hasCode(description, EV.ABS, code))
        .map(([code, axis]) => ({ code, ...axis })),
    },
    properties,
    parentProperties,
  );
  const state = Int32Array.from([...description.initialState, [EV.SYN, SYN.REPORT, 0]].flat());
  libinput.native.inject(number, state, state.length / 3, libinput.now());
  const result = libinput.add({ node, kernel: parentProperties });
  return "refusal" in result ? refusal(result.refusal) : number;
}
