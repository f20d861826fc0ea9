import { readSmallText, TsinputError } from "../../system/index.js";
import type { KeymapNames } from "../keyboard/keymap-names.js";
import type { SeatConfig } from "./config.js";
import { compileConfig, type Compiled } from "./meaning.js";
import { shapeMistakes, type Mistake, type Path } from "./mistakes.js";
import { dashed, FILE_SCHEMA, OBJECT_SCHEMA, withoutDashes } from "./schema.js";
import { TomlDocument, TomlError } from "./toml.js";

const MAX_BYTES = 256 * 1024;
const MAX_SHOWN = 10;

/** A configuration without mistakes, and its keymaps. */
export interface LoadedConfig extends Omit<Compiled, "mistakes"> {
  readonly config: SeatConfig;
}

function refusal(lines: readonly string[]): TsinputError {
  const more = lines.length > MAX_SHOWN ? ["There are more mistakes after these."] : [];
  return new TsinputError("BAD_CONFIG", [...lines.slice(0, MAX_SHOWN), ...more].join("\n"));
}

export function loadConfigObject(given: SeatConfig, base: KeymapNames): LoadedConfig {
  const place = ({ path: at, message }: Mistake): string =>
    `${["config", ...at].join(".")}: ${message}`;
  // A program that configures nothing does not pay for loading the checker.
  const isEmpty = JSON.stringify(given) === "{}";
  const shape = isEmpty ? [] : shapeMistakes(given, OBJECT_SCHEMA);
  if (shape.length > 0) throw refusal(shape.map(place));
  const config = structuredClone(given);
  const { mistakes, ...compiled } = compileConfig(config, base);
  if (mistakes.length > 0) throw refusal(mistakes.map(place));
  return { config, ...compiled };
}

export const readConfigText = (file: string): string =>
  readSmallText(file, MAX_BYTES, "BAD_CONFIG");

export function loadConfigText(text: string, file: string, base: KeymapNames): LoadedConfig {
  let document: TomlDocument;
  try {
    document = new TomlDocument(text);
  } catch (error) {
    if (error instanceof TomlError) throw refusal([`${file}:${error.line}: ${error.message}`]);
    throw error instanceof RangeError ? refusal([`${file}: This is nested too deep.`]) : error;
  }
  const refuse = (mistakes: Mistake[], spell: (at: Path) => Path): TsinputError =>
    refusal(
      mistakes
        .map(({ path: at, message }) => ({ line: document.lineOf(spell(at)), message }))
        .sort((a, b) => a.line - b.line)
        .map(({ line, message }) => `${file}:${line}: ${message}`),
    );
  const { version = 1 } = document.value;
  if (typeof version === "number" && version > 1) {
    const message = `This is version ${version} of the format, which needs a newer tsinput.`;
    throw refuse([{ path: ["version"], message }], (at) => at);
  }
  const shape = shapeMistakes(document.value, FILE_SCHEMA);
  if (shape.length > 0) throw refuse(shape, (at) => at);
  const config = withoutDashes(document.value) as SeatConfig;
  const { mistakes, ...compiled } = compileConfig(config, base);
  const inFile = (at: Path): Path =>
    at.map((part, index) => (at[index - 1] === "remap" ? part : dashed(String(part))));
  if (mistakes.length > 0) throw refuse(mistakes, inFile);
  return { config, ...compiled };
}
