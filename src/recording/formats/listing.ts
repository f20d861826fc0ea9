// Parses the list of a device's codes that evtest prints. evemu and `libinput record` repeat it in
// their comments, which is the only place where they say what state the device was in.
import { EV } from "../../system/index.js";
import { isPerTouch } from "../device-state.js";
import { addCode, emptyDescription, type Axis, type RawEvent } from "../recording.js";
import { isInt32, isUint16 } from "./numbers.js";

const IDS =
  /^Input device ID: *bus *(0x[\da-f]+|0+) *vendor *(0x[\da-f]+|0+) *product *(0x[\da-f]+|0+) *version *(0x[\da-f]+|0+)$/;
const CODE = /^((?:Event|Property|Repeat) (?:type|code)) +(\d+) *\((.*)\)(?: +state (\d+))?$/;
const FIELD = /^(Value|Min|Max|Fuzz|Flat|Resolution|State) +(-?\d+)$/;
const AXIS_FIELDS = new Map<string, keyof Axis>([
  ["Min", "minimum"],
  ["Max", "maximum"],
  ["Fuzz", "fuzz"],
  ["Flat", "flat"],
  ["Resolution", "resolution"],
]);
const TYPES_WITH_STATE: readonly number[] = [EV.KEY, EV.ABS, EV.SW, EV.LED];
const TYPE_BY_PREFIX = new Map<string, number>([...Object.entries(EV), ["BTN", EV.KEY]]);

export const isListingEntry = (text: string): boolean =>
  CODE.test(text) || FIELD.test(text) || IDS.test(text);

export class Listing {
  readonly description = emptyDescription();
  private readonly values = new Map<number, number>();
  private type: number | undefined;
  private code: number | undefined;

  /** The events that bring a device from all zeros to the listed state. */
  get state(): RawEvent[] {
    return [...this.values].map(([word, value]) => [word >> 16, word & 0xffff, value]);
  }

  /** Reads a line that has no indentation or comment sign. Returns whether it is a valid entry. */
  read(text: string): boolean {
    const [, label, number, name = "", state = 0] = CODE.exec(text) ?? FIELD.exec(text) ?? [];
    const value = Number(number);
    if (label === undefined) return this.readIds(text);
    if (!isInt32(value)) return false;
    if (label === "Event type" || label === "Repeat type")
      [this.type, this.code] = [value, undefined];
    else if (label === "Event code") this.readCode(value, name, Number(state));
    else if (label === "Property type") this.description.properties.add(value);
    else this.readField(label, value);
    return true;
  }

  /** Forgets which type and code the next lines belong to, since some before them are missing. */
  cut(): void {
    this.type = this.code = undefined;
  }

  setValue(type: number, code: number, value: number): void {
    if (!TYPES_WITH_STATE.includes(type) || !isUint16(code)) return;
    // The kernel keeps these for each slot, and the one value in the list belongs to none of them.
    if (type === EV.ABS && isPerTouch(code)) return;
    if (value === 0) this.values.delete((type << 16) | code);
    else this.values.set((type << 16) | code, type === EV.ABS ? value : 1);
  }

  private readIds(text: string): boolean {
    const [bus, vendor, product, version] = IDS.exec(text)?.slice(1).map(Number) ?? [];
    if (bus !== undefined) Object.assign(this.description, { bus, vendor, product, version });
    return bus !== undefined;
  }

  private readCode(code: number, name: string, state: number): void {
    const type = (this.type ??= TYPE_BY_PREFIX.get(name.split("_")[0] ?? ""));
    if (type === undefined) return;
    this.code = code;
    addCode(this.description, type, code);
    if (type === EV.ABS)
      this.description.axes.set(code, { minimum: 0, maximum: 0, fuzz: 0, flat: 0, resolution: 0 });
    else this.setValue(type, code, state);
  }

  private readField(label: string, value: number): void {
    const { type, code } = this;
    if (type === undefined || code === undefined) return;
    const field = AXIS_FIELDS.get(label);
    const axis = type === EV.ABS ? this.description.axes.get(code) : undefined;
    if (field && axis) axis[field] = value;
    else if (label === "Value" || label === "State") this.setValue(type, code, value);
  }
}
