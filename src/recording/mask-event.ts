import { isOrdinaryKey, revealsKey } from "../events/index.js";
import { EV, KEY } from "../system/index.js";
import type { RawEvent } from "./recording.js";

/**
 * Turns every ordinary key into KEY_A, as `libinput record` does, so that the typing still replays.
 */
export function maskEvent(event: RawEvent): RawEvent {
  const [type, code, value] = event;
  if (revealsKey(type, code)) return [type, code, KEY.A];
  return type === EV.KEY && isOrdinaryKey(code) ? [type, KEY.A, value] : event;
}
