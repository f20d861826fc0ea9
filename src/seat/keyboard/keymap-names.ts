// The names that choose a keymap: the machine's own, and what is wrong with those that xkbcommon refuses.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { didYouMean, TsinputError } from "../../system/index.js";
import { xkb, xkbContext } from "./xkb.js";

/** As `setxkbmap` takes them. Several layouts, variants or options are separated by commas. */
export interface KeymapNames {
  readonly model?: string;
  readonly layout?: string;
  readonly variant?: string;
  readonly options?: string;
}

export const NAME_FIELDS = ["model", "layout", "variant", "options"] as const;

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

/** From XKB_DEFAULT_LAYOUT and its kin, or else from where Debian and systemd keep the console's. */
export function systemKeymapNames(
  files: readonly string[] = ["/etc/default/keyboard", "/etc/vconsole.conf"],
): KeymapNames {
  const stored = files.map(textOf).find((text) => /^XKBLAYOUT=["']?\w/m.test(text)) ?? "";
  const useStored = !process.env.XKB_DEFAULT_LAYOUT;
  const valueOf = (field: string): string | undefined =>
    process.env[`XKB_DEFAULT_${field}`] ||
    (useStored && new RegExp(`^XKB${field}=["']?([^"'\\s]+)`, "m").exec(stored)?.[1]) ||
    undefined;
  return Object.fromEntries(NAME_FIELDS.map((field) => [field, valueOf(field.toUpperCase())]));
}

/** A variant belongs to its layout, so it is not inherited by another. */
export function overrideNames(base: KeymapNames, given: KeymapNames): KeymapNames {
  const items = (list: string | undefined): string | undefined => list?.replace(/\s/g, "");
  return {
    model: given.model ?? base.model,
    layout: items(given.layout ?? base.layout),
    variant: items(given.variant ?? (given.layout === undefined ? base.variant : undefined)),
    options: items(given.options ?? base.options),
  };
}

/** The same file or folder under each of xkbcommon's roots, the user's own among them. */
function inRoots(...parts: string[]): string[] {
  const context = xkbContext();
  return Array.from({ length: xkb.int("xkb_context_num_include_paths", context) }, (_, index) =>
    path.join(xkb.text("xkb_context_include_path_get", context, index) ?? "", ...parts),
  );
}

/** xkbcommon passes over an option that it does not know. */
export function findUnknownOption({ options }: KeymapNames): KeymapError | undefined {
  if (!options) return undefined;
  const rules = inRoots("rules", "evdev").map(textOf).join("\n");
  const known = new Set(firstGroups(rules, /\s([\w-]+:[\w-]+)(?=\s+=)/g));
  const words = new Set(rules.split(/\s+/));
  const wrong = options.split(",").find((option) => option !== "" && !words.has(option));
  if (wrong === undefined) return undefined;
  return new KeymapError("options", `XKB has no option "${wrong}".${didYouMean(wrong, known)}`);
}

function suggestLayout(wrong: string): string {
  const list = inRoots("rules", "evdev.lst").map(textOf).join("\n");
  const rows = [...(/^! layout\n([^!]*)/m.exec(list)?.[1] ?? "").matchAll(/^ +(\S+) +(.*)/gm)];
  const lower = wrong.toLowerCase();
  const described = rows.find(([, , title = ""]) => {
    const words = title.toLowerCase();
    return words === lower || words.endsWith(`(${lower})`);
  });
  const names = rows.map(([, name = ""]) => name);
  if (lower === "en" || lower === "english") return ' Did you mean "us" or "gb"?';
  return didYouMean(described?.[1] ?? wrong, names);
}

export function explainRefusal({ layout = "us", variant = "" }: KeymapNames): KeymapError {
  const present = inRoots("symbols").flatMap((folder) => orElse([], () => readdirSync(folder)));
  for (const [index, name] of layout.split(",").entries()) {
    if (!present.includes(name.replace(/\(.*/, "")))
      return new KeymapError("layout", `XKB has no layout "${name}".${suggestLayout(name)}`);
    const wanted = variant.split(",")[index] ?? "";
    const symbols = inRoots("symbols", name).map(textOf).join("\n");
    const variants = firstGroups(symbols, /xkb_symbols\s+"([^"]+)"/g);
    if (wanted !== "" && !variants.includes(wanted)) {
      const message = `The layout "${name}" has no variant "${wanted}".`;
      return new KeymapError("variant", message + didYouMean(wanted, variants));
    }
  }
  const message = "xkbcommon cannot compile this keymap. XKB_LOG_LEVEL=error makes it say why.";
  return new KeymapError("layout", message);
}
