// Reads the output of Android's getevent: the events of `-t` and `-lt`, and the descriptions of
// `-p`, `-lp` and `-i`.
import { ABS, BTN, EV, INPUT_PROP, SYN } from "../../system/index.js";
import { LIMITS } from "../limits.js";
import { DamagedLine, LineError, type TextLine } from "../line.js";
import { addCode, hasCode, type RawEvent } from "../recording.js";
import { EventStore } from "./event-store.js";
import type { Contents, Format, FormatReader, FoundDevice } from "./format-reader.js";
import { codesOf, propertyOf, typeOf, valueOf } from "./getevent-labels.js";
import { Listing } from "./listing.js";

/** Without `-t` there are no times, and frames are taken to be this many microseconds apart. */
const ASSUMED_INTERVAL = 10_000;

const EVENT =
  /^(?:\[ *(\d+)\.(\d{6})\] *|(\d+)-(\d+): +)?(?:(\/dev\/input\/event\d+): *)?(\w+) +(\w+) +(\w+)(?: +rate \d+)?$/;
const TIMED_START =
  /^(\[ *\d+\.\d{6}\]|\d+-\d+:) +(\/dev\/input\/event\d+:( +(EV_|00)|$)|EV_[A-Z]+\b|00[01][\da-f]( [\da-f]{4}\b|$))/;
const UNTIMED_START =
  /^(\/dev\/input\/event\d+: +(EV_[A-Z]+|00[01][\da-f])\b|EV_[A-Z]+ +\w+ +([\da-f]{8}|UP|DOWN)$|00[01][\da-f] [\da-f]{4} [\da-f]{8}$)/;
const CUT_WITHIN_PREFIX = /^\[( *\d+(\.\d*(\] *(\/[/a-z\d]*:? *)?(EV?_?)?)?)?)?$/;
const DEVICE = /^add device \d+: +(\/dev\/input\/\w+)$/;
const NAME = /^name: +"(.*)"$/s;
const ID = /^(bus:|vendor|product|version) +([\da-f]{4})$/;
const TYPE = /^(?:[A-Z]{2,3}|\?{3}) +\(([\da-f]{4})\):(.*)$/;
const AXIS =
  /^(\w+) *: value (-?\d+), min (-?\d+), max (-?\d+), fuzz (-?\d+),? flat (-?\d+)(?:, resolution (-?\d+))?$/;
const LABELS = /^(?:(?:[A-Z]{2,5}_\w+|[\da-f]{4})\*?(?: +|$))+$/;
const AXIS_START = /^(ABS_\w+|00[\da-f]{2}) *:( value|$)/;
const UNUSED =
  /^((location|id): +".*"|version: +[\d.]+|events:|input props:|<none>|<not available>?|remove device \d+: .*|could not (get|open) .*)$/;

interface EventLine {
  readonly seconds: string | undefined;
  readonly microseconds: string | undefined;
  readonly node: string;
  readonly event: RawEvent;
}

function parseEvent(text: string): EventLine | undefined {
  const match = EVENT.exec(text);
  if (!match) return undefined;
  const [, seconds = match[3], microseconds = match[4], , , node = "", ...labels] = match;
  const type = typeOf(labels[0] ?? "");
  const [code] = type === undefined ? [] : codesOf(type, labels[1] ?? "");
  const value = valueOf(labels[2] ?? "");
  if (type === undefined || code === undefined || value === undefined) return undefined;
  return { seconds, microseconds, node, event: [type, code, value] };
}

class Device {
  readonly listing = new Listing();
  readonly store = new EventStore();
  abridged = false;
}

class GeteventReader implements FormatReader {
  eventCount = 0;
  /** The devices by their nodes. Events that name none are under "". */
  private readonly devices = new Map<string, Device>();
  /** The device whose description is being read, and the list within it. */
  private current: Device | undefined;
  private list: number | "properties" | undefined;
  private timed = false;
  private untimedFrames = 0;
  private readonly unknownLabels = new Set<string>();

