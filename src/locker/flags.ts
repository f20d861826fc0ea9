// The table of swaylock's options, which serves both its configuration file and the command line.
const STATES = ["", "clear", "caps-lock", "ver", "wrong"] as const;
export const SCALINGS = ["fill", "fit", "stretch", "center", "tile", "solid_color"] as const;

type Part = "inside" | "ring" | "line" | "text";
type Suffix = "" | `-${Exclude<(typeof STATES)[number], "">}`;
export type ColourName =
  | `${Part}${Suffix}`
  | `${"" | "caps-lock-"}${"key" | "bs"}-hl`
  | `layout-${"bg" | "border" | "text"}`
  | "separator";

const byState = (part: Part, colours: readonly number[]): [ColourName, number][] =>
  STATES.map((state, index) => [
    (state ? `${part}-${state}` : part) as ColourName,
    colours[index] ?? colours[0] ?? 0,
  ]);

/** Each colour is 0xRRGGBBAA. */
export const DEFAULT_COLOURS: ReadonlyMap<ColourName, number> = new Map([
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
  ...[...DEFAULT_COLOURS.keys()].map((name) => ({ name: `${name}-color`, value: "rrggbbaa" })),
];

/** These options of swaylock-effects are unsupported, but ignoring them uncovers nothing. */
export const HARMLESS_FLAGS: readonly LockFlag[] = [
  { name: "screenshots", short: "S" },
  ...["clock", "indicator", "submit-on-touch", "time-effects", "trace"].map((name) => ({ name })),
  ...["grace-no-mouse", "grace-no-touch"].map((name) => ({ name })),
  ...["grace", "fade-in", "timestr", "datestr", "indicator-image"].map((name) => ({
    name,
    value: "",
  })),
  ...["clear", "caps-lock", "ver", "wrong"].map((it) => ({ name: `text-${it}`, value: "" })),
];

/** An option as it was given. `where` names its place in a warning. */
export interface GivenFlag {
  readonly name: string;
  readonly value: string | undefined;
  readonly where: string;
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
      const [first, second] = SWAYLOCK_FLAGS.filter(({ name }) => name.startsWith(long));
      const flag = HARMLESS_FLAGS.find((it) => it.name === long) ?? (second ? undefined : first);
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
