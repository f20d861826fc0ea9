import type { DeviceRefusal } from "../../devices/index.js";
import { findFault, hasCode, type DeviceDescription } from "../../recording/index.js";
import { EV } from "../../system/index.js";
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
  description: DeviceDescription,
  sysname: string,
  dmi: string,
): number | DeviceRefusal {
  const node = `/dev/input/${sysname}`;
  const refusal = (reason: string): DeviceRefusal => ({
    node,
    name: description.name,
    code: "DEVICE_REFUSED",
    reason,
  });
  const fault = findFault(description);
  if (fault !== undefined) return refusal(fault);

  const { properties, parentProperties, axes } = applyUdevRules(description, dmi);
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
  const result = libinput.add({ node, kernel: parentProperties });
  return "refusal" in result ? refusal(result.refusal) : number;
}
