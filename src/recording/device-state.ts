import { ABS, BTN, EV } from "../system/index.js";
import type { RawEvent } from "./recording.js";

/** Returns whether an ABS_* code has a value for each multi-touch slot. */
export const isPerTouch = (code: number): boolean => code > ABS.MT_SLOT && code <= ABS.MT_TOOL_Y;

const BTN_TOOL_QUADTAP = 0x14f;

/** Returns whether an EV_KEY code is one of the BTN_TOOL_* codes. */
export const isTool = (code: number): boolean =>
  (code >= BTN.TOOL_PEN && code < BTN.STYLUS3) || (code > BTN.STYLUS2 && code <= BTN_TOOL_QUADTAP);

/** Returns whether an EV_KEY code says what is on or near a surface, and is no button. */
export const isContactKey = (code: number): boolean => code === BTN.TOUCH || isTool(code);

const NO_SLOT = -1;

/** Tracks the key, switch and axis values that the kernel keeps for a device, from its events. */
export class DeviceState {
  /** Maps a slot, and then a packed type and code, to each value that is not the initial one. */
  private readonly values = new Map<number, Map<number, number>>();
  private slot = 0;

  constructor(private readonly hasSlots: boolean) {}

  apply(events: Iterable<RawEvent>): this {
    for (const [type, code, value] of events) {
      const perTouch = type === EV.ABS && isPerTouch(code);
      if (type === EV.ABS && code === ABS.MT_SLOT) this.slot = value;
      else if (type === EV.KEY || type === EV.SW)
        this.set(NO_SLOT, type, code, Number(value !== 0));
      else if (type === EV.ABS && (this.hasSlots || !perTouch))
        this.set(perTouch ? this.slot : NO_SLOT, type, code, value);
    }
    return this;
  }

  /**
   * Returns the events that bring a device from `earlier`, by default a new device, to this state.
   */
  changesFrom(earlier = new DeviceState(this.hasSlots)): RawEvent[] {
    const events: RawEvent[] = [];
    let slot = earlier.slot;
    for (const valueSlot of new Set([...this.values.keys(), ...earlier.values.keys()])) {
      const [now, before] = [this.values.get(valueSlot), earlier.values.get(valueSlot)];
      for (const word of new Set([...(now?.keys() ?? []), ...(before?.keys() ?? [])])) {
        if (now?.get(word) === before?.get(word)) continue;
        if (valueSlot !== NO_SLOT && valueSlot !== slot)
          events.push([EV.ABS, ABS.MT_SLOT, (slot = valueSlot)]);
        const [type, code] = [word >> 16, word & 0xffff];
        events.push([type, code, now?.get(word) ?? restingValue(type, code)]);
      }
    }
    if (slot !== this.slot) events.push([EV.ABS, ABS.MT_SLOT, this.slot]);
    return events;
  }

  /** Returns a copy of this state with no key down and no touch. */
  released(): DeviceState {
    const isHeld = ([type, code]: RawEvent): boolean =>
      type === EV.KEY || (type === EV.ABS && code === ABS.MT_TRACKING_ID);
    return new DeviceState(this.hasSlots).apply(
      this.changesFrom().filter((event) => !isHeld(event)),
    );
  }

  private set(slot: number, type: number, code: number, value: number): void {
    const values = this.values.get(slot) ?? new Map<number, number>();
    this.values.set(slot, values);
    if (value === restingValue(type, code)) values.delete((type << 16) | code);
    else values.set((type << 16) | code, value);
  }
}

function restingValue(type: number, code: number): number {
  return type === EV.ABS && code === ABS.MT_TRACKING_ID ? -1 : 0;
}
