import type * as Pino from "pino";
import { messageOf } from "./errors.js";
import { lazy, requirePackage } from "./lazy.js";
import { printable } from "./printable.js";

const LEVELS = ["debug", "info", "warn", "error", "silent"] as const;
type LogLevel = (typeof LEVELS)[number];

/** The part of a pino logger that tsinput uses. No message ever names a key. */
export interface Logger {
  isLevelEnabled(level: string): boolean;
  debug(message: string): void;
  info(message: string): void;
  warn(message: string): void;
  error(message: string): void;
}

/** On a terminal, pino's JSON is rewritten as a line for people. */
function writeToStderr(json: string): void {
  const { level, msg } = JSON.parse(json) as { level: string; msg: string };
  process.stderr.write(process.stderr.isTTY ? `tsinput: ${level}: ${msg}\n` : json);
}

/** A pino logger on stderr, at the level in TSINPUT_LOG or else "warn". */
export function createLogger(
  level: LogLevel = LEVELS.find((name) => name === process.env.TSINPUT_LOG) ?? "warn",
): Logger {
  // Loading pino takes longer than a small replay, so it waits for the first message.
  const pino = lazy(() =>
    (requirePackage("pino") as typeof Pino).pino(
      { level, base: { name: "tsinput" }, formatters: { level: (label) => ({ level: label }) } },
      { write: writeToStderr },
    ),
  );
  const isLevelEnabled = (name: string): boolean =>
    LEVELS.indexOf(name as LogLevel) >= LEVELS.indexOf(level);
  const at =
    (name: LogLevel) =>
    (message: string): void => {
      if (isLevelEnabled(name)) pino()[name](printable(message));
    };
  return {
    isLevelEnabled,
    debug: at("debug"),
    info: at("info"),
    warn: at("warn"),
    error: at("error"),
  };
}

/** A message for each line, since the logger escapes line ends. */
export function logError(log: Logger, error: unknown): void {
  for (const line of messageOf(error).split("\n")) log.error(line);
}
