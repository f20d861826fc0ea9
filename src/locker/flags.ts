// The table of swaylock's options, which serves both its configuration file and the command line.
const STATES = ["", "clear", "caps-lock", "ver", "wrong"] as const;
export const SCALINGS = ["fill", "fit", "stretch", "center", "tile", "solid_color"] as const;

type Part = "inside" | "ring" | "line" | "text";
type Suffix = "" | `-${Exclude<(typeof STATES)[number], "">}`;
export type ColourName =
  | `${Part}${Suffix}`
  | `${"" | "caps-lock-"}${"key" | "bs"}-hl`
  | `layout-${"bg" | "border" | "text"}`
  | "separator"
  | keyof typeof CARD_COLOURS;

/** The card's text has colours of its own, since a swaylock theme's are made for the inside of its ring. */
const CARD_COLOURS = {
  card: [0x0b0e14c8, "the card behind the clock and the ring"],
  "card-border": [0, "the card's outline"],
  time: [0xffffffff, "the time"],
  date: [0xc3cad6ff, "the date"],
  status: [0xeef1f6ff, "the line below the ring"],
  "status-clear": [0xe8c468ff, "that line once the password is cleared"],
  "status-ver": [0x9cc7ffff, "that line while verifying"],
  "status-wrong": [0xff9494ff, "that line after a failure, and the count of failures"],
  "status-caps-lock": [0xe8c468ff, "the Caps Lock warning"],
  message: [0xc3cad6ff, "PAM's messages and hints"],
} as const;

/** These are the card's texts, by the names of their options. */
export const DEFAULT_TEXTS = {
  "text-ready": "Enter your password",
  "text-clear": "Cleared",
  "text-ver": "Verifying…",
  "text-wrong": "Wrong password",
  "text-caps-lock": "Caps Lock is on",
};

const byState = (part: Part, colours: readonly number[]): [ColourName, number][] =>
  STATES.map((state, index) => [
    (state ? `${part}-${state}` : part) as ColourName,
    colours[index] ?? colours[0] ?? 0,
  ]);

const SWAYLOCK_COLOURS: ReadonlyMap<ColourName, number> = new Map([
  ...byState("inside", [0xffffff0d, 0xffffff0d, 0xffffff0d, 0x5aa2ff26, 0xff6b6b26]),
  ...byState("ring", [0xffffff38, 0xe8c468ff, 0xe8c46880, 0x5aa2ffff, 0xff6b6bff]),
  ...byState("line", [0]),
  ...byState("text", [0xeef1f6ff, 0xe8c468ff, 0xe8c468ff, 0x9cc7ffff, 0xff9494ff]),
  ["key-hl", 0x7ddba3ff],
  ["caps-lock-key-hl", 0x7ddba3ff],
  ["bs-hl", 0xf0965aff],
  ["caps-lock-bs-hl", 0xf0965aff],
  ["layout-bg", 0xffffff14],
  ["layout-border", 0],
  ["layout-text", 0xc3cad6ff],
  ["separator", 0],
]);

/** Each colour is 0xRRGGBBAA. */
export const DEFAULT_COLOURS: ReadonlyMap<ColourName, number> = new Map([
  ...SWAYLOCK_COLOURS,
  ...Object.entries(CARD_COLOURS).map(([name, [rgba]]) => [name as ColourName, rgba] as const),
]);

interface LockFlag {
  readonly name: string;
  readonly short?: string;
  /** The name of the option's value in the help. An option without a value has none. */
  readonly value?: string;
  /** An option without this text is not listed in the help. */
  readonly help?: string;
}

export const SWAYLOCK_FLAGS: readonly LockFlag[] = [
  { name: "config", short: "C", value: "file", help: "read this file, and not swaylock's own" },
  {
    name: "daemonize",
    short: "f",
    help: "return once the screen is locked, and go on in the background",
  },
  {
    name: "ready-fd",
    short: "R",
    value: "fd",
    help: "write a newline to this fd once the screen is locked",
  },
  { name: "ignore-empty-password", short: "e", help: "do not submit an empty password" },
  { name: "debug", short: "d", help: "log each step, but nothing that is typed" },
  {
    name: "color",
    short: "c",
    value: "rrggbb",
    help: "the background; each of swaylock's --*-color flags is taken too",
  },
  {
    name: "image",
    short: "i",
    value: "file",
    help: "a background image, or as OUTPUT:FILE one output's; may be repeated",
  },
  {
    name: "scaling",
    short: "s",
    value: "mode",
    help: `how it covers the output: ${SCALINGS.join(", ")}`,
  },
  { name: "effect-blur", value: "radiusxtimes", help: "blur the image, such as by 7x5" },
  { name: "effect-pixelate", value: "pixels", help: "turn the image into squares of this size" },
  { name: "tiling", short: "t", help: "the same as --scaling tile" },
  {
    name: "no-unlock-indicator",
    short: "u",
    help: "show only the background, and what PAM has to say",
  },
  { name: "hide-keyboard-layout", short: "K", help: "do not show the layout" },
  { name: "disable-caps-lock-text", short: "L", help: "do not say that Caps Lock is on" },
  { name: "indicator-caps-lock", short: "l", help: "colour the ring while Caps Lock is on" },
  { name: "font", value: "family", help: "the font" },
  { name: "font-size", value: "pixels", help: "the size of the small text" },
  { name: "indicator-radius", value: "pixels", help: "the ring's size" },
  { name: "indicator-thickness", value: "pixels", help: "the ring's thickness" },
  { name: "indicator-x-position", value: "pixels", help: "the ring's centre, from the left" },
  { name: "indicator-y-position", value: "pixels", help: "the ring's centre, from the top" },
  { name: "line-uses-inside", short: "n" },
  { name: "line-uses-ring", short: "r" },
  // These three request what is already the default here.
  { name: "show-failed-attempts", short: "F" },
  { name: "show-keyboard-layout", short: "k" },
  { name: "indicator-idle-visible" },
  ...[...SWAYLOCK_COLOURS.keys()].map((name) => ({ name: `${name}-color`, value: "rrggbbaa" })),
];

