// XKB rule names (RMLVO): reading the machine's defaults, and explaining why xkbcommon refuses a
// set of names.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { didYouMean, TsinputError } from "../../system/index.js";
import { xkb, xkbContext } from "./xkb.js";

/**
 * The XKB names that select a keymap, as `setxkbmap` takes them. Commas separate the items of a
 * list.
 */
export interface KeymapNames {
  /** The keyboard model, such as "pc105". */
  readonly model?: string;
  /** One to four layouts, such as "de" or "us,ru". */
  readonly layout?: string;
  /** The variant of each layout, such as "nodeadkeys". */
  readonly variant?: string;
  /** XKB options, such as "grp:alt_shift_toggle,compose:ralt". */
  readonly options?: string;
}

export const NAME_FIELDS = ["model", "layout", "variant", "options"] as const;
export const MAX_LAYOUTS = 4;

/** A keymap that does not compile. `field` is the name that is at fault. */
export class KeymapError extends TsinputError {
  constructor(
    readonly field: keyof KeymapNames,
    message: string,
  ) {
    super("BAD_CONFIG", message);
  }
}

function orElse<T>(fallback: T, read: () => T): T {
  try {
    return read();
  } catch {
    return fallback;
  }
}

const textOf = (file: string): string => orElse("", () => readFileSync(file, "utf8"));
const firstGroups = (text: string, pattern: RegExp): string[] =>
  [...text.matchAll(pattern)].map((match) => match[1] ?? "");

/** Returns a variable's last value in a file of shell assignments. */
function assignedIn(text: string, name: string): string | undefined {
  const pattern = new RegExp(`^[ \\t]*(?:export +)?${name}=("[^"\\n]*|'[^'\\n]*|\\S*)`, "gm");
  return firstGroups(text, pattern).at(-1)?.replace(/^["']/, "").trim();
}

/**
 * Reads the machine's names from the XKB_DEFAULT_* variables, or else from Debian's or systemd's
 * console settings.
 */
export function systemKeymapNames(
  files: readonly string[] = ["/etc/default/keyboard", "/etc/vconsole.conf"],
): KeymapNames {
  const stored = files.map(textOf).find((text) => assignedIn(text, "XKBLAYOUT")) ?? "";
  const useStored = !process.env.XKB_DEFAULT_LAYOUT;
  const valueOf = (field: string): string | undefined =>
    process.env[`XKB_DEFAULT_${field}`] ||
    (useStored && assignedIn(stored, `XKB${field}`)) ||
    undefined;
  return Object.fromEntries(NAME_FIELDS.map((field) => [field, valueOf(field.toUpperCase())]));
}

/**
 * Overrides `base` with the names that are given. A new layout does not inherit the old layout's
 * variant.
 */
export function overrideNames(base: KeymapNames, given: KeymapNames): KeymapNames {
  const items = (list: string | undefined): string | undefined => list?.replace(/\s/g, "");
  return {
    model: given.model ?? base.model,
    layout: items(given.layout ?? base.layout),
    variant: items(given.variant ?? (given.layout === undefined ? base.variant : undefined)),
    options: items(given.options ?? base.options),
  };
}

/** Returns a path under each of xkbcommon's include paths, the user's own among them. */
function inIncludePaths(...parts: string[]): string[] {
  const context = xkbContext();
  return Array.from({ length: xkb.int("xkb_context_num_include_paths", context) }, (_, index) =>
    path.join(xkb.text("xkb_context_include_path_get", context, index) ?? "", ...parts),
  );
}

/** Looks for an option that the rules do not define, since xkbcommon would silently ignore it. */
export function findUnknownOption({ options }: KeymapNames): KeymapError | undefined {
  if (!options) return undefined;
  const rules = inIncludePaths("rules", "evdev").map(textOf).join("\n");
  const known = new Set(firstGroups(rules, /\s([\w-]+:[\w-]+)(?=\s+=)/g));
  const words = new Set(rules.split(/\s+/));
  const unknown = options.split(",").find((option) => option !== "" && !words.has(option));
  if (unknown === undefined) return undefined;
  return new KeymapError("options", `XKB has no option "${unknown}".${didYouMean(unknown, known)}`);
}

/** Looks for a model that XKB does not know. xkbcommon would silently take it for a generic one. */
export function findUnknownModel({ model }: KeymapNames): KeymapError | undefined {
  if (!model) return undefined;
  const files = ["evdev", "evdev.lst"].flatMap((name) => inIncludePaths("rules", name));
  if (files.some((file) => textOf(file).split(/\s+/).includes(model))) return undefined;
  return new KeymapError("model", `XKB has no model "${model}".`);
}

function suggestLayout(unknown: string): string {
  const list = inIncludePaths("rules", "evdev.lst").map(textOf).join("\n");
  const rows = [...(/^! layout\n([^!]*)/m.exec(list)?.[1] ?? "").matchAll(/^ +(\S+) +(.*)/gm)];
  const lower = unknown.toLowerCase();
  const described = rows.find(([, , title = ""]) => {
    const words = title.toLowerCase();
    return words === lower || words.endsWith(`(${lower})`);
  });
  const names = rows.map(([, name = ""]) => name);
  if (lower === "en" || lower === "english") return ' Did you mean "us" or "gb"?';
  return didYouMean(described?.[1] ?? unknown, names);
}

/** Finds the layout or variant that kept a keymap from compiling. */
export function explainCompileFailure({ layout = "us", variant = "" }: KeymapNames): KeymapError {
  const present = inIncludePaths("symbols").flatMap((folder) =>
    orElse([], () => readdirSync(folder)),
  );
  for (const [index, name] of layout.split(",").entries()) {
    if (!present.includes(name.replace(/\(.*/, "")))
      return new KeymapError("layout", `XKB has no layout "${name}".${suggestLayout(name)}`);
    const wanted = variant.split(",")[index] ?? "";
    const symbols = inIncludePaths("symbols", name).map(textOf).join("\n");
    const variants = firstGroups(symbols, /xkb_symbols\s+"([^"]+)"/g);
    if (wanted !== "" && !variants.includes(wanted)) {
      const message = `The layout "${name}" has no variant "${wanted}".`;
      return new KeymapError("variant", message + didYouMean(wanted, variants));
    }
  }
  const message = "xkbcommon cannot compile this keymap. XKB_LOG_LEVEL=error makes it say why.";
  return new KeymapError("layout", message);
}
