import { isOrdinaryKey } from "../../events/index.js";
import { codeRange, EV, KEY } from "../../system/index.js";
import { maskEvent } from "../mask-event.js";
import type { RecordedDevice } from "../recording.js";
import { mapFrames } from "./merge.js";

/** Masks a device's events and its initial state. */
export function maskKeys(device: RecordedDevice): RecordedDevice {
  const description = structuredClone(device.description);
  description.initialState = description.initialState.map(maskEvent);
  const keys = description.codes.get(EV.KEY) ?? new Set<number>();
  if ([...keys].some(isOrdinaryKey)) {
    // An inferred description lists the keys that were pressed, in the order of their first press.
    const isListed = (code: number): boolean =>
      keys.has(code) || code === KEY.A || (device.inferred === true && isOrdinaryKey(code));
    description.codes.set(EV.KEY, new Set(codeRange(0, KEY.MAX).filter(isListed)));
  }
  const { events } = mapFrames(device, (frame) => ({
    ...frame,
    events: frame.events.map(maskEvent),
  }));
  return { description, events };
}
