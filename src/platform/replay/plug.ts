import type { DeviceRefusal } from "../../devices/index.js";
import { findFault, hasCode, type DeviceDescription } from "../../recording/index.js";
import { EV, SYN, type Logger } from "../../system/index.js";
import type { DeviceSource, LibinputContext } from "../libinput/context.js";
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

/** Creates a device on the virtual machine. Returns its number there, and what to offer libinput. */
export function plug(
  libinput: LibinputContext,
  description: DeviceDescription,
  sysname: string,
  dmi: string,
  log: Logger,
): { node: number; source: DeviceSource } | DeviceRefusal {
  const node = `/dev/input/${sysname}`;
  const fault = findFault(description);
  if (fault !== undefined)
    return { node, name: description.name, code: "DEVICE_REFUSED", reason: fault };

  const { properties, parentProperties, axes, mismatch } = applyUdevRules(description, dmi);
  if (mismatch !== undefined) log.warn(`${description.name}: ${mismatch}.`);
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
  return { node: number, source: { node, kernel: parentProperties } };
}
