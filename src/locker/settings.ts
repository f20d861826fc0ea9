// No mistake in here may keep the screen from locking: each is a warning.
import { existsSync, statSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";
import { configHome, didYouMean, messageOf, readSmallText } from "../system/index.js";
import {
  DEFAULT_COLOURS,
  SCALINGS,
  SWAYLOCK_FLAGS,
  type ColourName,
  type GivenFlag,
} from "./flags.js";

const MAX_CONFIG_BYTES = 256 * 1024;
const NUMBERS = {
  "font-size": [6, 72],
  "indicator-radius": [8, 400],
  "indicator-thickness": [1, 200],
  "indicator-x-position": [0, 16_384],
  "indicator-y-position": [0, 16_384],
} as const;

export interface Settings {
  /** As 0xRRGGBB. */
  background: number;
  /** By output. The empty name is for any. */
  readonly images: Map<string, string>;
  scaling: (typeof SCALINGS)[number];
  font: string;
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

function apply(settings: Settings, { name, value }: GivenFlag): void {
  const flag = SWAYLOCK_FLAGS.find((it) => it.name === name);
  if (!flag)
    throw new Error(
      `there is no such option here.${didYouMean(
        name,
        SWAYLOCK_FLAGS.map((it) => it.name),
      )}`.replace(/\.$/, ""),
    );
  if (name === "tiling") settings.scaling = "tile";
  if (flag.value === undefined) return void settings.switches.add(name);
  if (value === undefined) throw new Error("it needs a value");
  if (name === "color") settings.background = parseColour(value) >>> 8;
  else if (name.endsWith("-color"))
    settings.colours.set(name.replace(/-color$/, "") as ColourName, parseColour(value));
  else if (name === "ready-fd") settings.readyFd = value;
  else if (name === "font") settings.font = value;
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

/** The configuration file, and then the command line. */
export function readSettings(flags: readonly GivenFlag[], warn: Warn): Settings {
  const settings: Settings = {
    background: 0x151a23,
    images: new Map(),
    scaling: "fill",
    font: "sans-serif",
    colours: new Map(DEFAULT_COLOURS),
    numbers: {},
    switches: new Set(),
  };
  for (const flag of [
    ...readConfig(flags.findLast((it) => it.name === "config")?.value, warn),
    ...flags,
  ]) {
    try {
      apply(settings, flag);
    } catch (error) {
      warn(
        `${flag.where} is ignored: ${messageOf(error)}${messageOf(error).endsWith("?") ? "" : "."}`,
      );
    }
  }
  return settings;
}
