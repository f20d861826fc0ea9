// swaylock's options, which both its configuration file and the command line give.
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

/** As 0xRRGGBBAA. */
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
  /** What its value is called, if it takes one. */
  readonly value?: string;
  /** Without one it is not listed in the help. */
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
  // These ask for what is the default here.
  { name: "show-failed-attempts", short: "F" },
  { name: "show-keyboard-layout", short: "k" },
  { name: "indicator-idle-visible" },
  ...[...DEFAULT_COLOURS.keys()].map((name) => ({ name: `${name}-color`, value: "rrggbbaa" })),
];

/** An option as it was given. `where` is for a warning. */
export interface GivenFlag {
  readonly name: string;
  readonly value: string | undefined;
  readonly where: string;
}

/** Makes what it can of the arguments that a strict parser has left: getopt's abbreviations, and clusters with a foreign letter. */
export function recoverFlags(args: readonly string[]): GivenFlag[] {
  return args.flatMap((where, index) => {
    const [, long, given] = /^--([^=]+)(?:=(.*))?$/s.exec(where) ?? [];
    if (long === undefined) {
      const letters = /^-([a-z]+)$/i.exec(where)?.[1]?.split("") ?? [];
      return letters.map((short) => ({
        name: SWAYLOCK_FLAGS.find((it) => it.short === short)?.name ?? short,
        value: undefined,
        where: `-${short}`,
      }));
    }
    const [flag, other] = SWAYLOCK_FLAGS.filter(({ name }) => name.startsWith(long));
    if (!flag || other) return { name: long, value: undefined, where };
    return {
      name: flag.name,
      value: given ?? (flag.value === undefined ? undefined : args[index + 1]),
      where,
    };
  });
}
