// The flags that change device settings, with the same names as in `libinput debug-events`.
import { InvalidArgumentError, Option, type Command } from "commander";
import type { DeviceSettings, SettingName } from "../events/index.js";
import { parseButton, parseNumber, parseNumbers } from "./arguments.js";

/**
 * The parsed flags. It is filled in during parsing, so that the last of two opposing flags wins.
 */
export interface SettingFlags {
  readonly settings: DeviceSettings;
  /** The flag that set each setting, for messages. */
  readonly flagOf: Map<string, string>;
  readonly curve: { type: string; step: number; points?: number[] };
  readonly platformOptions: { plugins?: boolean; "plugin-path"?: string[] };
  applyTo?: string;
  disablePattern?: string;
}

const TOGGLES: Readonly<Record<string, [SettingName, string]>> = {
  tap: ["tap", "tap to click"],
  drag: ["tapDrag", "tap and drag"],
  "natural-scrolling": ["naturalScroll", "natural scrolling"],
  "left-handed": ["leftHanded", "left-handed buttons"],
  middlebutton: ["middleEmulation", "middle click from left and right together"],
  dwt: ["disableWhileTyping", "ignoring the touchpad while typing"],
  dwtp: ["disableWhileTrackpointing", "ignoring the touchpad while the trackpoint moves"],
  "scroll-button-lock": ["scrollButtonLock", "a scroll button that toggles"],
};

type Parser = (text: string) => unknown;

/**
 * Defines a flag's choices. Each is debug-events' word, followed by "=" and the setting's value if
 * that differs.
 */
function choices(...specs: string[]): [argument: string, parse: Parser] {
  const pairs = specs.map((spec) => spec.split("="));
  const parse = (text: string): unknown => {
    const pair = pairs.find((it) => it.includes(text));
    if (!pair)
      throw new InvalidArgumentError(`Choose from: ${pairs.map(([word]) => word).join(", ")}.`);
    return pair.at(-1);
  };
  return [pairs.map(([word]) => word).join("|"), parse];
}

function namedNumbers(fields: string[], separator: RegExp): Parser {
  return (text) =>
    Object.fromEntries(
      parseNumbers(text, separator, fields.length).map((it, index) => [fields[index] ?? "", it]),
    );
}

const VALUES: readonly [flag: string, SettingName, about: string, argument: string, Parser][] = [
  ["set-speed", "accelSpeed", "pointer speed, from -1 to 1", "speed", parseNumber],
  ["set-profile", "accelProfile", "pointer acceleration", ...choices("adaptive", "flat", "custom")],
  [
    "set-click-method",
    "clickMethod",
    "how a clickpad picks a button",
    ...choices("none", "clickfinger", "buttonareas=button-areas"),
  ],
  [
    "set-clickfinger-map",
    "clickfingerButtonMap",
    "buttons for 1, 2 and 3 fingers",
    ...choices("lrm", "lmr"),
  ],
  ["set-tap-map", "tapButtonMap", "buttons for 1, 2 and 3 fingers", ...choices("lrm", "lmr")],
  [
    "set-scroll-method",
    "scrollMethod",
    "how to scroll",
    ...choices("none", "twofinger=two-finger", "edge", "button"),
  ],
  ["set-scroll-button", "scrollButton", "such as BTN_MIDDLE", "button", parseButton],
  ["set-rotation-angle", "rotation", "clockwise", "degrees", parseNumber],
  [
    "set-calibration",
    "calibration",
    'such as "1 0 0 0 1 0"',
    "matrix",
    (text) => parseNumbers(text, /\s+/, 6),
  ],
  [
    "set-area",
    "area",
    'the part of a tablet in use, such as "0/0 0.5/0.5"',
    "corners",
    namedNumbers(["x1", "y1", "x2", "y2"], /[\s/]+/),
  ],
  [
    "set-pressure-range",
    "pressureRange",
    "of a pen, from 0 to 1",
    "min:max",
    namedNumbers(["minimum", "maximum"], /:/),
  ],
  [
    "set-eraser-button-mode",
    "eraserButtonMode",
    "what a pen's eraser button does",
    ...choices("default", "button"),
  ],
  ["set-eraser-button-button", "eraserButton", "such as BTN_STYLUS2", "button", parseButton],
  [
    "set-sendevents",
    "sendEvents",
    "whether a device sends events",
    ...choices("enabled", "disabled", "disabled-on-external-mouse"),
  ],
  [
    "enable-3fg-drag",
    "multiFingerDrag",
    "drag with several fingers",
    ...choices("3fg=three-finger", "4fg=four-finger", "disabled=off"),
  ],
];

