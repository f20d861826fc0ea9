import { ACCESS_ADVICE } from "../console/index.js";
import type { DeviceRefusal } from "../devices/index.js";
import { printable, TsinputError } from "../system/index.js";

export function describeRefusal({ node, name, code, reason }: DeviceRefusal): string {
  const verdict = code === "NO_ACCESS" ? "cannot be opened" : "is refused";
  return printable(`${name}${node === null ? "" : ` (${node})`} ${verdict}: ${reason}`);
}

export function noDevicesError(refusals: readonly DeviceRefusal[], source?: string): TsinputError {
  const lead =
    source === undefined ? "No device can be used." : `${source}: no device can be used.`;
  const message = [lead, ...refusals.map((refusal) => `  ${describeRefusal(refusal)}`)].join("\n");
  return refusals.some(({ code }) => code === "NO_ACCESS")
    ? new TsinputError("NO_ACCESS", `${message}\n${ACCESS_ADVICE}`)
    : new TsinputError("NO_DEVICES", message);
}
