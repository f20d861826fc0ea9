// Turns a configuration object or file into a checked configuration, or throws BAD_CONFIG with the
// place of each problem.
import { readSmallText, TsinputError } from "../../system/index.js";
import type { KeymapNames } from "../keyboard/keymap-names.js";
import type { SeatConfig } from "./config.js";
import { compileConfig, type CompiledConfig } from "./compile.js";
import { schemaProblems, type ConfigProblem, type Path } from "./validate.js";
import { kebabCase, FILE_SCHEMA, OBJECT_SCHEMA, withCamelNames } from "./schema.js";
import { TomlDocument, TomlError } from "./toml.js";

const MAX_BYTES = 256 * 1024;
const MAX_SHOWN = 10;

/** A valid configuration and its compiled keymaps, which the caller must free. */
export interface LoadedConfig extends Omit<CompiledConfig, "problems"> {
  readonly config: SeatConfig;
}

function badConfig(lines: readonly string[]): TsinputError {
  const more = lines.length > MAX_SHOWN ? ["There are more mistakes after these."] : [];
  return new TsinputError("BAD_CONFIG", [...lines.slice(0, MAX_SHOWN), ...more].join("\n"));
}

export function loadConfigObject(given: SeatConfig, base: KeymapNames): LoadedConfig {
  const withPath = ({ path, message }: ConfigProblem): string =>
    `${["config", ...path].join(".")}: ${message}`;
  // A program that configures nothing is spared the time to load Ajv.
  const isEmpty = JSON.stringify(given) === "{}";
  const schemaErrors = isEmpty ? [] : schemaProblems(given, OBJECT_SCHEMA);
  if (schemaErrors.length > 0) throw badConfig(schemaErrors.map(withPath));
  const config = structuredClone(given);
  const { problems, ...compiled } = compileConfig(config, base);
  if (problems.length > 0) throw badConfig(problems.map(withPath));
  return { config, ...compiled };
}

export const readConfigText = (file: string): string =>
  readSmallText(file, MAX_BYTES, "BAD_CONFIG");

export function loadConfigText(text: string, file: string, base: KeymapNames): LoadedConfig {
  let document: TomlDocument;
  try {
    document = new TomlDocument(text);
  } catch (error) {
    if (error instanceof TomlError) throw badConfig([`${file}:${error.line}: ${error.message}`]);
    throw error instanceof RangeError ? badConfig([`${file}: This is nested too deep.`]) : error;
  }
  const withLines = (problems: ConfigProblem[], toFilePath: (path: Path) => Path): TsinputError =>
    badConfig(
      problems
        .map(({ path, message }) => ({ line: document.lineOf(toFilePath(path)), message }))
        .sort((a, b) => a.line - b.line)
        .map(({ line, message }) => `${file}:${line}: ${message}`),
    );
  const { version = 1 } = document.value;
  if (typeof version === "number" && version > 1) {
    const message = `This is version ${version} of the format, which needs a newer tsinput.`;
    throw withLines([{ path: ["version"], message }], (path) => path);
  }
  const schemaErrors = schemaProblems(document.value, FILE_SCHEMA);
  if (schemaErrors.length > 0) throw withLines(schemaErrors, (path) => path);
  const config = withCamelNames(document.value) as SeatConfig;
  const { problems, ...compiled } = compileConfig(config, base);
  // The user chooses the names in `remap` and `layers`, so they are the same in both forms.
  const toKebabPath = (path: Path): Path =>
    path[2] === "remap" || path[2] === "layers" ? path : path.map((it) => kebabCase(String(it)));
  if (problems.length > 0) throw withLines(problems, toKebabPath);
  return { config, ...compiled };
}
