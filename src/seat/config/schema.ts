// The JSON schema of the configuration. It validates both files and objects, and editors read it.
import type { Capability, SettingName } from "../../events/index.js";
import { WHEN } from "../bindings/options.js";
import { MAX_DELAY } from "../seat-clock.js";
import type { AccessibilityConfig } from "./config.js";

export interface Schema {
  readonly type?: string | readonly string[];
  readonly description?: string;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: Schema | false;
  readonly required?: readonly string[];
  readonly items?: Schema;
  readonly enum?: readonly unknown[];
  readonly minimum?: number;
  readonly maximum?: number;
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly pattern?: string;
  readonly default?: unknown;
}

/** A sequence is sent at once, and a longer one could overflow its reader's queue. */
const MAX_SEQUENCE = 32;

const flag = (description: string): Schema => ({ type: "boolean", description });
const text = (description: string): Schema => ({
  type: "string",
  description,
  maxLength: 4096,
  pattern: "^[^\\u0000]*$",
});
const number = (
  description: string,
  minimum: number,
  maximum: number,
  initial?: number,
): Schema => ({
  type: "number",
  description,
  minimum,
  maximum,
  default: initial,
});
const integer = (...range: Parameters<typeof number>): Schema => ({
  ...number(...range),
  type: "integer",
});
const choice = (description: string, ...names: string[]): Schema => ({ description, enum: names });
const list = (description: string, items: Schema, minItems = 0, maxItems = 1024): Schema => ({
  type: "array",
  description,
  items,
  minItems,
  maxItems,
});
const table = (
  description: string,
  properties: Record<string, Schema>,
  ...required: string[]
): Schema => ({
  type: "object",
  description,
  properties,
  required,
  additionalProperties: false,
});
const orTable = (type: string, schema: Schema): Schema => ({ ...schema, type: [type, "object"] });
const fraction = (description: string): Schema => number(description, 0, 1);

const delay = (initial?: number): Schema => integer("Milliseconds.", 1, MAX_DELAY, initial);

const KEYMAP = {
  model: text("The XKB model, such as pc105."),
  layout: { ...text('One to four XKB layouts, such as "de" or "us,ru".'), minLength: 1 },
  variant: text('The variant of each layout, such as "nodeadkeys".'),
  options: text('XKB options, such as "grp:alt_shift_toggle,compose:ralt".'),
};

const CAPABILITIES: readonly Capability[] = [
  ...(["keyboard", "alphanumeric", "pointer", "touchpad", "gesture", "touch"] as const),
  ...(["tablet-tool", "tablet-pad", "switch"] as const),
];
export const CAPABILITY = choice("As `tsinput list` shows it.", ...CAPABILITIES);

const CURVE = table(
  "Output speeds at evenly spaced input speeds.",
  {
    step: number("The input speed between two points.", 0.0001, 10_000),
    points: list("The output speeds.", number("A speed.", 0, 10_000), 2, 64),
  },
  "step",
  "points",
);
const BUTTON_MAP = choice("The buttons for one, two and three fingers.", "lrm", "lmr");

