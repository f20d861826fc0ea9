import { accessAdvice } from "../../console/index.js";
import type { DeviceRefusal } from "../../devices/index.js";
import { printable, TsinputError } from "../../system/index.js";

/** Returns a line for the user that says which device was refused, and why. */
export function describeRefusal({ node, name, code, reason }: DeviceRefusal): string {
  const verdict = code === "NO_ACCESS" ? "cannot be opened" : "is refused";
  return printable(`${name}${node === null ? "" : ` (${node})`} ${verdict}: ${reason}`);
}

/** Makes the error for a platform that had to refuse every device. `source` names a recording. */
export function noDevicesError(refusals: readonly DeviceRefusal[], source?: string): TsinputError {
  const lead =
    source === undefined ? "No device can be used." : `${source}: no device can be used.`;
  const message = [lead, ...refusals.map((refusal) => `  ${describeRefusal(refusal)}`)].join("\n");
  return refusals.some(({ code }) => code === "NO_ACCESS")
    ? new TsinputError("NO_ACCESS", `${message}\n${accessAdvice()}`)
    : new TsinputError("NO_DEVICES", message);
}