  claims(text: string, interrupted: boolean): boolean {
    if (TIMED_START.test(text) || text.startsWith("add device ") || TYPE.test(text)) return true;
    if (UNTIMED_START.test(text)) return !this.timed;
    if (CUT_WITHIN_PREFIX.test(text)) return !interrupted;
    if (!this.current) return UNUSED.test(text);
    return [/^name:( +"|$)/, ID, UNUSED, AXIS_START, LABELS].some((form) => form.test(text));
  }

  read({ text: indented, number }: TextLine): void {
    const text = indented.trim();
    const node = DEVICE.exec(text)?.[1];
    if (node !== undefined) [this.current, this.list] = [this.deviceAt(node, number), undefined];
    else if (text.startsWith("[") || TIMED_START.test(text) || UNTIMED_START.test(text))
      this.readEvent(text, number);
    else if (text === "input props:") this.list = "properties";
    else if (!UNUSED.test(text) && !this.readDescription(text, number))
      throw new DamagedLine(
        number,
        `this line of the description is damaged: ${text.slice(0, 60)}`,
      );
  }

  readOther({ text }: TextLine): boolean {
    return /^\s*#/.test(text);
  }

  cut(marked: boolean): void {
    for (const { store } of this.devices.values()) if (marked || store.log.length > 0) store.cut();
    if (marked && this.current) this.current.abridged = true;
  }

  finish(): Contents {
    const warnings: string[] = [];
    if (this.untimedFrames > 0)
      warnings.push(
        `getevent ran without -t, so frames are taken to be ${ASSUMED_INTERVAL / 1000} ms apart`,
      );
    if (this.unknownLabels.size > 0)
      warnings.push(
        `the description has unknown codes, which are left out: ${[...this.unknownLabels].slice(0, 8).join(", ")}`,
      );
    const devices = [...this.devices.values()].flatMap(
      ({ listing, store, abridged }): FoundDevice[] => {
        const { description, state: headerState } = listing;
        if (description.codes.size === 0) {
          if (store.log.length === 0) return [];
          // Android's touchscreens send BTN_TOOL_FINGER as touchpads do, but have no ABS_X or button.
          const codes = store.log.codes();
          const sends = (type: number, code: number): boolean =>
            codes.some((it) => it[0] === type && it[1] === code);
          if (sends(EV.ABS, ABS.MT_POSITION_X) && !sends(EV.ABS, ABS.X) && !sends(EV.KEY, BTN.LEFT))
            description.properties.add(INPUT_PROP.DIRECT);
        }
        return [{ description, store, headerState, abridged }];
      },
    );
    if (devices.length > 0) return { dmi: undefined, devices, warnings };
    throw new LineError(
      undefined,
      "getevent's output has only the devices' names. `getevent -lp` describes them, and `getevent -lt` prints their events",
    );
  }

  private deviceAt(node: string, number: number): Device {
    let device = this.devices.get(node);
    if (device) return device;
    if (this.devices.size === LIMITS.devices)
      throw new LineError(number, `more than ${LIMITS.devices} devices`);
    this.devices.set(node, (device = new Device()));
    if (node !== "") device.listing.description.node = node;
    return device;
  }

  private readEvent(text: string, number: number): void {
    const parsed = parseEvent(text);
    if (!parsed) throw new DamagedLine(number, "expected getevent's type, code and value");
    const { seconds, microseconds, node, event } = parsed;
    const { store } = this.deviceAt(node, number);
    this.current = undefined;
    this.eventCount++;
    if (seconds !== undefined) {
      this.timed = true;
      store.add(number, Number(seconds), Number(microseconds), ...event);
      return;
    }
    const time = this.untimedFrames * ASSUMED_INTERVAL;
    store.add(number, Math.floor(time / 1e6), time % 1e6, ...event);
    if (event[0] === EV.SYN && event[1] === SYN.REPORT) this.untimedFrames++;
  }

  private readDescription(text: string, number: number): boolean {
    const { listing } = (this.current ??= this.deviceAt("", number));
    const { description } = listing;
    const name = NAME.exec(text)?.[1];
    const [, key, id] = ID.exec(text) ?? [];
    const [, type, rest = text] = TYPE.exec(text) ?? [];
    if (type !== undefined) this.list = Number.parseInt(type, 16);
    const [, axisLabel, ...numbers] = AXIS.exec(rest.trim()) ?? [];

    if (name !== undefined) description.name = name;
    else if (key !== undefined)
      Object.assign(description, { [key.replace(":", "")]: Number.parseInt(id ?? "", 16) });
    else if (axisLabel !== undefined) {
      const code = this.declare(listing, EV.ABS, axisLabel);
      const [value = 0, minimum = 0, maximum = 0, fuzz = 0, flat = 0, resolution = 0] = numbers.map(
        (it: string | undefined) => Number(it ?? 0) | 0,
      );
      if (code === undefined) return true;
      description.axes.set(code, { minimum, maximum, fuzz, flat, resolution });
      listing.setValue(EV.ABS, code, value);
    } else if (LABELS.test(rest.trim()) && this.list !== EV.ABS) {
      for (const label of rest.trim().split(/ +/)) this.readLabel(listing, label);
    } else return type !== undefined && rest === "";
    return true;
  }

  /** Reads one label of a list. An asterisk marks a key that is down or a switch that is on. */
  private readLabel(listing: Listing, label: string): void {
    const { list } = this;
    const property = list === "properties" ? propertyOf(label) : undefined;
    if (property !== undefined) listing.description.properties.add(property);
    else if (typeof list !== "number") this.unknownLabels.add(label);
    else if (list !== EV.SYN) {
      const code = this.declare(listing, list, label.replace("*", ""));
      if (code !== undefined && label.endsWith("*")) listing.setValue(list, code, 1);
    }
  }

  private declare({ description }: Listing, type: number, label: string): number | undefined {
    const codes = codesOf(type, label);
    const code = codes.find((it) => !hasCode(description, type, it)) ?? codes[0];
    if (code === undefined) this.unknownLabels.add(label);
    else addCode(description, type, code);
    return code;
  }
}

function isWhole(text: string): boolean {
  if (parseEvent(text) || [DEVICE, NAME, ID, UNUSED].some((form) => form.test(text))) return true;
  const rest = TYPE.exec(text)?.[2]?.trim() ?? text;
  if (AXIS.test(rest)) return true;
  const isKnown = (label: string): boolean =>
    propertyOf(label) !== undefined ||
    Object.values(EV).some((type) => type !== EV.ABS && codesOf(type, label).length > 0);
  return LABELS.test(rest) && rest.split(/[ *]+/).filter(Boolean).every(isKnown);
}

export const getevent: Format = {
  name: "getevent",
  recognises: (text) =>
    TIMED_START.test(text) || UNTIMED_START.test(text) || /^add device \d+:/.test(text),
  isWhole,
  continues: (head, text) => head.startsWith("[") && !/^(\[|add device)/.test(text),
  createReader: () => new GeteventReader(),
};
