// Parses the YAML of `libinput record`, other than the event rows that libinput-record.ts has
// already read. libinput-record(1) describes the format.
import type * as Yaml from "yaml";
import { EV, lazy, messageOf, requirePackage } from "../../system/index.js";
import { LIMITS } from "../limits.js";
import { LineError, type TextLine } from "../line.js";
import { EventStore } from "./event-store.js";
import type { Contents, FoundDevice } from "./format-reader.js";
import { isInt32, isUint16 } from "./numbers.js";
import type { Listing } from "./listing.js";
import { parsePlainYaml, type ParsedYaml, type Path } from "./plain-yaml.js";
import { addCode, emptyDescription, type DeviceDescription, type RawEvent } from "../recording.js";

const yaml = lazy(() => requirePackage("yaml") as typeof Yaml);

/** This key is added to a device whose events were already read, and holds their store's index. */
export const STREAM_KEY = "tsinput-event-log";

/** What was read without the YAML parser. */
interface Scanned {
  readonly stores: readonly EventStore[];
  /** Each device's comments, by the line where they start. */
  readonly listings: ReadonlyMap<number, Listing>;
}

/** A value in the document, which knows its line in the file for error messages. */
class Field {
  constructor(
    readonly value: unknown,
    private readonly path: Path,
    private readonly lineOf: (path: Path) => number | undefined,
  ) {}

  get absent(): boolean {
    return this.value === undefined || this.value === null;
  }

  get line(): number | undefined {
    return this.lineOf(this.path);
  }

  error(expected: string): LineError {
    const name = this.path.findLast((key) => typeof key === "string" && !/^\d+$/.test(key));
    return new LineError(this.line, `"${name ?? "the recording"}" must be ${expected}`);
  }

  get(key: string): Field {
    const { value } = this;
    if (!this.absent && (typeof value !== "object" || Array.isArray(value)))
      throw this.error("a mapping");
    return new Field(
      (value as Record<string, unknown> | undefined)?.[key],
      [...this.path, key],
      this.lineOf,
    );
  }

  items(): Field[] {
    if (this.absent) return [];
    if (!Array.isArray(this.value)) throw this.error("a list");
    return this.value.map((item, index) => new Field(item, [...this.path, index], this.lineOf));
  }

  numbered(): [number, Field][] {
    return Object.keys(this.value ?? {}).map((key) => {
      if (!isUint16(Number(key))) throw this.error("a mapping from numbers");
      return [Number(key), this.get(key)];
    });
  }

  numbers(isValid: (value: unknown) => boolean, expected: string, length?: number): number[] {
    const values = this.items().map(({ value }) => value);
    if (!values.every(isValid) || (length ?? values.length) !== values.length)
      throw this.error(expected);
    return values as number[];
  }

  text(): string {
    if (typeof this.value === "string" || typeof this.value === "number") return String(this.value);
    throw this.error("text");
  }
}

/** Rejects deep nesting by using only the lexer, because the recursive parser is far slower. */
function checkDepth(text: string): void {
  let depth = 0;
  let onLine = 0;
  for (const token of new (yaml().Lexer)().lex(text)) {
    if (token === "[" || token === "{") depth++;
    else if (token === "]" || token === "}") depth--;
    else if (token === "\n") onLine = 0;
    else if (depth === 0 && (token === "-" || token === "?" || token === ":")) onLine++;
    else if (depth === 0 && onLine === 0 && /^ +$/.test(token)) onLine = token.length >> 3;
    if (depth + onLine > LIMITS.yamlDepth) {
      throw new LineError(undefined, `the YAML is nested more than ${LIMITS.yamlDepth} deep`);
    }
  }
}

export function parseAnyYaml(lines: readonly TextLine[]): ParsedYaml {
  const text = lines.map((line) => line.text).join("\n");
  checkDepth(text);
  const lineCounter = new (yaml().LineCounter)();
  // The parser's own check for repeated keys takes quadratic time.
  const options = {
    lineCounter,
    prettyErrors: false,
    uniqueKeys: false,
    logLevel: "error",
  } as const;
  const document = yaml().parseDocument(text, options);
  const lineAt = (offset: number): number | undefined =>
    lines[lineCounter.linePos(offset).line - 1]?.number;
  const [error] = document.errors;
  if (error) throw new LineError(lineAt(error.pos[0]), `this is not valid YAML: ${error.message}`);

  const lineOf = (path: Path): number | undefined => {
    const keys = path.map((key) => (/^\d+$/.test(String(key)) ? Number(key) : key));
    const node = document.getIn(keys, true) as Yaml.Node | null | undefined;
    return node?.range ? lineAt(node.range[0]) : undefined;
  };
  try {
    return { value: document.toJS({ maxAliasCount: LIMITS.yamlAliases }), lineOf };
  } catch (cause) {
    throw new LineError(undefined, `the YAML's aliases cannot be followed: ${messageOf(cause)}`);
  }
}