const SETTINGS: Readonly<Record<SettingName, Schema>> = {
  sendEvents: choice("Whether it works.", "enabled", "disabled", "disabled-on-external-mouse"),
  accelSpeed: number("Pointer speed.", -1, 1),
  accelProfile: choice("Pointer acceleration.", "adaptive", "flat", "custom"),
  accelCurves: table("Custom acceleration.", { fallback: CURVE, motion: CURVE, scroll: CURVE }),
  leftHanded: flag("Swap the buttons, or turn a tablet round."),
  naturalScroll: flag("The content follows the fingers."),
  middleEmulation: flag("Left and right together make a middle click."),
  scrollMethod: choice("How it scrolls.", "none", "two-finger", "edge", "button"),
  scrollButton: text('The button to hold for scrolling, such as "BTN_MIDDLE", or "none".'),
  scrollButtonLock: flag("A click of that button stands for holding it."),
  rotation: integer("Degrees clockwise.", 0, 359),
  tap: flag("A tap is a click."),
  tapButtonMap: BUTTON_MAP,
  tapDrag: flag("Tap, then touch, to drag."),
  tapDragLock: choice("A drag outlasts lifting the finger.", "off", "timeout", "sticky"),
  multiFingerDrag: choice("Drag with several fingers.", "off", "three-finger", "four-finger"),
  clickMethod: choice("How a clickpad picks the button.", "none", "button-areas", "clickfinger"),
  clickfingerButtonMap: BUTTON_MAP,
  disableWhileTyping: flag("Ignore the touchpad while typing."),
  disableWhileTypingTimeout: integer("Milliseconds.", 100, 5000),
  disableWhileTrackpointing: flag("Ignore the touchpad while the pointing stick is in use."),
  disableWhileTrackpointingTimeout: integer("Milliseconds.", 100, 5000),
  calibration: list("The top two rows of a matrix.", number("An element.", -1e6, 1e6), 6, 6),
  output: text('The output that it is mapped to, or "*" for all of them.'),
  area: table(
    "The part of a tablet that is in use.",
    {
      x1: fraction("Left."),
      y1: fraction("Top."),
      x2: fraction("Right."),
      y2: fraction("Bottom."),
    },
    ...["x1", "y1", "x2", "y2"],
  ),
  pressureRange: table(
    "The part of a pen's pressure that is in use.",
    { minimum: fraction("Counts as none."), maximum: fraction("Counts as full.") },
    ...["minimum", "maximum"],
  ),
  eraserButtonMode: choice("What a pen's eraser button does.", "default", "button"),
  eraserButton: text('The button that it presses, such as "BTN_STYLUS2".'),
};

const MATCH = table("Which devices. They must meet all that is given.", {
  name: text('A name or a shell pattern, such as "Logitech*".'),
  stableId: text("The id that tells twins apart by their port, or a shell pattern."),
  bus: integer("Such as 0x03 for USB.", 0, 0xffff),
  vendor: integer("Such as 0x046d.", 0, 0xffff),
  product: integer("Such as 0xc52b.", 0, 0xffff),
  capability: { ...list("One, or a list.", CAPABILITY), type: ["string", "array"] },
});
const REPEAT = {
  repeatDelay: delay(600),
  repeatRate: integer("Repeats a second. 0 is none.", 0, 1000, 25),
};

const tableOf = (description: string, entry: Schema): Schema => ({
  type: "object",
  description,
  additionalProperties: entry,
});
const CHORD = text('A key, a button, a chord such as "Ctrl+z", or "none".');
const remapTarget = (properties: Record<string, Schema> = {}): Schema => ({
  ...CHORD,
  ...list("", CHORD, 1, MAX_SEQUENCE),
  ...table("A key, button or chord, a list of them to type in turn, or a table.", {
    layer: text("The layer that is on while this is held."),
    toggle: text("The layer that this turns on and off."),
    ...properties,
  }),
  type: ["string", "array", "object"],
});
const REMAP = tableOf(
  'Keys and buttons, such as { KEY_CAPSLOCK = "KEY_ESC" }.',
  remapTarget({
    tap: remapTarget(),
    hold: remapTarget(),
    timeout: delay(200),
    flavor: choice("What another key does to it.", "balanced", "hold-preferred", "tap-preferred"),
    quickTap: integer("A press this soon after a tap holds the tap's key.", 0, MAX_DELAY, 0),
  }),
);

const FACTOR = number("Multiplies scrolling. 0 turns it off.", 0, 100, 1);
const DEVICE = table("A rule for some devices.", {
  match: MATCH,
  ...SETTINGS,
  outputRegion: table(
    "The part of the output that it covers, in fractions of the output.",
    {
      x: fraction("The left edge."),
      y: fraction("The top edge."),
      width: number("The width.", 0.001, 1),
      height: number("The height.", 0.001, 1),
    },
    ...["x", "y", "width", "height"],
  ),
  keepAspect: flag("Leave a strip of a tablet unused, so that shapes are not stretched."),
  ...KEYMAP,
  scrollFactor: orTable("number", {
    ...FACTOR,
    ...table("For both axes, or for each.", { vertical: FACTOR, horizontal: FACTOR }),
  }),
  remap: REMAP,
  layers: tableOf("Further tables like remap, by name.", REMAP),
  ownModifiers: flag("Share no modifiers, locks or layout with other keyboards."),
  ...REPEAT,
});

