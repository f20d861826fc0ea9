// A rig whose input goes to a running desktop. Its calls stay synchronous on the virtual clock, and
// a queue sends what they cause at the same pace in real time.
import { invalid } from "../errors.js";
import type { ForwardingRig, ForwardingRigOptions } from "./types.js";

export type { ForwardingRig, ForwardingRigOptions };

/**
 * Opens a rig that types and points into a running desktop, as `tsinput forward` does. The caller
 * must `close` it.
 *
 * @throws UNSUPPORTED if no target is on offer, and NO_ACCESS if the desktop or the kernel refuses.
 * @example
 * ```ts
 * const rig = await openForwardingRig();
 * rig.keyboard().type("Hello\n");
 * await rig.close();
 * ```
 */
export async function openForwardingRig(
  options: ForwardingRigOptions = {},
): Promise<ForwardingRig> {
  const { delay = 250 } = options;
  if (!(delay >= 0 && delay <= 3_600_000))
    throw invalid(`The delay must be from 0 to 3,600,000 ms, not ${delay}.`);
  // Other rigs need none of the targets' code.
  const { forwardRig } = await import("./forward-rig.js");
  return forwardRig({ ...options, delay });
}
