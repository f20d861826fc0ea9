// Parses the list of a device's codes that evtest prints. evemu and `libinput record` repeat it in
// their comments, which is the only place where they say what state the device was in.
import { EV } from "../../system/index.js";
import { isPerTouch } from "../device-state.js";
import { isInt32, isUint16 } from "./format-reader.js";
import { addCode, emptyDescription, type Axis, type RawEvent } from "../recording.js";

const ENTRY = /^(Event type|Event code|Property type|Repeat type|\w+)\s+(-?\d+)\b/;
const IDS = /^Input device ID: bus (0x\w+) vendor (0x\w+) product (0x\w+) version (0x\w+)/;
const AXIS_FIELDS = new Map<string, keyof Axis>([
  ["Min", "minimum"],
  ["Max", "maximum"],
  ["Fuzz", "fuzz"],
  ["Flat", "flat"],
  ["Resolution", "resolution"],
]);
const TYPES_WITH_STATE: readonly number[] = [EV.KEY, EV.ABS, EV.SW, EV.LED];

export class Listing {
  readonly description = emptyDescription();
  private readonly values = new Map<number, number>();
  private type: number | undefined;
  private code: number | undefined;

  /** The events that bring a device from all zeros to the listed state. */
  get state(): RawEvent[] {
    return [...this.values].map(([word, value]) => [word >> 16, word & 0xffff, value]);
  }

  /**
   * Reads a line that has no indentation or comment sign, and returns whether it is part of the
   * list. Throws a RangeError for a number that no axis can have.
   */
  read(text: string): boolean {
    const { description, type, code } = this;
    const ids = IDS.exec(text);
    if (ids) {
      const [bus, vendor, product, version] = ids.slice(1).map(Number);
      Object.assign(description, { bus, vendor, product, version });
      return true;
    }
    const [, label = "", number] = ENTRY.exec(text) ?? [];
    const value = Number(number);
    const field = AXIS_FIELDS.get(label);
    const axis = type === EV.ABS && code !== undefined ? description.axes.get(code) : undefined;

    if (label === "Event type" || label === "Repeat type") {
      this.type = value;
      this.code = undefined;
    } else if (label === "Event code" && type !== undefined) {
      this.code = value;
      addCode(description, type, value);
      if (type === EV.ABS)
        description.axes.set(value, { minimum: 0, maximum: 0, fuzz: 0, flat: 0, resolution: 0 });
      else this.setValue(type, value, Number(/\) state (\d+)$/.exec(text)?.[1] ?? 0));
    } else if (label === "Property type") {
      description.properties.add(value);
    } else if (field && axis) {
      if (!isInt32(value)) throw new RangeError(`the axis's ${field} is out of range`);
      axis[field] = value;
    } else if (/^(Value|[Ss]tate)$/.test(label) && type !== undefined && code !== undefined) {
      this.setValue(type, code, value);
    } else {
      return false;
    }
    return true;
  }

  /** Reads a line that starts with "#". Whatever does not parse was an ordinary comment. */
  readComment(text: string): void {
    try {
      this.read(text.slice(1).trim());
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
  }

  setValue(type: number, code: number, value: number): void {
    if (!TYPES_WITH_STATE.includes(type) || !isUint16(code) || !isInt32(value)) return;
    // The kernel keeps these for each slot, and the one value in the list belongs to none of them.
    if (type === EV.ABS && isPerTouch(code)) return;
    if (value === 0) this.values.delete((type << 16) | code);
    else this.values.set((type << 16) | code, type === EV.ABS ? value : 1);
  }
}