const DWELL = {
  delay: delay(1200),
  tolerance: number("How far the pointer may stray.", 0, 1000, 10),
};
const feature = (...parts: Parameters<typeof table>): Schema => orTable("boolean", table(...parts));
const ACCESSIBILITY: Readonly<Record<keyof AccessibilityConfig, Schema>> = {
  stickyKeys: feature("A tapped modifier stays down.", { lock: flag("A second tap locks it.") }),
  slowKeys: feature("A key counts once it has been held.", { delay: delay(300) }),
  bounceKeys: feature("A key that comes again at once is ignored.", { delay: delay(300) }),
  mouseKeys: feature("The keypad moves the pointer while Num Lock is off.", {
    speed: number("At first, each second.", 1, 10_000, 60),
    acceleration: number("Speed gained each second.", 0, 100_000, 600),
    maxSpeed: number("Each second.", 1, 10_000, 1000),
  }),
  hoverClick: feature("Resting the pointer clicks.", DWELL),
  secondaryClick: feature("Holding the left button makes a right click.", DWELL),
};

const BINDING = table(
  "Something to do on a key, a button, a wheel, a gesture or a switch.",
  {
    on: text('Such as "Super+Return", "Super+wheel-up", "swipe-3-left" or "pinch-4-in".'),
    run: list("A program and its arguments. There is no shell.", text("A word."), 1),
    action: text("A word for the program that hosts the seat."),
    threshold: number("How far a wheel, swipe or pinch must go.", 0.01, 100_000),
    repeat: flag("Again while the key is held, or as the gesture goes on."),
    whileLocked: flag("Also while the session is locked."),
    when: choice("What the key or button must do.", ...WHEN),
    timeout: delay(),
    match: MATCH,
    mode: { ...list("The modes that it is on in.", text("A mode."), 1), type: ["string", "array"] },
    enterMode: text('The mode to enter, or "default" to leave one.'),
  },
  "on",
);

/** The schema of a configuration object, with camelCase names. */
export const OBJECT_SCHEMA = table("tsinput's configuration.", {
  version: { description: "Of this format.", enum: [1] },
  keyboard: table("The keymap and repeat.", {
    ...KEYMAP,
    ...REPEAT,
    numLock: flag("Turn Num Lock on at the start."),
  }),
  device: list("Every rule that matches applies, and a later one wins.", DEVICE),
  accessibility: table("Each is true, false, or a table of its settings.", ACCESSIBILITY),
  binding: list("A later one wins over an earlier one with the same trigger.", BINDING),
});

export const kebabCase = (name: string): string =>
  name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);

function withKebabNames(schema: Schema): Schema {
  const { properties, items, additionalProperties: entry } = schema;
  const renamed = Object.entries(properties ?? {}).map(
    ([name, it]) => [kebabCase(name), withKebabNames(it)] as const,
  );
  return {
    ...schema,
    ...(properties && { properties: Object.fromEntries(renamed) }),
    ...(items && { items: withKebabNames(items) }),
    ...(entry && { additionalProperties: withKebabNames(entry) }),
  };
}

/** The schema of a configuration file, with kebab-case names. */
export const FILE_SCHEMA: Schema & { $schema: string } = {
  $schema: "http://json-schema.org/draft-07/schema#",
  ...withKebabNames(OBJECT_SCHEMA),
};

/** Converts a value that fits FILE_SCHEMA to the names of OBJECT_SCHEMA. */
export function withCamelNames(
  value: unknown,
  { properties, items, additionalProperties: entry }: Schema = OBJECT_SCHEMA,
): unknown {
  if (Array.isArray(value)) return value.map((item) => withCamelNames(item, items ?? {}));
  if (typeof value !== "object" || value === null) return value;
  const fields = value as Record<string, unknown>;
  if (!properties)
    return Object.fromEntries(
      Object.entries(fields).map(([name, it]) => [name, withCamelNames(it, entry || {})]),
    );
  const present = Object.entries(properties).filter(([name]) => kebabCase(name) in fields);
  return Object.fromEntries(
    present.map(([name, it]) => [name, withCamelNames(fields[kebabCase(name)], it)]),
  );
}
