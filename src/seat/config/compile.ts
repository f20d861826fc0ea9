// Compiles the keymaps of a configuration that fits the schema, and makes the checks that a schema
// cannot express.
import { didYouMean, isButtonCode, keyCode, keyNames, messageOf } from "../../system/index.js";
import { describeUnknownMode, modesOf } from "../bindings/bindings.js";
import { BindingError, checkBinding } from "../bindings/options.js";
import { Keymap } from "../keyboard/keymap.js";
import { KeymapError, overrideNames, type KeymapNames } from "../keyboard/keymap-names.js";
import { checkRemapping } from "../remap/check.js";
import type { BindingConfig, DeviceRule, SeatConfig } from "./config.js";
import type { DeviceMatch } from "./match.js";
import type { ConfigProblem, Path } from "./validate.js";
import { keymapKey, keymapNamesOf } from "./profile.js";
import { CAPABILITY } from "./schema.js";

/**
 * Limits the time to load a configuration, since each keymap takes some milliseconds to compile.
 */
const MAX_KEYMAPS = 16;

function* checkButton(name: string | undefined, path: Path): Iterable<ConfigProblem> {
  if (name === undefined || isButtonCode(keyCode(name) ?? 0)) return;
  const known = keyNames().filter((it) => it.startsWith("BTN_"));
  const prefixed = known.find((it) => it.slice(4) === name.toUpperCase());
  yield { path, message: `"${name}" is no button.${didYouMean(prefixed ?? name, known)}` };
}

function* checkMatch({ capability }: DeviceMatch = {}, path: Path): Iterable<ConfigProblem> {
  const capabilities = (CAPABILITY.enum ?? []) as string[];
  if (typeof capability !== "string" || capabilities.includes(capability)) return;
  const hint = didYouMean(capability, capabilities) || ` There are: ${capabilities.join(", ")}.`;
  yield {
    path: [...path, "match", "capability"],
    message: `"${capability}" is no capability.${hint}`,
  };
}

function* checkRule(rule: DeviceRule, path: Path): Iterable<ConfigProblem> {
  const { area, pressureRange } = rule;
  yield* checkMatch(rule.match, path);
  if (rule.scrollButton !== "none")
    yield* checkButton(rule.scrollButton, [...path, "scrollButton"]);
  yield* checkButton(rule.eraserButton, [...path, "eraserButton"]);
  if (area && (area.x1 >= area.x2 || area.y1 >= area.y2))
    yield { path: [...path, "area"], message: "x1 must be below x2, and y1 below y2." };
  const { x = 0, y = 0, width = 1, height = 1 } = rule.outputRegion ?? {};
  // The margin allows for fractions such as two thirds that were rounded up.
  if (Math.max(x + width, y + height) > 1.001)
    yield {
      path: [...path, "outputRegion"],
      message: "x + width and y + height must be at most 1.",
    };
  if (pressureRange && pressureRange.minimum >= pressureRange.maximum)
    yield { path: [...path, "pressureRange"], message: "The minimum must be below the maximum." };
}

function* checkBindingConfig(
  binding: BindingConfig,
  path: Path,
  modes: readonly string[],
): Iterable<ConfigProblem> {
  const { run, action, enterMode } = binding;
  if ((run ?? action ?? enterMode) === undefined)
    yield { path, message: 'This binding does nothing. Give it a "run" or an "action".' };
  if (run?.[0] === "") yield { path: [...path, "run"], message: "The program's name is empty." };
  if (enterMode !== undefined && !modes.includes(enterMode))
    yield { path: [...path, "enterMode"], message: describeUnknownMode(enterMode, modes) };
  yield* checkMatch(binding.match, path);
  try {
    checkBinding(binding.on, binding);
  } catch (error) {
    const option = error instanceof BindingError ? error.option : "on";
    yield { path: [...path, option], message: messageOf(error) };
  }
}

export interface CompiledConfig {
  readonly problems: ConfigProblem[];
  /** The names of the seat's default keymap, which device rules override. */
  readonly names: KeymapNames;
  /** The compiled keymaps, which the caller must free. It is empty if there are problems. */
  readonly keymaps: Map<string, Keymap>;
}

/** Checks and compiles a configuration. `base` supplies the keymap names that it leaves out. */
export function compileConfig(config: SeatConfig, base: KeymapNames): CompiledConfig {
  const { keyboard = {}, device = [], binding = [] } = config;
  const modes = modesOf(binding);
  const problems = [
    ...device.flatMap((rule, index) => [...checkRule(rule, ["device", index])]),
    ...binding.flatMap((it, index) => [...checkBindingConfig(it, ["binding", index], modes)]),
  ];
  const names = overrideNames(base, keyboard);
  const keymaps = new Map<string, Keymap>();
  const tried = new Set<string>();
  const compile = (wanted: KeymapNames | undefined, path: Path): void => {
    if (!wanted || tried.has(keymapKey(wanted)) || tried.size > MAX_KEYMAPS) return;
    try {
      if (tried.add(keymapKey(wanted)).size > MAX_KEYMAPS)
        throw new KeymapError("layout", `There may be at most ${MAX_KEYMAPS} keymaps.`);
      keymaps.set(keymapKey(wanted), Keymap.compile(wanted));
    } catch (error) {
      if (!(error instanceof KeymapError)) throw error;
      if (problems.every(({ message }) => message !== error.message))
        problems.push({ path: [...path, error.field], message: error.message });
    }
  };
  compile(names, ["keyboard"]);
  for (const [index, rule] of device.entries())
    compile(keymapNamesOf(rule, names), ["device", index]);
  problems.push(...checkRemapping(device, [...keymaps.values()]));
  if (problems.length === 0) return { problems, names, keymaps };
  for (const keymap of keymaps.values()) keymap.free();
  return { problems, names, keymaps: new Map() };
}