function readDescription(device: Field): DeviceDescription {
  const evdev = device.get("evdev");
  if (evdev.absent) throw evdev.error("given for each device");
  const description = emptyDescription();
  description.name = evdev.get("name").text();
  if (!device.get("node").absent) description.node = device.get("node").text();
  const [bus, vendor, product, version] = evdev
    .get("id")
    .numbers(isUint16, "[bus, vendor, product, version]", 4);
  Object.assign(description, { bus, vendor, product, version });

  for (const [type, codes] of evdev.get("codes").numbered()) {
    if (type === EV.SYN) continue;
    for (const code of codes.numbers(isUint16, "lists of event codes"))
      addCode(description, type, code);
  }
  for (const [code, axis] of evdev.get("absinfo").numbered()) {
    const values = axis.numbers(isInt32, "lists of [minimum, maximum, fuzz, flat, resolution]", 5);
    const [minimum = 0, maximum = 0, fuzz = 0, flat = 0, resolution = 0] = values;
    description.axes.set(code, { minimum, maximum, fuzz, flat, resolution });
  }
  for (const property of evdev.get("properties").numbers(isUint16, "a list of numbers")) {
    description.properties.add(property);
  }
  const udev = device
    .get("udev")
    .get("properties")
    .items()
    .map((item): [string, string] => {
      const [, name, value] = /^([^=]+)=(.*)$/s.exec(item.text()) ?? [];
      if (name === undefined || value === undefined) throw item.error("a list of NAME=VALUE");
      return [name, value];
    });
  if (udev.length > 0) description.udev = Object.fromEntries(udev);
  const virtual = device.get("udev").get("virtual");
  if (typeof virtual.value === "boolean") description.virtual = virtual.value;
  else if (!virtual.absent) throw virtual.error("true or false");
  description.quirks = device
    .get("quirks")
    .items()
    .map((item) => item.text());
  description.initialState = device
    .get("initial-state")
    .items()
    .map(
      (item) =>
        item.numbers(isInt32, "a list of [type, code, value]", 3) as [number, number, number],
    );
  return description;
}

function readDevice(
  device: Field,
  next: Field | undefined,
  { stores, listings }: Scanned,
): FoundDevice {
  const store = stores[Number(device.get(STREAM_KEY).value)] ?? new EventStore();
  for (const row of device
    .get("events")
    .items()
    .flatMap((entry) => entry.get("evdev").items())) {
    const expected = "a list of [seconds, microseconds, type, code, value]";
    const values = row.numbers(Number.isInteger, expected, 5) as [number, number, ...RawEvent];
    try {
      store.add(undefined, ...values);
    } catch (error) {
      throw new LineError(row.line, messageOf(error));
    }
  }
  const [start, end] = [device.line ?? Infinity, next?.line ?? Infinity];
  const listing = [...listings].find(([line]) => line > start && line < end)?.[1];
  return { description: readDescription(device), store, headerState: listing?.state ?? [] };
}

function readRoot(root: Field, scanned: Scanned): Contents {
  const version = root.get("version");
  if (!version.absent && version.value !== 1)
    throw version.error("1, the only version of this format so far");
  const fields = root.get("devices").items();
  if (fields.length === 0) throw root.get("devices").error("a list of at least one device");
  if (fields.length > LIMITS.devices)
    throw root.get("devices").error(`a list of at most ${LIMITS.devices}`);

  const declared = root.get("ndevices").value;
  const missing = typeof declared === "number" && declared > fields.length;
  const dmi = root.get("system").get("dmi").value;
  return {
    dmi: typeof dmi === "string" && dmi.startsWith("dmi:") ? dmi : undefined,
    devices: fields.map((device, index) => readDevice(device, fields[index + 1], scanned)),
    warnings: missing
      ? [`the file is cut short: it has ${fields.length} of its ${declared} devices`]
      : [],
  };
}

/** Reads everything in a `libinput record` file but what is already in `scanned`. */
export function readDocument(lines: readonly TextLine[], scanned: Scanned): Contents {
  const { value, lineOf } = parsePlainYaml(lines) ?? parseAnyYaml(lines);
  const nearestLine = (path: Path): number | undefined =>
    lineOf(path) ?? (path.length > 0 ? nearestLine(path.slice(0, -1)) : undefined);
  return readRoot(new Field(value, [], nearestLine), scanned);
}