/** These options theme the card and the clock. Those that swaylock-effects has keep its names. */
export const THEME_FLAGS: readonly LockFlag[] = [
  // This requests what is already the default here.
  { name: "clock" },
  { name: "timestr", value: "format", help: "the time, as for strftime; empty hides it" },
  { name: "datestr", value: "format", help: "the date, as for strftime; empty hides it" },
  { name: "clock-font", value: "family", help: "the font of both (default: that of --font)" },
  { name: "time-font-size", value: "pixels", help: "the size of the time" },
  { name: "date-font-size", value: "pixels", help: "the size of the date" },
  { name: "card-radius", value: "pixels", help: "the rounding of the card's corners" },
  ...Object.entries(CARD_COLOURS).map(([name, [, help]]) => ({
    name: `${name}-color`,
    value: "rrggbbaa",
    help: `the colour of ${help}`,
  })),
  ...Object.entries(DEFAULT_TEXTS).map(([name, text]) => ({
    name,
    value: "text",
    help: `say this instead of "${text}"`,
  })),
];

export const SUPPORTED_FLAGS = [...SWAYLOCK_FLAGS, ...THEME_FLAGS];

/** These options of swaylock-effects are unsupported, but ignoring them uncovers nothing. */
export const HARMLESS_FLAGS: readonly LockFlag[] = [
  { name: "screenshots", short: "S" },
  ...["indicator", "submit-on-touch", "time-effects", "trace"].map((name) => ({ name })),
  ...["grace-no-mouse", "grace-no-touch"].map((name) => ({ name })),
  ...["grace", "fade-in", "indicator-image"].map((name) => ({ name, value: "" })),
];

/** An option as it was given. `where` names its place in a warning. */
export interface GivenFlag {
  readonly name: string;
  readonly value: string | undefined;
  readonly where: string;
}

/** An abbreviation that swaylock accepts keeps its meaning, even if it fits a theme option too. */
function findLongFlag(given: string): LockFlag | undefined {
  const exact = [...SUPPORTED_FLAGS, ...HARMLESS_FLAGS].find(({ name }) => name === given);
  const matches = [SWAYLOCK_FLAGS, THEME_FLAGS]
    .map((flags) => flags.filter(({ name }) => name.startsWith(given)))
    .find((it) => it.length > 0);
  return exact ?? (matches?.length === 1 ? matches[0] : undefined);
}

/**
 * Parses the arguments that the strict parser has left: getopt's abbreviations, and clusters with an
 * unknown letter. A stray word becomes an unknown option, since it may be a mistyped effect.
 */
export function recoverFlags(args: readonly string[]): GivenFlag[] {
  const rest = [...args];
  const flags: GivenFlag[] = [];
  for (let where; (where = rest.shift()) !== undefined;) {
    const [, long, given] = /^--([^=]+)(?:=(.*))?$/s.exec(where) ?? [];
    if (long !== undefined) {
      const flag = findLongFlag(long);
      // The word after an unknown option is probably its value, and needs no warning of its own.
      const takesNext = (!flag || flag.value !== undefined) && rest[0]?.startsWith("-") === false;
      const value = given ?? (takesNext ? rest.shift() : undefined);
      flags.push({ name: flag?.name ?? long, value, where });
    } else if (/^-[a-z]+$/i.test(where)) {
      for (const short of where.slice(1)) {
        const flag = [...SWAYLOCK_FLAGS, ...HARMLESS_FLAGS].find((it) => it.short === short);
        flags.push({ name: flag?.name ?? short, value: undefined, where: `-${short}` });
      }
    } else flags.push({ name: `"${where}"`, value: undefined, where });
  }
  return flags;
}
