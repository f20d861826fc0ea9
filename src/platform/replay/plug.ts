// Creates a recorded device in the simulated kernel, with the udev properties that it would have.
import type { DeviceRefusal } from "../../devices/index.js";
import { validateDescription, hasCode, type DeviceDescription } from "../../recording/index.js";
import { BUS, EV, SYN, type Logger } from "../../system/index.js";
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
  const node = `/dev/input/${sysname}`;
  const problem = validateDescription(description);
  if (problem !== undefined)
    return { node, name: description.name, code: "DEVICE_REFUSED", reason: problem };

  const { properties, parentProperties, axes, mismatch } = applyUdevRules(description, dmi);
  if (mismatch !== undefined) log.warn(`${description.name}: ${mismatch}.`);
  const index = libinput.native.plug(
    sysname,
    {
      ...description,
      virtual: description.virtual ?? description.bus === BUS.VIRTUAL,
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
  libinput.native.inject(index, state, state.length / 3, libinput.now());
  return { index: index, source: { node, parentProperties } };
}
