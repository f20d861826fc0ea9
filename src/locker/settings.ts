// Reads swaylock's configuration file and options. A mistake is only a warning, so that the screen
// still locks. If the mistake could have been meant to obscure the image, no image is shown.
import { existsSync, statSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";
import { configHome, didYouMean, messageOf, readSmallText } from "../system/index.js";
import {
  DEFAULT_COLOURS,
  DEFAULT_TEXTS,
  HARMLESS_FLAGS,
  SCALINGS,
  SUPPORTED_FLAGS,
  type ColourName,
  type GivenFlag,
} from "./flags.js";
import { checkTimeFormat } from "./time-format.js";

const MAX_CONFIG_BYTES = 256 * 1024;
const MAX_TEXT_LENGTH = 200;
const NUMBERS = {
  "card-radius": [0, 400],
  "time-font-size": [6, 400],
  "date-font-size": [6, 200],
  "font-size": [6, 72],
  "indicator-radius": [8, 400],
  "indicator-thickness": [1, 200],
  "indicator-x-position": [0, 16_384],
  "indicator-y-position": [0, 16_384],
} as const;

/** An effect of swaylock-effects. Sizes are in surface coordinates. */
export type Effect =
  | { readonly kind: "blur"; readonly radius: number; readonly passes: number }
  | { readonly kind: "pixelate"; readonly size: number };

export interface Settings {
  /** The plain colour, as 0xRRGGBB. */
  background: number;
  /** The image file for each output name. The empty name stands for all other outputs. */
  readonly images: Map<string, string>;
  scaling: (typeof SCALINGS)[number];
  /** The effects are applied to every image, in this order. */
  readonly effects: Effect[];
  font: string;
  clockFont?: string;
  /** These two are formats for strftime. An empty one hides its line, and none means the locale's. */
  timestr?: string;
  datestr?: string;
  readonly texts: typeof DEFAULT_TEXTS;
  readyFd?: string;
  readonly colours: Map<ColourName, number>;
  readonly numbers: Partial<Record<keyof typeof NUMBERS, number>>;
  /** The options without a value that were given. */
  readonly switches: Set<string>;
}

type Warn = (message: string) => void;

function readConfig(named: string | undefined, warn: Warn): GivenFlag[] {
  const places = [
    path.join(homedir(), ".swaylock"),
    path.join(configHome(), "swaylock"),
    "/etc/swaylock",
  ];
  const file = named ?? places.map((it) => path.join(it, "config")).find((it) => existsSync(it));
  if (file === undefined) return [];
  try {
    // Opening a pipe could wait for ever.
    if (statSync(file, { throwIfNoEntry: false })?.isFIFO() === true)
      throw new Error(`${file}: it is a pipe.`);
    return readSmallText(file, MAX_CONFIG_BYTES, "BAD_CONFIG")
      .split("\n")
      .flatMap((line, index) => {
        const [, name, value] = /^(?:--)?([^#=][^=]*?)\s*(?:=\s*(.*))?$/.exec(line.trim()) ?? [];
        return name === undefined
          ? []
          : {
              name,
              value: value?.replace(/^(["'])(.*)\1$/, "$2"),
              where: `${file}:${index + 1}: ${name}`,
            };
      });
  } catch (error) {
    warn(messageOf(error));
    return [];
  }
}

function parseColour(text: string): number {
  const [, rgb, alpha = "ff"] = /^#?([\da-f]{6})([\da-f]{2})?$/i.exec(text) ?? [];
  if (rgb === undefined) throw new Error(`"${text}" is not a colour as rrggbb or rrggbbaa`);
  return Number.parseInt(rgb + alpha, 16);
}

/** Expands `~` and variables as swaylock's users expect, but runs nothing. */
const expand = (file: string): string =>
  file
    .replace(/^~(?=\/|$)/, homedir())
    .replace(
      /\$(?:(\w+)|\{(\w+)\})/g,
      (all, bare?: string, braced?: string) => process.env[bare ?? braced ?? ""] ?? all,
    );

function parseBlur(text: string): Effect {
  const [, radius = 0, passes = 0] = /^(\d{1,4})x(\d{1,2})$/.exec(text)?.map(Number) ?? [];
  if (radius > 0 && passes > 0) return { kind: "blur", radius, passes };
  throw new Error("it must be a radius from 1 to 9999 and from 1 to 99 passes, such as 7x5");
}

function parsePixelate(text: string): Effect {
  if (/^\d{1,4}$/.test(text) && Number(text) >= 2) return { kind: "pixelate", size: Number(text) };
  throw new Error("it must be a whole number from 2 to 9999");
}

function checkText(text: string): string {
  if (text.length <= MAX_TEXT_LENGTH) return text;
  throw new Error(`it may have at most ${MAX_TEXT_LENGTH} characters`);
}

/** Any unknown option could be a misspelt or unsupported effect. */
function mayObscureImage({ name, value }: GivenFlag): boolean {
  const isKnown = [...SUPPORTED_FLAGS, ...HARMLESS_FLAGS].some((it) => it.name === name);
  // With one dash, "-effect-blur=7x5" parses as -e -f -f -e -c "t-blur=7x5".
  if (name === "color") return value?.startsWith("t-") === true;
  return !isKnown || name.startsWith("effect-") || name === "scaling" || name === "config";
}

function apply(settings: Settings, { name, value }: GivenFlag): void {
  const flag = SUPPORTED_FLAGS.find((it) => it.name === name);
  if (!flag)
    throw new Error(
      `there is no such option here.${didYouMean(
        name,
        SUPPORTED_FLAGS.map((it) => it.name),
      )}`.replace(/\.$/, ""),
    );
  if (name === "tiling") settings.scaling = "tile";
  if (flag.value === undefined) return void settings.switches.add(name);
  if (value === undefined) throw new Error("it needs a value");
  if (name === "color") settings.background = parseColour(value) >>> 8;
  else if (name.endsWith("-color"))
    settings.colours.set(name.replace(/-color$/, "") as ColourName, parseColour(value));
  else if (name === "ready-fd") settings.readyFd = value;
  else if (name === "effect-blur") settings.effects.push(parseBlur(value));
  else if (name === "effect-pixelate") settings.effects.push(parsePixelate(value));
  else if (name === "font") settings.font = value;
  else if (name === "clock-font") settings.clockFont = value;
  else if (name === "timestr" || name === "datestr")
    settings[name] = checkTimeFormat(checkText(value));
  else if (name in DEFAULT_TEXTS)
    settings.texts[name as keyof typeof DEFAULT_TEXTS] = checkText(value);
  else if (name === "image") {
    const [, output = "", file = ""] = /^(?:([^:/]*):)?(.*)$/s.exec(value) ?? [];
    settings.images.set(output, expand(file));
  } else if (name === "scaling") {
    const scaling = SCALINGS.find((it) => it === value);
    if (!scaling) throw new Error(`it must be one of ${SCALINGS.join(", ")}`);
    settings.scaling = scaling;
  } else if (name in NUMBERS) {
    const [least, most] = NUMBERS[name as keyof typeof NUMBERS];
    if (!(Number(value) >= least && Number(value) <= most))
      throw new Error(`it must be a number from ${least} to ${most}`);
    settings.numbers[name as keyof typeof NUMBERS] = Number(value);
  }
}

/** Applies the configuration file and then `flags`, so that the command line wins. */
export function readSettings(flags: readonly GivenFlag[], warn: Warn): Settings {
  const settings: Settings = {
    background: 0x151a23,
    images: new Map(),
    scaling: "fill",
    effects: [],
    font: "sans-serif",
    texts: { ...DEFAULT_TEXTS },
    colours: new Map(DEFAULT_COLOURS),
    numbers: {},
    switches: new Set(),
  };
  let mayShowImages = true as boolean;
  const fromFile = readConfig(flags.findLast((it) => it.name === "config")?.value, (message) => {
    warn(message);
    mayShowImages = false;
  });
  for (const flag of [...fromFile, ...flags]) {
    try {
      apply(settings, flag);
    } catch (error) {
      if (mayObscureImage(flag)) mayShowImages = false;
      warn(
        `${flag.where} is ignored: ${messageOf(error)}${messageOf(error).endsWith("?") ? "" : "."}`,
      );
    }
  }
  if (!mayShowImages && settings.images.size > 0) {
    settings.images.clear();
    warn("No image is shown, since what was ignored may have been meant to obscure it.");
  }
  return settings;
}
