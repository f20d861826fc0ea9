import type { InputEvent, ScrollAxis } from "../../events/index.js";
import { BTN, isButtonCode } from "../../system/index.js";
import { deleteDevice, pressId, type FilterContext } from "./context.js";
import type { InputFilter } from "./filter.js";

type Press = InputEvent<"key" | "pointer-button" | "tablet-button" | "pad-key">;

const PEN_BUTTONS: readonly number[] = [BTN.STYLUS, BTN.STYLUS2, BTN.STYLUS3];

function scaled(axis: ScrollAxis | null, factor: number): ScrollAxis | null {
  if (!axis || (factor === 0 && !axis.stop)) return null;
  return { value: axis.value * factor, v120: axis.v120 * factor, stop: axis.stop };
}

function withCode(event: Press, code: number): Press {
  if (code === event.code) return event;
  if (event.type === "tablet-button" && PEN_BUTTONS.includes(code)) return { ...event, code };
  const { time, device, pressed } = event;
  const type = isButtonCode(code) ? "pointer-button" : "key";
  return { type, time, device, code, pressed, seatCount: Number(pressed) };
}

/** Applies the `remap` and `scroll-factor` of each device's rules. */
export function deviceRules({ profileOf }: FilterContext): InputFilter {
  /**
   * Holds the code that each held key was mapped to, since the rules may change before its release.
   */
  const mappedTo = new Map<number, number | null>();

  /** When two keys map to one code, that code is held until both are released. */
  const isStillHeld = (device: number, code: number): boolean =>
    [...mappedTo].some(([key, target]) => target === code && Math.floor(key / 0x10000) === device);

  function remap(event: Press): Press | undefined {
    const key = pressId(event);
    const rule = event.pressed ? profileOf(event.device).remap.get(event.code) : mappedTo.get(key);
    const code = rule === undefined ? event.code : rule;
    if (event.pressed) mappedTo.set(key, code);
    else mappedTo.delete(key);
    if (code === null || (!event.pressed && isStillHeld(event.device, code))) return undefined;
    return withCode(event, code);
  }

  return {
    handleEvent(event, next) {
      if (event.type === "scroll") {
        const { scrollFactor } = profileOf(event.device);
        const vertical = scaled(event.vertical, scrollFactor.vertical);
        const horizontal = scaled(event.horizontal, scrollFactor.horizontal);
        if (vertical ?? horizontal) next({ ...event, vertical, horizontal });
      } else if ("code" in event) {
        const changed = remap(event);
        if (changed) next(changed);
      } else {
        if (event.type === "device-removed") deleteDevice(mappedTo, event.device);
        next(event);
      }
    },
    reset: () => mappedTo.clear(),
  };
}