export function addSettingFlags(command: Command): SettingFlags {
  const result: SettingFlags = {
    settings: {},
    flagOf: new Map(),
    curve: { type: "fallback", step: 1 },
    platformOptions: {},
  };
  const add = (flags: string, about: string | undefined, use: (text: string) => void): void => {
    const option = new Option(`--${flags}`, about).hideHelp(about === undefined);
    command.addOption(
      option.argParser((text) => {
        use(text);
        return true;
      }),
    );
  };
  const set = (flag: string, name: SettingName, value: unknown): void => {
    Object.assign(result.settings, { [name]: value });
    result.flagOf.set(name, `--${flag}`);
  };

  command.optionsGroup("Settings (each --enable-X has a --disable-X):");
  add(
    "apply-to <pattern>",
    "change only the devices whose name matches",
    (text) => (result.applyTo = text),
  );
  add(
    "disable-sendevents <pattern>",
    "turn off the devices whose name matches",
    (text) => (result.disablePattern = text),
  );
  for (const [word, [name, about]] of Object.entries(TOGGLES)) {
    add(`enable-${word}`, about, () => set(`enable-${word}`, name, true));
    add(`disable-${word}`, undefined, () => set(`disable-${word}`, name, false));
  }
  // Each value is a flag of its own, since an optional argument would swallow the file name after
  // it.
  for (const [flag, value] of [
    ["enable-drag-lock", "timeout"],
    ["enable-drag-lock=timeout", "timeout"],
    ["enable-drag-lock=sticky", "sticky"],
    ["disable-drag-lock", "off"],
  ] as const) {
    add(
      flag,
      flag === "enable-drag-lock"
        ? "keep dragging over a short lift; =sticky until a tap"
        : undefined,
      () => set(flag, "tapDragLock", value),
    );
  }
  add("disable-3fg-drag", undefined, () => set("disable-3fg-drag", "multiFingerDrag", "off"));
  for (const [flag, name, about, argument, parse] of VALUES) {
    const isChoice = argument.includes("|");
    const help = isChoice ? `${about}: ${argument.replaceAll("|", ", ")}` : about;
    add(`${flag} <${isChoice ? "choice" : argument}>`, help, (text) =>
      set(flag, name, parse(text)),
    );
  }

  const { curve, platformOptions } = result;
  const changeCurve = (change: Partial<SettingFlags["curve"]>): void => {
    const { type, step, points } = Object.assign(curve, change);
    if (points) set("set-custom-points", "accelCurves", { [type]: { step, points } });
  };
  add("set-custom-points <speeds>", 'a custom acceleration curve, such as "0;1;3"', (text) => {
    changeCurve({ points: parseNumbers(text, /;/) });
  });
  add("set-custom-step <step>", "the distance between its points", (text) => {
    changeCurve({ step: parseNumber(text) });
  });
  add("set-custom-type <choice>", "what it is for: fallback, motion, scroll", (text) => {
    changeCurve({ type: choices("fallback", "motion", "scroll")[1](text) as string });
  });
  add("enable-plugins", "libinput's Lua plugins", () => (platformOptions.plugins = true));
  add("disable-plugins", undefined, () => (platformOptions.plugins = false));
  add(
    "set-plugin-path <folders>",
    "where the plugins are, separated by colons",
    (text) => (platformOptions["plugin-path"] = text.split(":")),
  );
  return result;
}
