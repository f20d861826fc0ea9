// Keeps as much of the machine's keymap as compiles. One wrong name must not cost the layout, since
// its owner may be unable to type a password in another.
import type { Logger } from "../../system/index.js";
import {
  findUnknownModel,
  KeymapError,
  MAX_LAYOUTS,
  overrideNames,
  systemKeymapNames,
  type KeymapNames,
} from "./keymap-names.js";
import { Keymap } from "./keymap.js";

function compileError(names: KeymapNames): KeymapError | undefined {
  try {
    Keymap.compile(names).free();
    return undefined;
  } catch (error) {
    if (error instanceof KeymapError) return error;
    throw error;
  }
}

const append = (list: string | undefined, item: string): string =>
  list === undefined ? item : `${list},${item}`;

/** Returns the machine's keymap names without those that do not compile, and warns of each. */
export function usableSystemNames(
  log: Logger,
  given: KeymapNames = systemKeymapNames(),
): KeymapNames {
  const warn = (part: string, reason: string): void =>
    log.warn(`This machine's keymap is used without ${part}. ${reason}`);
  let names = overrideNames({}, given);
  if (Object.values(names).every((it) => it === undefined)) return names;
  const unknownModel = findUnknownModel(names);
  if (unknownModel) {
    warn("its model", unknownModel.message);
    names = { ...names, model: undefined };
  }
  if (!compileError(names)) return names;

  let kept: KeymapNames = {};
  const keep = (part: string, change: KeymapNames): boolean => {
    const error = compileError({ ...kept, ...change });
    if (error) warn(part, error.message);
    else kept = { ...kept, ...change };
    return !error;
  };
  const variants = names.variant?.split(",") ?? [];
  for (const [index, item] of (names.layout ?? "us").split(",").entries()) {
    // A variant may also be written as in "de(nodeadkeys)".
    const [, layout = item, variant = variants[index]] = /^(.*?)\((.*)\)$/.exec(item) ?? [];
    const before = kept;
    if (layout === "") continue;
    if (before.layout?.split(",").length === MAX_LAYOUTS) {
      warn("a layout", `At most ${MAX_LAYOUTS} layouts fit, so "${layout}" does not.`);
      continue;
    }
    const plain = { layout: append(before.layout, layout), variant: append(before.variant, "") };
    if (keep("a layout", plain) && variant)
      keep("a variant", { variant: append(before.variant, variant) });
  }
  if (names.model !== undefined) keep("its model", { model: names.model });
  for (const option of names.options?.split(",") ?? [])
    if (option !== "") keep("an option", { options: append(kept.options, option) });
  return kept;
}
